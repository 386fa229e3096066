"""What Excel cannot hold. It is refused before anything is written, because Excel would drop it or not open at all."""

from collections.abc import Iterator

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.fields import CASE_FIELDS, STORE_FIELDS, UNIT_FIELD, UNIT_FIELDS, Kind, currency_of
from dispatchdesk.case.model import Case, Network
from dispatchdesk.case.wording import period_time
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.cell_text import stored_length
from dispatchdesk.files.name_lists import names_text
from dispatchdesk.results import Result
from dispatchdesk.studies.baseline import compared_names
from dispatchdesk.studies.network_tables import line_label
from dispatchdesk.studies.runs import count_events
from dispatchdesk.studies.summary import budget_label

MOST_CHARACTERS = 32_767
FIRST_YEAR, LAST_YEAR = 1900, 9999


class TooLargeForExcel(ValueError):
    """The message says what does not fit. The caller offers the way out: CSV for a schedule, JSON for a case."""


def refuse_what_excel_cannot_hold(result: Result, baseline: Result | None = None) -> None:
    """Raises TooLargeForExcel if the report of this result would not fit."""
    refuse_oversized_report(result.stated_case)
    for message in result.messages:
        refuse_long_text("A note on the result", message)
    for check in result.schedule.checks if result.schedule else ():
        refuse_long_text("A name, on the sheet 'Checks',", max(check.rule, check.where, key=len))
    if result.schedule and has_commitment(result.case):
        rows = 2 + count_events(result.case, result.schedule.running)
        refuse_large_sheet(layout.EVENTS_SHEET, rows, 6 + (period_time(result.case, 0) is not None))
    if baseline:
        _refuse_oversized_comparison(result.case, baseline)


def refuse_oversized_report(case: Case) -> None:
    """As far as the case alone shows it, so that nobody waits for a solve in vain."""
    others = len(case.storage) + (case.unserved_cost is not None)
    demand = 1 + bool(case.losses) if others else 0
    columns = _period_columns(case, len(case.units) + others + demand)
    refuse_large_sheet(layout.SCHEDULE_SHEET, 1 + len(case.load), columns)
    if case.storage:
        refuse_large_sheet(layout.LEVELS_SHEET, 1 + len(case.load), _period_columns(case, 2 * len(case.storage)) - 1)
    if network := case.network:
        for title, count in (("Flows", len(network.lines) - 1), ("Bus prices", len(network.buses))):
            refuse_large_sheet(title, 1 + len(case.load), _period_columns(case, count))
        for number, line in enumerate(network.lines, 1):
            refuse_long_text(f"The name of line {number}, with its buses,", f"{line_label(line)} (MW)")
    _refuse_dates(case)
    for number, unit in enumerate(case.units, 1):
        refuse_long_text(f"The name of unit {number}, as a heading,", f"{unit.name} (MW)")
    for number, store in enumerate(case.storage, 1):
        refuse_long_text(f"The name of store {number}, as a heading,", f"{store.name}: value ({currency_of(case)}/MWh)")
    for number, budget in enumerate(case.budgets, 1):
        refuse_long_text(f"The name of budget {number}, with its unit of measure,", budget_label(case, budget))
    _refuse_oversized_inputs(case, has_losses_sheet=bool(case.losses))


def refuse_oversized_template(case: Case) -> None:
    _refuse_oversized_inputs(case, has_losses_sheet=True)


def refuse_large_sheet(title: str, rows: int, columns: int) -> None:
    for count, limit, what in ((rows, layout.MOST_ROWS, "rows"), (columns, layout.MOST_COLUMNS, "columns")):
        if count > limit:
            raise TooLargeForExcel(f"The sheet '{title}' would have {count:,} {what}, but Excel holds {limit:,}.")


def refuse_long_text(what: str, text: str) -> None:
    if (length := stored_length(text)) > MOST_CHARACTERS:
        raise TooLargeForExcel(f"{what} would take {length:,} characters, but an Excel cell holds {MOST_CHARACTERS:,}.")


def _period_columns(case: Case, units: int) -> int:
    """The period, its start if there is one, the units and a total."""
    return 1 + (period_time(case, 0) is not None) + units + 1


def _refuse_dates(case: Case) -> None:
    first = period_time(case, 0)
    if first is None:
        return
    span = f"Excel holds dates from {FIRST_YEAR} to {LAST_YEAR}"
    if first.year < FIRST_YEAR:
        raise TooLargeForExcel(f"The first period starts in the year {first.year}, but {span}.")
    if period_time(case, len(case.load) - 1) is None:
        raise TooLargeForExcel(f"The last period starts after the year {LAST_YEAR}, but {span}.")


