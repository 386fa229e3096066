"""The sheets of buses, of lines, and of the buses' load shares by period."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.fields import BUS_FIELD, BUS_FIELDS, LINE_FIELDS, Field, Kind
from dispatchdesk.case.findings import Place
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import MISSING, Bus, Case, Line, Network, Series, Unreadable
from dispatchdesk.case.network_edits import (
    as_switch,
    service_of,
    with_edited_buses,
    with_edited_lines,
    with_network_parts,
)
from dispatchdesk.case.wording import listed
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.editors.case_sheets import PeriodsSheet, bus_names
from dispatchdesk_gui.editors.energy_sheets import ListSheet
from dispatchdesk_gui.editors.features import DIAGRAM_PLACES
from dispatchdesk_gui.editors.service_text import HOW_TO_TYPE, read_service, service_text
from dispatchdesk_gui.editors.sheet import Caption, Heading, Values, by_column
from dispatchdesk_gui.editors.spelling import Spellings
from dispatchdesk_gui.selection import Cell

_BY_PERIOD = "by period"
ENDS = ("from_bus", "to_bus")


def network_of(case: Case) -> Network:
    return case.network or Network()


class BusesSheet(ListSheet[Bus]):
    row_noun, blank, main_figure = "bus", Bus(""), "load_share"
    all_fields = tuple(replace(own, feature=DIAGRAM_PLACES) if own.key in ("x", "y") else own for own in BUS_FIELDS)
    other_words: ClassVar = {
        "name": ("bus", "buses", "busname", "busi", "busid", "busno", "busnumber", "node", "substation", "id", "no"),
        "load_share": ("load", "loadmw", "share", "weight", "demand", "peak", "peakload", "pd"),
    }

    def owners(self, case: Case) -> tuple[Bus, ...]:
        return network_of(case).buses

    def with_owners(self, case: Case, rows: Sequence[Bus]) -> Case:
        return with_network_parts(case, buses=rows)

    def new_name(self, number: int) -> str:
        return str(number)

    def is_untouched(self, row: Bus) -> bool:
        """A name is all that a bus needs."""
        return False

    def kind(self, case: Case, row: int, column: int) -> Kind:
        kind = self.fields[column].kind
        return Kind.NUMBER if kind is Kind.PROFILE else kind

    def value(self, case: Case, row: int, column: int) -> Any:
        value = super().value(case, row, column)
        return _BY_PERIOD if isinstance(value, tuple) else value

    def is_word_of_its_own(self, text: str) -> bool:
        return text == _BY_PERIOD

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        varies = isinstance(self.fields[column].get(self.owners(case)[row]), tuple)
        return Caption(_BY_PERIOD, "See View → Load shares editor. A number here replaces them.") if varies else None

    def _understood(self, case: Case, row: Bus, field: Field, value: Any) -> Any:
        if field.key != "load_share" or value != Unreadable(_BY_PERIOD):
            return value
        shares = (bus.load_share for bus in self.owners(case) if bus.name == row.name)
        return next((own for own in shares if isinstance(own, tuple)), value)

    def with_values(self, case: Case, values: Values) -> Case:
        return with_edited_buses(case, network_of(case), self.edited_rows(case, values))

    def with_rows(self, case: Case, sources: Sequence[int | None]) -> Case:
        """A copy must not hide behind its original in the diagram."""
        changed, known = super().with_rows(case, sources), set(bus_names(case))
        buses = [bus if bus.name in known else replace(bus, x=None, y=None) for bus in self.owners(changed)]
        return self.with_owners(changed, buses)

    def remarks_on(self, before: Case, after: Case) -> list[str]:
        varied = {bus.name for bus in self.owners(before) if isinstance(bus.load_share, tuple)}
        steady = [
            bus.name for bus in self.owners(after) if bus.name in varied and not isinstance(bus.load_share, tuple)
        ]
        return [f"One load share now replaces those by period, at {listed(steady)}."] if steady else []


class LinesSheet(ListSheet[Line]):
    row_noun, blank, main_figure = "line", Line("", "", "", MISSING), ""
    all_fields = LINE_FIELDS
    other_words: ClassVar = {
        "name": ("line", "lines", "linename", "lineid", "branch", "branchname", "branchid", "id", "uid"),
        "from_bus": ("fbus", "busfrom", "fromnode", "bus0", "sendingbus", "sendingend"),
        "to_bus": ("tbus", "busto", "tonode", "receivingbus", "receivingend"),
        "reactance": ("x", "xpu", "brx"),
        "limit": ("limitmw", "flowlimit", "rating", "ratea", "capacity", "maximum", "max", "maxflow", "snom"),
        "online": ("status", "brstatus"),
        "resistance": ("r", "rpu", "brr"),
    }

    def owners(self, case: Case) -> tuple[Line, ...]:
        return network_of(case).lines

    def with_owners(self, case: Case, rows: Sequence[Line]) -> Case:
        return with_network_parts(case, lines=rows)

    def heading(self, case: Case, column: int) -> Heading:
        heading = super().heading(case, column)
        return replace(heading, help=self.help_on(column)) if self.fields[column].key == "online" else heading

    def help_on(self, column: int) -> str:
        return HOW_TO_TYPE if self.fields[column].key == "online" else super().help_on(column)

    def kind(self, case: Case, row: int, column: int) -> Kind:
        """Unlike in other switches, no and an empty cell are opposites here, so this sheet reads the text itself."""
        kind = self.fields[column].kind
        return Kind.TEXT if kind is Kind.SWITCH else kind

    def options(self, case: Case, row: int, column: int) -> Sequence[str]:
        key = self.fields[column].key
        return bus_names(case) if key in ENDS else ("yes", "no") if key == "online" else ()

    def value(self, case: Case, row: int, column: int) -> Any:
        value = super().value(case, row, column)
        return service_text(value) if self.fields[column].key == "online" else value

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        key = self.fields[column].key
        if key == "limit" and self.value(case, row, column) is None:
            return Caption("none", self.help_on(column))
        return Caption("yes", HOW_TO_TYPE) if key == "online" and self.value(case, row, column) == "yes" else None

    def shade(self, case: Case, row: int, column: int) -> float:
        return -1.0 if self.fields[column].key == "online" and self.value(case, row, column) != "yes" else 0.0

    def _understood(self, case: Case, row: Line, field: Field, value: Any) -> Any:
        if field.key != "online":
            return value
        periods, past = len(case.load), past_periods(case)
        online = read_service(value or "", periods)
        if not past:
            return online
        # What is past has happened, with the lines as they were.
        return as_switch([*service_of(row, periods)[:past], *service_of(replace(row, online=online), periods)[past:]])

    def with_values(self, case: Case, values: Values) -> Case:
        buses, ends = Spellings(bus_names(case)), [self.position(key) for key in ENDS]
        spelt = {cell: buses.find(text) or text for cell, text in values.items() if cell[1] in ends and text}
        lines = self.edited_rows(case, {**values, **spelt})
        taken = {line.name for line in lines}
        for row, (old, line) in enumerate(zip(self.owners(case), lines, strict=True)):
            if (row, 0) not in values and _needs_a_new_name(old, line):
                lines[row] = replace(line, name=unused_name(f"{line.from_bus}-{line.to_bus}", taken))
                taken.add(lines[row].name)
        return with_edited_lines(case, network_of(case), lines)


def _needs_a_new_name(old: Line, new: Line) -> bool:
    """A line names itself by its ends, and must not go on naming ends that it no longer has."""
    if not (new.from_bus and new.to_bus) or (old.from_bus, old.to_bus) == (new.from_bus, new.to_bus):
        return False
    by_its_ends = re.escape(f"{old.from_bus}-{old.to_bus}") + r"( \(\d+\))?"
    return bool(re.fullmatch(by_its_ends if old.from_bus and old.to_bus else r"Line \d+", old.name))


class LoadSharesSheet(PeriodsSheet):
    """A bus with one share shows it in every period, and gets a series once a period differs."""

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.load), len(network_of(case).buses)

    def heading(self, case: Case, column: int) -> Heading:
        """A bare number would pass for a share when it is copied."""
        name = network_of(case).buses[column].name
        return Heading(name if name[:1].isalpha() else f"Bus {name}", help=BUS_FIELD["load_share"].help)

    def column_named(self, case: Case, header: str) -> int | None:
        """Bus 1.1 is not bus 11, so only capitals and spaces may differ."""
        names, text = bus_names(case, every=True), re.sub(r"\s*\(MW\)$", "", header)
        spellings = Spellings(names)
        name = spellings.find(header) or spellings.find(text) or spellings.find(re.sub(r"(?i)^bus", "", text))
        return names.index(name) if name else None

    def _series(self, case: Case, column: int) -> Series:
        share, periods = network_of(case).buses[column].load_share, len(case.load)
        return (*share, *[MISSING] * periods)[:periods] if isinstance(share, tuple) else (share,) * periods

    def value(self, case: Case, row: int, column: int) -> Any:
        share = network_of(case).buses[column].load_share
        return (share[row] if row < len(share) else MISSING) if isinstance(share, tuple) else share

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        share = network_of(case).buses[column].load_share
        is_steady = not isinstance(share, tuple | Unreadable)
        return Caption(cell_text.shown(share), "The same in every period, from the Buses tab.") if is_steady else None

    def with_values(self, case: Case, values: Values) -> Case:
        buses = list(network_of(case).buses)
        for column, entries in by_column(values).items():
            series = list(self._series(case, column))
            for row, value in entries.items():
                series[row] = MISSING if value is None else value
            buses[column] = replace(buses[column], load_share=tuple(series) if len(set(series)) > 1 else series[0])
        return with_network_parts(case, buses=buses)

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        is_here = place.key == "load_share" and place.period is not None and place.bus is not None
        return (place.period or 0, place.bus or 0) if is_here else None
