"""How the periods that are held as past are named."""

from dispatchdesk import Case
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import period_label
from dispatchdesk.verify.explain.spans import span


def row_name(case: Case, period: int) -> str:
    return period_label(case, period) + (" past" if period < past_periods(case) else "")


def what_is_held(case: Case) -> str:
    if not (count := past_periods(case)):
        return ""
    return f"{span(case, 0, count - 1).capitalize()} {'is' if count == 1 else 'are'} past, and held as planned."