def _refuse_oversized_inputs(case: Case, *, has_losses_sheet: bool) -> None:
    series = [layout.several(field, owner) for owner, field in layout.series_of(case)]
    refuse_large_sheet(layout.UNITS_SHEET, 1 + len(case.units), len(layout.UNIT_COLUMNS))
    refuse_large_sheet(layout.LOAD_SHEET, 1 + max(len(case.load), len(case.reserve or ())), 3)
    refuse_large_sheet(layout.AVAILABILITY_SHEET, 1 + max(map(len, series), default=0), 1 + len(series))
    if has_losses_sheet:
        refuse_large_sheet(layout.LOSSES_SHEET, 4 + len(case.units), 1 + len(case.units))
    for key, (title, *headings) in layout.PAIR_SHEETS.items():
        pairs = sum(len(layout.several(UNIT_FIELD[key], unit)) for unit in case.units)
        refuse_large_sheet(title, 1 + pairs, 1 + len(headings))
    for listing in layout.LIST_SHEETS:
        if listing is not layout.HELD:
            owners = getattr(case, listing.key)
            offered = layout.shown_columns(listing.columns, owners, case, as_template=True)
            refuse_large_sheet(listing.title, 1 + len(owners), len(offered))
    if held := case.held:
        columns = 1 + len(layout.HELD.columns) + 2 * len(held.units) + 3 * len(held.storage) + len(held.lines)
        refuse_large_sheet(layout.HELD.title, 1 + held.periods, columns + (held.network_checksum is not None))
    if case.network:
        _refuse_oversized_network(case, case.network)
    for what, text in (*_input_texts(case), *_texts_of_stores_and_budgets(case), *_texts_of_fuels_and_outages(case)):
        refuse_long_text(what, text)


def _refuse_oversized_network(case: Case, network: Network) -> None:
    series = [layout.several(field, owner) for owner, field in layout.network_series_of(network)]
    refuse_large_sheet(layout.NETWORK_SERIES_SHEET, 1 + max(map(len, series), default=0), 1 + len(series))
    longest_title = layout.HELD_OF_LINES.heading(case)
    for listing in (layout.BUSES, layout.LINES):
        owners = getattr(network, listing.key)
        refuse_large_sheet(listing.title, 1 + len(owners), len(listing.columns))
        for number, owner in enumerate(owners, 1):
            heading = layout.series_heading(owner.name, longest_title)
            refuse_long_text(f"The name of {listing.noun} {number}, as a heading,", heading)


def _input_texts(case: Case) -> Iterator[tuple[str, str]]:
    for field in CASE_FIELDS:
        if field.kind is Kind.TEXT:
            yield f"The case's {field.key}", field.get(case)
    for field in (*CASE_FIELDS, *UNIT_FIELDS, *STORE_FIELDS):
        yield "The currency, in a heading,", field.heading(case)
    for number, assumption in enumerate(case.assumptions, 1):
        yield f"Assumption {number}", max(assumption.text, assumption.about, key=len)
    for number, unit in enumerate(case.units, 1):
        yield f"The name of unit {number}", unit.name
        yield f"The group of unit {number}", unit.group
        for field in layout.AVAILABILITY_COLUMNS:
            if layout.several(field, unit):
                yield f"The name of unit {number}, as a heading,", layout.series_heading(unit.name, field.heading(case))


def _texts_of_stores_and_budgets(case: Case) -> Iterator[tuple[str, str]]:
    for number, store in enumerate(case.storage, 1):
        heading = layout.series_heading(store.name, layout.INFLOW.heading(case))
        yield f"The name of store {number}", heading if store.inflow else store.name
    fleet = {unit.name for unit in case.units}
    for number, budget in enumerate(case.budgets, 1):
        yield f"The name of budget {number}", budget.name
        yield f"The units of budget {number}", names_text(budget.units, fleet) or ""


def _texts_of_fuels_and_outages(case: Case) -> Iterator[tuple[str, str]]:
    for noun, listing in (("fuel", layout.FUELS), ("outage", layout.OUTAGES)):
        for number, owner in enumerate(getattr(case, listing.key), 1):
            for field in (field for field in listing.columns if field.kind is Kind.TEXT):
                yield f"The {field.label.lower()} of {noun} {number}", field.get(owner)


def _refuse_oversized_comparison(case: Case, baseline: Result) -> None:
    old = baseline.case
    names = compared_names(old, case)
    refuse_large_sheet("Baseline", 5 + len(names), 13 if has_commitment(case) or has_commitment(old) else 7)
    is_compared_by_period = (len(old.load), old.period_hours) == (len(case.load), case.period_hours)
    if is_compared_by_period:
        refuse_large_sheet("Change from baseline", 1 + len(case.load), _period_columns(case, len(names)))
    refuse_long_text("The baseline's name", layout.baseline_caption(old.name, baseline.method))
    refuse_long_text("The baseline's currency", old.currency)
    for noun, owners in (("unit", old.units), ("store", old.storage)):
        for number, name in enumerate((owner.name for owner in owners), 1):
            heading = f"{name} (MW)" if is_compared_by_period else name
            refuse_long_text(f"The name of the baseline's {noun} {number}", heading)
    for number, budget in enumerate(old.budgets, 1):
        refuse_long_text(f"The name of the baseline's budget {number}", budget_label(old, budget))
