"""What is said of the periods that are held as past. They have figures, but no reasons: nothing was chosen in them."""

from dispatchdesk import Case
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import amount, money, period_label, period_name
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.verify.explain.spans import span


def row_name(case: Case, period: int) -> str:
    return period_label(case, period) + (" past" if period < past_periods(case) else "")


def what_is_held(case: Case) -> str:
    if not (count := past_periods(case)):
        return ""
    return f"{span(case, 0, count - 1).capitalize()} {'is' if count == 1 else 'are'} past, and held as planned."


def explain(reading: Reading, period: int) -> list[str]:
    """As the reading does, unless the period is past."""
    case, schedule = reading.case, reading.schedule
    if period >= past_periods(case):
        return reading.explain(period)
    lost = f" and {amount(schedule.losses[period])} MW of losses" if schedule.losses[period] else ""
    figures = f"{amount(reading.load[period])} MW of load{lost} cost {money(case, schedule.cost[period])}."
    if period in reading.unserved_periods:
        figures += f" {amount(schedule.unserved[period])} MW went unserved."
    return [f"{period_name(case, period)} is past, and held as planned.", figures]


def why(reading: Reading, period: int, unit: int) -> str:
    """As the reading does, unless the period is past."""
    if period >= past_periods(reading.case):
        return reading.why(period, unit)
    state = "was stopped" if reading.rules.online[period, unit] else "was out of service"
    if reading.schedule.running[period, unit]:
        state = f"ran at {amount(reading.schedule.dispatch[period, unit])} MW"
    return f"{reading.case.units[unit].name} {state} in {span(reading.case, period)}, which is past."
