"""Reading the tables of buses and of lines into a case."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from dispatchdesk.case.model import Case, Line, Network
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.network.buses import BusTable, read_bus_table
from dispatchdesk.importers.network.joining import BusList, bus_list, joined_network, with_sources_placed
from dispatchdesk.importers.network.lines import LineTable, read_line_table
from dispatchdesk.importers.network.measures import stated_base
from dispatchdesk.importers.network.naming import BusDirectory
from dispatchdesk.importers.network.pruning import without_dead_parts
from dispatchdesk.importers.network.recognition import line_header_roles
from dispatchdesk.importers.network.words import is_set_among
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.by_bus import LoadPlaces
from dispatchdesk.importers.series.new_load import without_held
from dispatchdesk.importers.tables.chosen_table import ChosenTable


class NetworkImport:
    """It has two halves, since a load that is read between them may say which buses are in use."""

    def __init__(self, tables: Sequence[ChosenTable], options: ImportOptions, log: Log, *, add: bool) -> None:
        self._options, self._log, self._add = options, log, add
        self._of_buses = [table for table in tables if table.view.mapping.kind == "buses"]
        self._of_lines = [table for table in tables if table.view.mapping.kind == "lines"]
        self._buses: BusList | None = None
        self._gave_the_load = False
        self.replaced: set[str] = set()
        """The parts of the case whose earlier assumptions no longer hold."""

    def into(self, case: Case) -> Case:
        log, old, tables = self._log, case.network or Network(), list[BusTable]()
        for table in self._of_buses:
            with self._at(table):
                tables.append(read_bus_table(table, self._options, log))
        if not log.is_settled and len(tables) < len(self._of_buses):
            return case
        stays = self._add or not self._of_lines
        stated = self._stated_base()
        if not (stays and old.lines):
            old = replace(old, base_mva=stated or old.base_mva)
        read = self._read_lines(BusList(tables), old.base_mva, is_base_borrowed=stated == old.base_mva)
        with log.at(about="network"):
            if (tables or read) and log.is_settled:
                case = self._joined(case, old, tables, read)
        places = self.places(case)
        return with_sources_placed(case, places.directory) if places else case

    def places(self, case: Case) -> LoadPlaces | None:
        if case.network is None:
            return None
        if self._buses:
            return LoadPlaces(case.network, self._buses.directory, self._buses.areas)
        return LoadPlaces(case.network, BusDirectory(bus.name for bus in case.network.buses))

    def finished(self, case: Case, *, has_new_load: bool) -> Case:
        log, network = self._log, case.network
        if not (self._buses and network and log.is_settled):
            return case
        with log.at(about="network"):
            if self._of_lines:
                stood_on = {source.bus for owners in (case.units, case.storage) for source in owners}
                is_placed = bool(stood_on - {""}) and any(bus.load_share for bus in network.buses)
                network = without_dead_parts(network, self._buses.isolated, stood_on if is_placed else None, log)
            if self._gave_the_load and not has_new_load:
                log.note(f"The load is that of the buses together: one period of {amount(case.load[0])} MW.")
                self.replaced.add("load")
            elif self._buses.load_role and case.load:
                log.note("The loads at the buses are their shares of each period's load.")
        return replace(case, network=network)

    def _at(self, table: ChosenTable) -> AbstractContextManager[None]:
        return self._log.at(table.view.table.sheet.title, table.index, "network")

    def _stated_base(self) -> float | None:
        of_lines = (stated_base(table.view) for table in self._of_lines)
        of_buses = (stated_base(table.view, must_be_called_so=True) for table in self._of_buses)
        return next(filter(None, (*of_lines, *of_buses)), None)

    def _read_lines(self, buses: BusList, base_mva: float, *, is_base_borrowed: bool) -> list[LineTable]:
        read = []
        for table in self._of_lines:
            with self._at(table):
                if _lists_dc_links(table):
                    self._log.assume("its links were left out: DC lines and other controlled flows are not modelled.")
                else:
                    read.append(read_line_table(table, base_mva, buses.voltage_of, self._options, self._log))
                    if read[-1].lacks_base and is_base_borrowed:
                        self._log.assume(f"it names no base, so another table's {base_mva:g} MVA was taken for it.")
        return read

    def _joined(self, case: Case, old: Network, tables: list[BusTable], read: list[LineTable]) -> Case:
        log = self._log
        lines: list[Line] | None = [line for table in read for line in table.lines] if read else None
        if len({table.has_no_scale for table in read} | ({False} if self._add and old.lines else set())) > 1:
            log.fail("Some reactances are in ohms and others in per unit. Give the lines or the buses a column of kV.")
        log.assume_some("In more than one table, and taken as parallel lines: {}.", _in_several(read))
        buses = bus_list(old, tables, lines, add=self._add)
        buses.ask_about_rival_loads(log)
        if not log.is_settled:
            return case
        network, self._buses = joined_network(old, buses, lines, log, add=self._add), buses
        if buses.load_role and any(isinstance(bus.load_share, tuple) for bus in old.buses):
            log.note("The loads at the buses took the place of the case's shares by period.")
        gone = {bus.name for bus in old.buses if bus.load_share} - {bus.name for bus in network.buses}
        log.assume_some("The new network has no bus {}, which had load.", sorted(gone))
        if lines is not None and not self._add:
            self.replaced.add("network")
            case = without_held(case, log)
        if buses.load_role == "bus_load" and len(case.load) <= 1:
            live = (bus.load_share for bus in network.buses if bus.name not in buses.isolated)
            case = replace(case, load=(round(math.fsum(own for own in live if isinstance(own, float)), 9),))
            self._gave_the_load = True
        return replace(case, network=network)


def _in_several(read: Sequence[LineTable]) -> list[str]:
    """Two sheets may hold the same lines for two seasons."""
    of_each = (dict.fromkeys((line.name, line.from_bus, line.to_bus) for line in table.lines) for table in read)
    tables = Counter(key for keys in of_each for key in keys)
    return [name for (name, *_), count in tables.items() if count > 1]


def _lists_dc_links(table: ChosenTable) -> bool:
    is_said = table.mapped or table.given or table.is_declared
    return not is_said and "x" not in line_header_roles(table.view) and is_set_among(table.view, r"\blinks?\b|dc\b")
