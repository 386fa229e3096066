"""Reading the tables of series into a case: the load, and then what goes by its periods."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TypeVar

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.availability import (
    is_must_take,
    keys_renewed_by_a_forecast,
    with_forecasts,
    with_inflows,
    with_prices,
)
from dispatchdesk.importers.fleet.fuel_list import costs_in_effect
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series import new_load
from dispatchdesk.importers.series.assigning import assign_series
from dispatchdesk.importers.series.by_bus import LoadPlaces, say_that_shares_were_kept
from dispatchdesk.importers.series.forecast_columns import INFLOW, PRICE, FleetNames
from dispatchdesk.importers.series.forecast_roles import label_of_the_load
from dispatchdesk.importers.series.forecasts import holds_availability, holds_forecasts, on_its_days, read_forecasts
from dispatchdesk.importers.series.load import read_load
from dispatchdesk.importers.series.megawatts import LoadSeries, Timing, resampled, timing_of
from dispatchdesk.importers.series.own_periods import (
    LOAD,
    Renewal,
    SeriesKey,
    say_if_named_for_another_day,
    sets_its_own_length,
    within_the_case,
)
from dispatchdesk.importers.series.place_columns import mark_loads_by_place
from dispatchdesk.importers.series.prices_and_inflows import read_prices_or_inflows
from dispatchdesk.importers.series.timeline import moment
from dispatchdesk.importers.sources.cells import refuse_oversized_case
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.role_questions import OPEN

Part = TypeVar("Part")


def the_only(what: str, found: dict[ChosenTable, Part], log: Log) -> Part:
    if len(found) > 1:
        log.ask(f"More than one table holds {what}.", "table", *(table.view.table.name for table in found))
    return next(iter(found.values()))


class SeriesImport:
    def __init__(
        self,
        tables: list[ChosenTable],
        options: ImportOptions,
        log: Log,
        renewal: Renewal | None,
        places: LoadPlaces | None,
    ) -> None:
        self._places = places
        self._tables, self._options, self._log, self._renewal = tables, options, log, renewal
        self._superseded = renewal.superseded if renewal else frozenset()
        self._must_take: set[int] = set()
        self.renewed: set[SeriesKey] = set()
        self.first_peak: float | None = None
        """In a renewal whose load is scaled: the peak of the days that the options name."""
        self.replaced: set[str] = set()
        """The parts of the case whose earlier assumptions no longer hold."""
        self.inflows: set[str] = set()
        """The stores whose inflow was read."""

    def into(self, case: Case) -> Case:
        before, case = case, self._with_all_series(case)
        new_load.withdraw_if_nothing_was_kept(before, self.renewed, self._log)
        undated = [table for table in self._tables if table.gave and not table.is_dated]
        for table in undated if self._renewal else ():
            with self._at(table, "load" if table.holds_the_load else "forecasts"):
                say_if_named_for_another_day(table.view, timing_of(case), self._log)
        return case

    def _with_all_series(self, case: Case) -> Case:
        tables, options, log = self._tables, self._options, self._log
        if not tables:
            return case
        fleet = FleetNames(costs_in_effect(case), case.storage) if log.is_settled else None
        if self._places and not options.columns:
            for table in tables:
                mark_loads_by_place(table, fleet, self._places)
        assign_series(tables, fleet, case.load, options, log)
        own = replace(timing_of(case), is_fixed=True) if self._renewal else None
        if own:
            self._must_take = {index for index, unit in enumerate(case.units) if is_must_take(unit)}
        loads, series = self._loads(own, has_fleet=fleet is not None), None
        with log.at(about="load"):
            if loads:
                series = self._one_load(loads, own)
                case = (new_load.with_renewed_load if own else new_load.with_load)(case, series, log)
                case = self._with_shares(case, series)
                self._take_note_of_the_load(loads, series)
        forecasts = sorted((t for t in tables if holds_forecasts(t.roles)), key=lambda table: table.is_passed_over)
        if not (forecasts and fleet and log.is_settled):
            return case
        with self._at(forecasts[0], "forecasts"):
            if not case.load:
                log.fail("it holds forecasts, but there is no load. Import the load with them, or before them.")
            refuse_oversized_case(len(case.units), len(case.load), len(case.storage))
        if not log.is_settled:
            return case
        timing = replace(timing_of(case), is_fixed=own is not None)
        if series and (series.timing.is_dated or not own):
            timing = replace(series.timing, period_seconds=timing.period_seconds, is_fixed=timing.is_fixed)
        if of_availability := [table for table in forecasts if holds_availability(table.roles)]:
            case = self._with_forecasts(case, of_availability, fleet, timing)
        for kind in (PRICE, INFLOW):
            found = self._prices_or_inflows(case, kind, forecasts, fleet, timing)
            with log.at(about="prices"):
                case = with_prices(case, found, log) if kind == PRICE else with_inflows(case, found)
        return case

    def _at(self, table: ChosenTable, about: str) -> AbstractContextManager[None]:
        return self._log.at(table.view.table.sheet.title, table.index, about)

    def _loads(self, own: Timing | None, *, has_fleet: bool) -> dict[ChosenTable, LoadSeries]:
        """`own` has the case's periods, where the load is read for those."""
        loads, log = dict[ChosenTable, LoadSeries](), self._log
        is_alone = sum(table.holds_the_load for table in self._tables) == 1
        for table in (table for table in self._tables if OPEN not in table.roles):
            with self._at(table, "load"):
                log.stop_on_problems()
                if table.holds_the_load and LOAD not in self._superseded:
                    read = (
                        self._read_for(own, table, is_alone=is_alone) if own else self._read_load(table, self._options)
                    )
                    loads[table], table.is_dated = read, read.timing.is_dated
                elif has_fleet and not holds_forecasts(table.roles):
                    log.assume(f"the table in {table.view.table.corners} was not used.")
        return loads

    def _read_for(self, own: Timing, table: ChosenTable, *, is_alone: bool) -> LoadSeries:
        """A gap on another day does not matter. Tables that may have to be joined are read whole."""
        assert self._renewal
        options, whole = self._options, replace(self._options, first_day=None, last_day=None)
        if options.peak_percent and self._renewal.load_factor is None:
            self.first_peak = max(self.first_peak or 0, self._peak_as_first_read(table))
        if not is_alone:
            return self._read_load(table, whole)
        series = self._read_load(table, on_its_days(options, own), own)
        may_be_longer = not self._renewal.is_repeat and sets_its_own_length(series.timing, own)
        if may_be_longer and (covers := series.timing.covers):
            return self._read_load(table, replace(on_its_days(options, own), last_day=moment(covers[1]).date()), own)
        return series

    def _peak_as_first_read(self, table: ChosenTable) -> float:
        series, minutes = self._read_load(table, self._options), self._options.resample_minutes
        return float((resampled(series, minutes, self._log) if minutes else series).load.max())

    def _with_shares(self, case: Case, series: LoadSeries) -> Case:
        if not (self._places and case.network):
            return case
        network = replace(self._places, network=case.network).with_shares(series.parts, self._log)
        if network is None:
            say_that_shares_were_kept(case.network, list(series.parts), self._log, is_renewal=bool(self._renewal))
            return case
        self.replaced.add("load shares")
        self.renewed |= {(bus.name, "load_share") for bus in network.buses}
        return replace(case, network=network)

    def _take_note_of_the_load(self, tables: Iterable[ChosenTable], series: LoadSeries) -> None:
        keys = {LOAD} if series.reserve is None else {LOAD, ("", "reserve")}
        self.replaced.add("load")
        self.renewed |= keys
        for table in tables:
            table.gave |= keys

    def _read_load(self, table: ChosenTable, options: ImportOptions, own: Timing | None = None) -> LoadSeries:
        roles = table.roles
        if "unit_name" in roles:
            options = replace(options, zone=label_of_the_load(table.view, roles))
            roles = [{"unit_name": "zone", "available": "load"}.get(role, role) for role in roles]
        return read_load(table.view, roles, options, self._log, own, self._places)

    def _one_load(self, loads: dict[ChosenTable, LoadSeries], own: Timing | None) -> LoadSeries:
        series = new_load.joined_loads(list(loads.values())) or the_only("a load", loads, self._log)
        if len(loads) > 1:
            self._log.note_some("The load of {} was joined end to end.", [table.view.table.name for table in loads])
        if own and self._renewal:
            self._log.place = listed([*dict.fromkeys(table.view.table.sheet.title for table in loads)])
            series = within_the_case(series, own, self._log, may_set_length=not self._renewal.is_repeat)
            self._log.place = ""
        minutes = self._options.resample_minutes
        return resampled(series, minutes, self._log) if minutes else series

    def _is_taken(self, table: ChosenTable, what: str, rivals: Sequence[tuple[str, ChosenTable]]) -> bool:
        """`rivals` are the names that an earlier table has a series of too, each with that table."""
        log, others = self._log, {other for _, other in rivals}
        if table.is_passed_over and any(not other.is_passed_over for other in others):
            log.note(f"the table in {table.view.table.corners} was not used.")
            return False
        if rivals:
            twice = listed([name for name, _ in rivals])
            if self._options.table:
                log.fail(f"another table has {what} of {twice} too. Import only one of them.")
            names = [other.view.table.name for other in self._tables if other in (*others, table)]
            log.ask(f"more than one table has {what} of {twice}.", "table", *names)
        return True

    def _with_forecasts(self, case: Case, tables: list[ChosenTable], fleet: FleetNames, timing: Timing) -> Case:
        log, available, sources = self._log, dict[int, Array](), dict[int, ChosenTable]()
        for table in tables:
            with self._at(table, "forecasts"):
                read = read_forecasts(table, fleet, timing, len(case.load), self._options, log)
                read = {i: read[i] for i in read if (case.units[i].name, "p_max_by_period") not in self._superseded}
                if self._is_taken(
                    table, "a forecast", [(case.units[i].name, sources[i]) for i in read if i in sources]
                ):
                    sources |= dict.fromkeys(read, table)
                    log.note_some("read as what {} can give in each period.", [case.units[i].name for i in read])
                    available |= read
        if all(index in available for index, unit in enumerate(case.units) if unit.p_max_by_period):
            self.replaced.add("forecasts")
        with log.at(about="forecasts"):
            before, case = case, with_forecasts(case, available, log, self._must_take)
            for index, table in sources.items():
                old, new = before.units[index], case.units[index]
                keys = keys_renewed_by_a_forecast(old, new, is_must_take=index in self._must_take)
                self.renewed |= {(new.name, key) for key in keys}
                table.gave.add((new.name, "p_max_by_period"))
        return case

    def _prices_or_inflows(
        self, case: Case, kind: str, tables: list[ChosenTable], fleet: FleetNames, timing: Timing
    ) -> dict[str, Array]:
        """By the name of the unit or the store."""
        log, noun = self._log, kind.removesuffix(":")
        found, sources = dict[str, Array](), dict[str, ChosenTable]()
        names = [unit.name for unit in case.units] if kind == PRICE else [store.name for store in case.storage]
        keys = {name.strip(): (name, "b_by_period" if kind == PRICE else "inflow") for name in names}
        for table in tables:
            with self._at(table, f"{noun}s"):
                by_role = read_prices_or_inflows(table, kind, fleet, timing, len(case.load), self._options, log)
                read = {role.removeprefix(kind).strip(): series for role, series in by_role.items()}
                read = {name: series for name, series in read.items() if keys[name] not in self._superseded}
                if self._is_taken(table, f"the {noun}", [(name, sources[name]) for name in read if name in sources]):
                    sources |= dict.fromkeys(read, table)
                    log.note_some(f"read as the {noun} of {{}} in each period.", [*read])
                    found |= read
                    table.gave |= {keys[name] for name in read}
        self.renewed |= {keys[name] for name in found}
        had = (
            [u.name for u in case.units if u.b_by_period]
            if kind == PRICE
            else [s.name for s in case.storage if s.inflow]
        )
        self.inflows.update(found if kind == INFLOW else ())
        if found and all(name.strip() in found for name in had):
            self.replaced.add(f"{noun}s")
        return found
