"""Reading a block from the clipboard with the importer's readers.

A file gives a whole table, but a block may give only some columns of one. So what it leaves out is not filled in,
and a row keeps its place.
"""

import copy
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.findings import CaseError, Finding
from dispatchdesk.case.model import MISSING, Case, Losses, Series
from dispatchdesk.files.numbers import from_plain_text
from dispatchdesk.importers import merging
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.doubts import ask_about_doubts
from dispatchdesk.importers.fleet.fuel_list import heat_replaced_by
from dispatchdesk.importers.fleet.role_names import WHOLE_COSTS
from dispatchdesk.importers.fleet.roles import guess_unit_roles
from dispatchdesk.importers.fleet.units import UnitRecord, read_units
from dispatchdesk.importers.given_roles import given_for
from dispatchdesk.importers.losses.coefficients import read_losses
from dispatchdesk.importers.messages import folded_alike
from dispatchdesk.importers.options import GiveUp, ImportOptions, Log, Question
from dispatchdesk.importers.series.choice import choose_load
from dispatchdesk.importers.series.load import read_load
from dispatchdesk.importers.series.megawatts import megawatt_factor
from dispatchdesk.importers.series.roles import TIME_ROLES, guess_load_roles
from dispatchdesk.importers.series.timeline import HOUR
from dispatchdesk.importers.sources.cells import Cell, Rows, Sheet, text_of
from dispatchdesk.importers.table_finder import find_tables
from dispatchdesk.importers.table_kinds import LOSS_LABEL, plain_mapping
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.commitment_words import commitment_role
from dispatchdesk.importers.tables.multipliers import money_factor, scale_in
from dispatchdesk.importers.tables.table import Mapping, Table, TableKind, View, is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import mentions, power_measure, unit_role

Part = TypeVar("Part")
_RELATIVE = r"%|\bp\.? ?u\b|percent|per.unit|\bfactor\b"
_FIELDS_OF_ROLE = {
    "ramp": ("ramp_up", "ramp_down"),
    "limits": ("p_min", "p_max"),
    **dict.fromkeys(("start_cost", "start_heat", "start_extra"), ("commitment.start_cost",)),
    **dict.fromkeys(("initial_state", "hours_on", "hours_off"), ("commitment.initial_hours",)),
}
# Notes on what an import fills in, which a paste does not.
_FILLED_IN = re.compile(r"no cost is given|no value is given|no column of minimum|fuel prices were worked into")


