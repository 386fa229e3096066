"""The schedule in one of our reports, read back so that another day can go on from it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dispatchdesk.case.checks.whole_case import check_case
from dispatchdesk.case.commitment import hours_before
from dispatchdesk.case.curves import Array, Mask, in_service, output_limits
from dispatchdesk.case.earlier_plan import EarlierPlan
from dispatchdesk.case.findings import CaseError, Finding, errors_in
from dispatchdesk.case.held import Past
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.files import workbook_format as layout
from dispatchdesk.files.atomic import FilePath
from dispatchdesk.importers.formats.own_sheet import Names, OwnSheet
from dispatchdesk.importers.formats.own_workbook import own_sheets, read_own_workbook
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.sources.cells import read_within_limit
from dispatchdesk.importers.sources.workbooks import Workbook, open_workbook
from dispatchdesk.studies.runs import Change, State
from dispatchdesk.verify.explain.spans import spans

_IDLE = (State.STOPPED.in_place_of_output, State.OUT.in_place_of_output)
_ROUNDING = 1e-4
_LEAST_SHARE_OF_THE_MINIMUM = 0.5


def read_earlier_plan(path: FilePath) -> EarlierPlan:
    """Raises CaseError. The outputs are taken as the cells now hold them, so that actual ones can be typed in."""
    path, log = Path(path), Log()
    with log.at(path.name):
        return _Reader(path.name, _opened(path), log).plan()
    raise CaseError(Finding(str(said)) for said in (*(problem.message for problem in log.problems), *log.questions))


def _opened(path: Path) -> Workbook:
    try:
        book = open_workbook(read_within_limit(path))
    except OSError as error:
        raise CaseError(f"It cannot be opened: {error.strerror or error}.") from error
    if book is None:
        raise CaseError("It is not a workbook. Give the Excel report of the earlier plan.")
    return book


def _without_metering(file: str, case: Case, outputs: Array) -> tuple[Array, tuple[str, ...]]:
    """A meter shows a little either way for a unit that stands still, or that is on its way up or down."""
    low = output_limits(case)[0]
    may_stand = np.array([unit.commitment is not None for unit in case.units]) | ~in_service(case)
    least = np.where(may_stand, _LEAST_SHARE_OF_THE_MINIMUM * low, 0.0)
    is_nothing = (low >= 0) & (outputs < least)
    doubted = [
        f"{case.units[unit].name} in {spans(case, np.flatnonzero(periods).tolist())}"
        for unit, periods in enumerate((is_nothing & (np.abs(outputs) > _ROUNDING)).T)
        if periods.any()
    ]
    doubt = f"{file}: an output below 0, or below half the unit's minimum, counts as 0 MW: {listed(doubted)}."
    return np.where(is_nothing, 0.0, outputs), (doubt,) * bool(doubted)


class _Reader:
    def __init__(self, file: str, book: Workbook, log: Log) -> None:
        self._file, self._book, self._log = file, book, log

    def plan(self) -> EarlierPlan:
        inputs = own_sheets(self._book)
        if inputs is None or layout.SCHEDULE_SHEET not in self._book.names:
            raise CaseError(f"It is not a DispatchDesk report, with its inputs and a sheet '{layout.SCHEDULE_SHEET}'.")
        stated = read_own_workbook(self._file, inputs, ImportOptions(), self._log)
        if errors := errors_in(check_case(stated)):
            raise CaseError(errors)
        case, units = in_effect(stated), len(stated.units)
        headings = [f"{unit.name} (MW)" for unit in case.units] + [f"{store.name} (MW)" for store in case.storage]
        outputs = self._figures(layout.SCHEDULE_SHEET, headings, len(case.load))
        of_levels = [f"{store.name}: level (MWh)" for store in case.storage]
        capacities = [store.energy_max for store in case.storage]
        levels = self._figures(layout.LEVELS_SHEET, of_levels, len(case.load), capacities)
        dispatch, doubts = _without_metering(self._file, case, outputs[:, :units])
        running = self._running(case, dispatch)
        self._log.stop_on_problems()
        past = Past(dispatch * running, running, outputs[:, units:], levels)
        return EarlierPlan(self._file, case, past, stated, doubts)

    def _sheet(self, title: str) -> OwnSheet:
        if title not in self._book.names:
            self._log.place = self._file
            self._log.fail(f"its sheet '{title}' is gone.")
        return OwnSheet(self._file, title, self._book.rows(title), ImportOptions(), self._log)

    def _figures(self, title: str, headings: Sequence[str], periods: int, capacities: Sequence[float] = ()) -> Array:
        table = np.zeros((periods, len(headings)))
        if not headings:
            return table
        sheet = self._sheet(title)
        sheet.leave_out_summaries_of_periods()
        numbers = [sheet.value(row, 0) for row in sheet.rows]
        if sorted(number or 0 for number in numbers) != list(range(1, periods + 1)):
            self._log.fail(f"its first column should number the periods from 1 to {periods}, each once.")
        # A unit may be called Generation or Load too, but the units come first.
        unused: list[str | None] = [sheet.heading(column).strip() for column in range(sheet.view.width)]
        for position, heading in enumerate(map(str.strip, headings)):
            if heading not in unused:
                self._log.fail(f"it has no column '{heading}'.")
            column = unused.index(heading)
            unused[column] = None
            for row, number in zip(sheet.rows, numbers, strict=True):
                is_idle = not capacities and (sheet.stored_text(row, column) or "").strip().lower() in _IDLE
                if (value := 0.0 if is_idle else sheet.value(row, column)) is None:
                    sheet.refuse(row, column, "has no value")
                elif capacities and value > capacities[position] * (1 + _ROUNDING) + _ROUNDING:
                    sheet.refuse(row, column, f"is above the store's capacity of {amount(capacities[position])} MWh")
                table[int(number) - 1, position] = value or 0.0
        self._log.stop_on_problems()
        return table

    def _running(self, case: Case, dispatch: Array) -> Mask:
        """Its output tells, except where a unit may run at 0 MW."""
        online, low = in_service(case), output_limits(case)[0]
        gives = np.abs(dispatch) > 1e-7
        may_stop = np.array([unit.commitment is not None for unit in case.units])
        is_open = online & may_stop & ~gives & (low <= 1e-7)
        running: Mask = gives | (online & ~may_stop)
        if is_open.any():
            running |= is_open & self._by_the_events(case, running, is_open)
        return running

    def _by_the_events(self, case: Case, plainly: Mask, is_open: Mask) -> Mask:
        sheet, names, online = self._sheet(layout.EVENTS_SHEET), Names(case.units), in_service(case)
        if not set(layout.EVENT_HEADINGS) <= set(sheet.headers):
            self._log.fail(f"it has no columns {' and '.join(map(repr, layout.EVENT_HEADINGS))}.")
        columns = [sheet.headers.index(heading) for heading in layout.EVENT_HEADINGS]
        sheet.leave_out_summaries_of_periods()
        changes: dict[int | None, dict[int, bool]] = {}
        for row in sheet.rows:
            name, change = (sheet.text(row, column) or "" for column in columns)
            changes.setdefault(names.index_of(name), {})[int(sheet.value(row, 0) or 0) - 1] = change == Change.START
        running = np.zeros_like(is_open)
        for index in np.flatnonzero(is_open.any(axis=0)).tolist():
            own = changes.get(index, {})
            is_running = self._began_running(case, index, own, bool(plainly[:, index].any()))
            for period in range(len(running)):
                running[period, index] = is_running = own.get(period, is_running) and bool(online[period, index])
        return running

    def _began_running(self, case: Case, index: int, changes: dict[int, bool], ever_gives: bool) -> bool:
        unit = case.units[index]
        if (before := hours_before(unit)) is not None:
            return before > 0
        if changes or ever_gives:
            return not changes[min(changes)] if changes else True
        rows = self._book.rows(layout.WHO_RUNS_SHEET) if layout.WHO_RUNS_SHEET in self._book.names else []
        return any(row[:2] == [unit.name, layout.RUNNING_MARK] for row in rows)