class Undecided(Exception):
    """The block can be read once the question is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.prompt)
        self.question = question


@dataclass(frozen=True)
class PastedLoad:
    series: dict[str, Series]
    """The load, the reserve or both, by field key."""
    is_timed: bool
    period_hours: float | None
    start: datetime | None


def is_figure(cell: Cell) -> bool:
    return cell != "" and rough_number(cell) is not None


def logged(read: Callable[[Log], Part]) -> tuple[Part, list[str]]:
    """With its notes. Raises Undecided, or CaseError with every problem."""
    log = Log()
    with suppress(GiveUp):
        part = read(log)
        if not log.problems:
            return part, list(dict.fromkeys(log.notes))
    if log.questions and not log.problems:
        raise Undecided(log.questions[0])
    raise CaseError(map(Finding, folded_alike([problem.message for problem in log.problems]).values()))


def tables_in(block: Rows) -> list[tuple[Table, Mapping]]:
    return find_tables(Sheet("", "", block, "\t"))


def refuse_several(found: list[tuple[Table, Mapping]]) -> None:
    if len(found) > 1:
        raise CaseError("It holds more than one table. Copy one at a time, or use File → Import.")


def view_as(kind: TableKind, table: Table, guess: Mapping) -> View:
    guess = plain_mapping(table) if guess.kind == "buses" and kind == "load" else guess
    return View(table, guess if guess.kind == kind else Mapping(kind, False, table.header_rows))


def place_of(view: View, row: int) -> int:
    """Counted from 1 after the header, with the blank lines that a table leaves out."""
    return sum(view.position(row, 0)) - sum(view.position(-1, 0))


def say_titles(view: View, log: Log) -> None:
    log.note_some("taken as a title: {}.", [f"'{title[:40]}'" for title in view.table.titles])


def chosen_table(view: View, options: ImportOptions, log: Log) -> ChosenTable:
    given, ignores_the_rest = given_for(view, options, log)
    say_titles(view, log)
    return ChosenTable(0, view, given=given, ignores_the_rest=ignores_the_rest)


def _has_header(table: Table) -> bool:
    return not any(map(is_figure, table.cells[0]))


def find_units(block: Rows) -> View | None:
    """None unless the block has headers that the importer knows from fleets."""
    found = tables_in(block)
    for table, guess in found:
        if guess.kind == "storage" and (guess := plain_mapping(table)).kind != "units" and _has_header(table):
            raise CaseError("It is a table of stores. Paste it into the Stores editor, which is under Features.")
        if guess.kind == "lines" or (guess.kind == "buses" and plain_mapping(table).kind != "units"):
            raise CaseError(f"It is a table of {guess.kind}. Paste it into the editor of the network's {guess.kind}.")
        view = view_as("units", table, guess)
        is_known = any(unit_role(header) or commitment_role(header) for header in view.headers)
        has_known_header = is_known and not any(map(is_figure, view.headers))
        if view.body and (has_known_header or guess.kind == "units"):
            refuse_several(found)
            return view
    return None


def read_pasted_units(view: View, options: ImportOptions) -> tuple[list[UnitRecord], list[str]]:
    """A record holds only what the block has columns for. An empty cell gives None, and an empty cost MISSING."""

    def read(log: Log) -> list[UnitRecord]:
        given, ignores_the_rest = given_for(view, options, log)
        roles, reading = guess_unit_roles(view, options, log, given), options
        # Whoever copies these columns wants them, and a block without any leaves starts and stops alone.
        if COMMITMENT_ROLES.keys() & roles:
            reading = replace(options, commitment=True)
            roles = guess_unit_roles(view, reading, log, given)
        roles = ["ignore" if role == "bus" and not options.lines else role for role in roles]
        free = [] if ignores_the_rest else [column for column in range(view.width) if column not in given]
        roles = ask_about_doubts(view, roles, free, reading, log, is_whole=False)
        log.stop_on_problems()
        say_titles(view, log)
        if set(roles) == {"ignore"}:
            log.fail("none of its columns is a figure of a unit.")
        if "name" in roles or "count" in roles:
            return _as_given(view, roles, read_units(view, roles, reading, log))
        return _row_for_row(view, roles, reading, log)

    records, notes = logged(read)
    notes = [
        note.replace("--storage changes that.", "The Stores editor takes those from the same block.") for note in notes
    ]
    return records, [note for note in notes if not _FILLED_IN.search(note)]


def _row_for_row(view: View, roles: list[str], options: ImportOptions, log: Log) -> list[UnitRecord]:
    """Only its place says which unit a row is for, so each is named after its place while it is read."""
    places, named, roles = [place_of(view, row) for row in range(len(view.body))], copy.copy(view), [*roles, "name"]
    named.body = [[*cells, float(place)] for cells, place in zip(view.body, places, strict=True)]
    named.headers, named.written_headers = [*view.headers, "Row"], [*view.written_headers, "Row"]
    named.width = view.width + 1
    records = _as_given(named, roles, read_units(named, roles, options, log))
    read = {int(record.name): record.values for record in records}
    left_out = {place for place, cells in zip(places, view.body, strict=True) if not all(map(is_blank, cells))}
    return [
        UnitRecord("", read.get(place, {} if place in left_out else _emptied(roles)))
        for place in range(1, max(read) + 1)
    ]


def _emptied(roles: list[str]) -> dict[str, Any]:
    keys = [key for role in roles for key in _FIELDS_OF_ROLE.get(role.partition(".")[0], (role,))]
    return dict.fromkeys(key for key in keys if key in UNIT_FIELD and key != "name")


def _as_given(view: View, roles: list[str], records: list[UnitRecord]) -> list[UnitRecord]:
    """Takes back the zeros that an import puts in place of what a table does not give."""
    names = [from_plain_text(text_of(cell)) for cell in view.column(roles.index("name"))] if "name" in roles else []
    times_used = Counter(names)
    rows = {name: cells for name, cells in zip(names, view.body, strict=False) if times_used[name] == 1}
    has_whole_costs, given = bool(WHOLE_COSTS & set(roles)), []
    for record in records:
        values = _emptied(roles) | record.values
        if not has_whole_costs:
            values = {key: value for key, value in values.items() if key in roles or key not in ("a", "b", "c")}
        if ("b" in values or has_whole_costs) and not values.get("cost_points"):
            cells = rows.get(record.name)
            is_read = _gives_cost(roles, cells) if cells else bool(values.get("b"))
            values["b"] = values.get("b", MISSING) if is_read else MISSING
        stated = {key: value for key, value in values.items() if value != MISSING}
        given.append(replace(record, values=heat_replaced_by(stated) | values))
    return given


def _gives_cost(roles: list[str], cells: list[Cell]) -> bool:
    filled = {role for role, cell in zip(roles, cells, strict=True) if not is_blank(cell)}
    of_fuel = filled & {"heat_rate", "efficiency"} if "fuel_price" in filled else set()
    return bool(of_fuel or filled & {"b", "equation", "cost_points", "point_output", "block_price"})


def find_load(block: Rows, *, is_headed: bool) -> View | None:
    """Unless the first row is known to be a header, some header or label must name the load."""
    found = tables_in(block) if is_headed or any(map(_is_word, _edges(block))) else []
    for table, guess in found:
        view = view_as("load", table, guess)
        names_load = any(mentions(vocabulary.LOAD, header) for header in view.headers)
        if view.body and (names_load or (is_headed and any(view.headers))):
            refuse_several(found)
            return view
    return None


def read_pasted_load(
    view: View, selected: str, period_hours: float, options: ImportOptions
) -> tuple[PastedLoad, list[str]]:
    """A lone column whose header does not say what it is goes to the `selected` field."""

    def read(log: Log) -> PastedLoad:
        roles = choose_load(view, guess_load_roles(view), options, log, is_meant_as_load=True)
        say_titles(view, log)
        named = [view.headers[column] for column, role in enumerate(roles) if role == "load"]
        is_load = "reserve" in roles or "hour_of_day" in roles or any(mentions(vocabulary.LOAD, h) for h in named)
        key = "load" if is_load else selected
        if "reserve" in roles and not named:
            key, roles = "reserve", ["load" if role == "reserve" else role for role in roles]
        if not {"load", "hour_of_day"} & set(roles):
            log.fail("none of its columns is headed as a load or a reserve.")
        log.note_some("not used: {}.", [f"'{view.name(c)}'" for c, role in enumerate(roles) if role == "ignore"])
        return _read_series(view, roles, key, period_hours, options, log)

    return logged(read)


def _read_series(
    view: View, roles: list[str], key: str, period_hours: float, options: ImportOptions, log: Log
) -> PastedLoad:
    is_timed = bool({*TIME_ROLES, "hour_of_day", "duration"} & set(roles))
    first_values = [cell for cell, role in zip(view.body[0], roles, strict=True) if role == "load"]
    if (first_values and all(map(is_blank, first_values))) or (not is_timed and place_of(view, 0) > 1):
        log.fail("its first value is empty, and the others would move up. Fill it in, or copy from the next.")
    if not is_timed and period_hours > 0:
        options = replace(options, period_minutes=period_hours * 60)
    series = read_load(view, roles, options, log)
    is_energy = any(measure[1] for measure in map(power_measure, view.headers) if measure)
    # A column that counts 1, 2, 3 does not say how long a period is, unless an energy was spread over it.
    tells_length = is_timed and (is_energy or bool({"time", "minute", "hour_of_day", "duration"} & set(roles)))
    values = {key: series.load} | ({} if series.reserve is None else {"reserve": series.reserve})
    seconds = series.timing.period_seconds
    return PastedLoad(
        {name: tuple(megawatts.tolist()) for name, megawatts in values.items()},
        is_timed,
        seconds / HOUR if seconds and tells_length and len(series.load) > 1 else None,
        series.timing.start,
    )


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_figure(cell) and not is_blank(cell)


def _edges(block: Rows) -> list[Cell]:
    return [*block[0], *(line[0] for line in block)]


def _states_form(cell: Cell) -> bool:
    text = text_of(cell)
    return _is_word(cell) and (scale_in(text) is not None or mentions(r"\bp\.? ?u\b|per.unit|\bbase|mva|1/mw", text))


def states_form_of_losses(block: Rows) -> bool:
    """Whether it names a scale, a base or a unit of measure."""
    return any(_states_form(cell) for line in block for cell in line)


def find_losses(block: Rows, is_own_label: Callable[[str], bool]) -> View | None:
    """None for plain numbers, perhaps with a bad cell or under labels that the caller can place by itself."""

    def is_foreign(cell: Cell) -> bool:
        return _is_word(cell) and not is_own_label(text_of(cell))

    first_row, first_column = block[0], [line[0] for line in block]
    counts = [rough_number(cell) for cell in first_row[1:]] == list(range(1, len(first_row)))
    is_numbered = len(first_row) > 2 and counts and not is_figure(first_row[0])
    is_headed = any(map(is_foreign, first_row)) and not any(map(is_figure, first_row))
    is_labelled = len(first_row) > 1 and sum(map(is_foreign, first_column)) > len(block) / 2
    has_form = any(_states_form(cell) and is_foreign(cell) for line in block for cell in line)
    if len(block) < 2 or not (is_numbered or is_headed or is_labelled or has_form) or not (found := tables_in(block)):
        return None
    refuse_several(found)
    table = found[0][0]
    above = [text_of(cell) for line in table.cells[: table.header_rows] for cell in line if _states_form(cell)]
    of_matrix = [text for text in above if not LOSS_LABEL.match(text.lower())]
    return View(replace(table, titles=(*table.titles, *of_matrix)), Mapping("losses"))


def read_pasted_losses(view: View, case: Case, options: ImportOptions) -> tuple[Losses, list[str]]:
    """In MW, and in the order of the case's units."""
    return logged(lambda log: merging.with_losses(case, read_losses(view, options, log), log).losses or Losses())


def column_factor(header: str, stated: str, measure: str, period_hours: float) -> float:
    """What turns a column into `measure`, from the part of its header that states its own. Raises CaseError."""
    is_relative, stated_power = mentions(_RELATIVE, stated), power_measure(stated)
    is_energy = bool(stated_power and stated_power[1])
    if measure == "MW" and not is_relative:
        if is_energy and not period_hours > 0:
            raise CaseError(f"'{header}' is an energy, and the case has no period length to spread it over.")
        seconds = max(round(period_hours * HOUR), 1) if is_energy else HOUR
        return float(megawatt_factor(stated, [], seconds, ImportOptions(), Log()))
    is_scaled = (stated_power and stated_power[0] != 1) or money_factor(stated) != 1 or scale_in(stated)
    if measure and (is_relative or is_scaled or mentions(r"/ ?(?:min|s)\b", stated)):
        raise CaseError(f"'{header}' is not in {measure}, and cannot be converted here.")
    return 1.0
