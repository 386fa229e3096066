"""The quick second half of an import, run again whenever the user changes a mapping or an option."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace

from dispatchdesk.case.clock import zone_named
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.findings import CaseError, Finding
from dispatchdesk.case.model import Assumption, Case
from dispatchdesk.case.wording import listed
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.importers import merging
from dispatchdesk.importers.fleet.fuel_list import with_fuels
from dispatchdesk.importers.fleet.reading import read_fleet_tables
from dispatchdesk.importers.fleet.stopping import letting_stop
from dispatchdesk.importers.formats.matpower_case import NO_LINE_LIMITS, read_matpower
from dispatchdesk.importers.formats.own_workbook import read_own_workbook
from dispatchdesk.importers.given_roles import apply_given, handles_of
from dispatchdesk.importers.losses.coefficients import LossTable, read_losses
from dispatchdesk.importers.losses.deriving import with_derived_losses
from dispatchdesk.importers.messages import folded_alike, without_options
from dispatchdesk.importers.network.beside_units import with_loads_beside_units
from dispatchdesk.importers.network.role_names import NETWORK_ROLES
from dispatchdesk.importers.network_reading import NetworkImport
from dispatchdesk.importers.oddities import add_what_is_odd
from dispatchdesk.importers.options import ImportOptions, Log, Problem, Question
from dispatchdesk.importers.series import new_load
from dispatchdesk.importers.series.by_bus import LoadPlaces
from dispatchdesk.importers.series.own_periods import LOAD, Renewal, SeriesKey
from dispatchdesk.importers.series_reading import SeriesImport, the_only
from dispatchdesk.importers.sources.cells import MOST_UNITS, refuse_above, refuse_oversized_case
from dispatchdesk.importers.stores.joining import joined_records, with_steady_inflows, with_stores
from dispatchdesk.importers.stores.records import StoreRecord, read_store_table
from dispatchdesk.importers.survey import Survey, Whole
from dispatchdesk.importers.table_choice import (
    choose_tables,
    with_buses_as_loads,
    with_pasted_case,
    with_tables_that_place_units,
    without_doubtful_stores,
)
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.table import KIND_LABELS, Mapping
from dispatchdesk.importers.whole_cases import added_to, laid_over


@dataclass(frozen=True, eq=False)
class Import:
    case: Case
    """What could be read. It is to be used only if there are no problems and no questions."""
    notes: tuple[str, ...]
    problems: tuple[Problem, ...]
    questions: tuple[Question, ...]
    mappings: tuple[Mapping, ...]
    """With the roles that were used."""
    renewed: frozenset[SeriesKey] = frozenset()
    """The series that the tables replaced."""
    dated_series: dict[int, frozenset[SeriesKey]] = field(default_factory=dict)
    """By the index of each table that has dates, the series that it gave."""
    load_factor: float | None = None
    """What the load was multiplied by, to scale its peak."""
    holds_fuels: bool = False
    """The files have heat and fuel prices, which the option `fuels` keeps apart."""

    @property
    def is_settled(self) -> bool:
        return not self.problems and not self.questions

    @property
    def folded_problems(self) -> list[Problem]:
        """One for each kind."""
        folded = folded_alike([problem.message for problem in self.problems])
        return [replace(self.problems[index], message=message) for index, message in folded.items()]

    def settled_case(self) -> Case:
        if not self.is_settled:
            asked = folded_alike([*map(str, self.questions)], [question.prompt for question in self.questions])
            raise CaseError(map(Finding, [*(problem.message for problem in self.folded_problems), *asked.values()]))
        return self.case


def interpret(
    survey: Survey,
    options: ImportOptions,
    mappings: Sequence[Mapping] | None = None,
    *,
    into: Case | None = None,
    add_units: bool = False,
    for_its_periods: bool | Renewal = False,
) -> Import:
    """What the files give replaces that part of `into`; with `add_units`, their units join its own.

    `for_its_periods` takes only series from them, and only for the time that `into` spans.
    """
    renewal = Renewal() if for_its_periods is True else for_its_periods or None
    return _Interpreter(survey, options, list(mappings or survey.mappings), add_units, renewal).run(into or Case())


class _Interpreter:
    def __init__(
        self, survey: Survey, options: ImportOptions, mappings: list[Mapping], add_units: bool, renewal: Renewal | None
    ) -> None:
        if renewal:
            # Stores are told from series and then passed over, as units are.
            options = replace(options, storage=True, commitment=False, derive_losses=False, time_zone=None)
            options = replace(options, lines=False)
        self._survey, self._options, self._mappings, self._add_units = survey, options, mappings, add_units
        self._log = Log(handles=handles_of(survey.tables))
        self._replaced: set[str] = set()
        """The parts of the case whose earlier assumptions no longer hold."""
        self._stores: list[StoreRecord] = []
        self._renewal, self._renewed = renewal, set[SeriesKey]()
        self._load_factor = renewal.load_factor if renewal else None
        self._first_peak: float | None = None
        self._holds_fuels = False

    def run(self, case: Case) -> Import:
        survey, log = self._survey, self._log
        if not self._options.storage:
            self._mappings = without_doubtful_stores(survey, self._mappings)
        if not self._options.lines:
            self._mappings = with_buses_as_loads(survey, self._mappings, self._options)
        given = apply_given(survey.tables, self._mappings, self._options, log)
        if any(self._mappings[index].kind in NETWORK_ROLES for index in given.declared):
            self._options = replace(self._options, lines=True)
        if self._options.lines or case.network:
            self._mappings = with_tables_that_place_units(survey, self._mappings, given)
        if not self._renewal:
            self._survey = survey = with_pasted_case(survey, self._mappings, given, self._options, log)
        tables = choose_tables(survey, self._mappings, given, self._options, log) if log.is_settled else []
        if self._renewal:
            tables = self._only_series(tables)
        tables = with_loads_beside_units(tables)
        before = case
        by_kind = {kind: [t for t in tables if t.view.mapping.kind == kind] for kind in KIND_LABELS}
        with log.at(about=next((kind for kind in ("units", "load", "losses") if by_kind[kind]), "units")):
            for note in survey.notes:
                log.assume(note)
        for file, whole in () if self._renewal else survey.wholes:
            with log.at(file, about="units"):
                case = self._over(case, self._read_whole(file, whole))
        # In a case that has a network, units and stores need their buses whether or not the option was given.
        self._options = replace(self._options, lines=self._options.lines or case.network is not None)
        case = self._with_units(case, by_kind["units"], keep_losses=not by_kind["losses"])
        case = self._with_stores(case, by_kind["storage"])
        network = NetworkImport(tables, self._options, log, add=self._add_units)
        case = network.into(case)
        case = self._with_series(self._in_its_time_zone(case), by_kind["load"], network.places(case))
        case = network.finished(case, has_new_load=LOAD in self._renewed)
        self._replaced |= network.replaced
        case = self._with_losses(self._with_derived_losses(case), by_kind["losses"])
        for table in (table for table in tables if not table.is_an_extract):
            self._mappings[table.index] = replace(self._mappings[table.index], roles=tuple(table.roles))
        case = self._finished(case, before)
        return Import(
            case,
            tuple(dict.fromkeys(log.notes)),
            tuple(log.problems),
            tuple(log.questions),
            tuple(self._mappings),
            frozenset(self._renewed),
            {table.index: frozenset(table.gave) for table in tables if table.is_dated and table.gave},
            self._load_factor if LOAD in self._renewed else None,
            self._holds_fuels,
        )

    def _only_series(self, tables: list[ChosenTable]) -> list[ChosenTable]:
        others = [table.view.table.name for table in tables if table.view.mapping.kind != "load"]
        with self._log.at():
            passed_over = [*(file for file, _ in self._survey.wholes), *others]
            self._log.note_some("Only series are read, so these were passed over: {}.", passed_over)
        return [table for table in tables if table.view.mapping.kind == "load"]

    def _in_its_time_zone(self, case: Case) -> Case:
        with self._log.at():
            if wanted := self._options.time_zone:
                if zone_named(wanted) is None:
                    self._log.fail(f"'{wanted}' is no time zone. Give a name such as Europe/Berlin or America/Chicago.")
                case = replace(case, time_zone=wanted)
        self._options = replace(self._options, time_zone=case.time_zone or None)
        return case

    def _scaled(self, case: Case) -> Case:
        """A renewed load gets the factor of the first day, since its own peak is to differ from that day's."""
        percent, log = self._options.peak_percent, self._log
        if self._renewal and LOAD not in self._renewed:
            return case
        if percent and self._load_factor is None:
            peak = self._first_peak or max(case.load, default=0)
            self._load_factor = new_load.peak_factor(case, peak, percent, log)
        if self._load_factor is None:
            return case
        reserve_too = not self._renewal or ("", "reserve") in self._renewed
        return new_load.with_scaled_load(case, self._load_factor, log, reserve_too=reserve_too)

    def _finished(self, case: Case, before: Case) -> Case:
        log = self._log
        with log.at(about="load"):
            case = self._scaled(case) if log.is_settled else case
            self._check_options(case)
        with log.at(listed(self._file_names())):
            if not log.problems:
                refuse_oversized_case(len(case.units), len(case.load), len(case.storage))
        if log.is_settled and (self._survey.tables or self._survey.network):
            self._replaced.add("case")
            add_what_is_odd(case, before, log, is_renewal=bool(self._renewal))
        kept = [old for old in case.assumptions if old.about not in self._replaced]
        kept = [old for old in kept if not (case.network and old.text.endswith(NO_LINE_LIMITS))]
        made = [Assumption(without_options(new.text), new.about) for new in log.assumptions]
        return replace(case, assumptions=tuple(dict.fromkeys([*kept, *made])))

    def _read_whole(self, file: str, whole: Whole) -> Case:
        options, log = self._options, self._log
        if isinstance(whole, GridTables):
            case = read_matpower(whole, options, log)
        else:
            case = whole if isinstance(whole, Case) else read_own_workbook(file, whole, options, log)
            if has_commitment(case):
                return case
        return replace(case, units=letting_stop(case.units, log)) if options.commitment and case.units else case

    def _file_names(self) -> list[str]:
        names = [*(file for file, _ in self._survey.wholes), *(table.sheet.file for table in self._survey.tables)]
        return list(dict.fromkeys(names))

    def _over(self, case: Case, whole: Case) -> Case:
        if self._add_units and case.units:
            return added_to(case, whole, self._log)
        if whole.units and whole.load and case != Case() and len(self._survey.wholes) > 1:
            self._log.note("it is a whole case, and replaces what came before it.")
        return laid_over(case, whole, self._log)

    def _at(self, table: ChosenTable, about: str) -> AbstractContextManager[None]:
        return self._log.at(table.view.table.sheet.title, table.index, about)

    def _with_units(self, case: Case, tables: list[ChosenTable], *, keep_losses: bool) -> Case:
        options, log = self._options, self._log
        records, self._stores = read_fleet_tables(tables, [unit.name.strip() for unit in case.units], options, log)
        self._holds_fuels = any(record.burns_fuel for table in records for record in table)
        with log.at(about="units"):
            if records and log.is_settled:
                units, fuels = merging.joined_units(records, case.units, log, commitment=options.commitment)
                lists_units = any("p_max" in table[0].values for table in records)
                add = self._add_units and lists_units
                joined = merging.with_units(case, units, add=add, keep_losses=keep_losses, log=log)
                first = len(joined.units) - len(units)
                case = with_fuels(case, joined, {first + index: fuel for index, fuel in fuels.items()}, log)
                if lists_units and not add:
                    self._replaced |= {"units", "forecasts", *(() if case.losses else ["losses"])}
        return case

    def _with_stores(self, case: Case, tables: list[ChosenTable]) -> Case:
        log = self._log
        for table in tables:
            with self._at(table, "stores"):
                self._stores += read_store_table(table, self._options, log)
        with log.at(about="stores"):
            if self._stores and log.is_settled:
                self._stores = joined_records(self._stores, case, add=self._add_units)
                refuse_above(len(self._stores), MOST_UNITS, "stores")
                if not case.storage:
                    self._replaced.add("stores")
                case = with_stores(case, self._stores, log)
        return case

    def _with_series(self, case: Case, tables: list[ChosenTable], places: LoadPlaces | None) -> Case:
        log, series = self._log, SeriesImport(tables, self._options, self._log, self._renewal, places)
        case = series.into(case)
        self._renewed, self._first_peak = series.renewed, series.first_peak
        self._replaced |= series.replaced
        steady = {record.name: inflow for record in self._stores if (inflow := record.values.get("inflow"))}
        with log.at(about="inflows"):
            if steady and log.is_settled:
                refuse_oversized_case(len(case.units), len(case.load), len(case.storage))
                case = with_steady_inflows(case, {n: steady[n] for n in steady if n not in series.inflows}, log)
        return case

    def _with_derived_losses(self, case: Case) -> Case:
        """Those of a MATPOWER file were derived as it was read, unless its units have been replaced since."""
        is_done = self._survey.network and case.losses
        with self._log.at(about="losses"):
            if self._options.derive_losses and case.network and not is_done and self._log.is_settled:
                case = with_derived_losses(case, self._log)
                self._replaced.add("losses")
        return case

    def _with_losses(self, case: Case, tables: list[ChosenTable]) -> Case:
        log, found = self._log, dict[ChosenTable, LossTable]()
        for table in tables:
            with self._at(table, "losses"):
                found[table] = read_losses(table.view, self._options, log)
        with log.at(about="losses"):
            if found and log.is_settled:
                case = merging.with_losses(case, the_only("loss coefficients", found, log), log)
                self._replaced.add("losses")
        return case

    def _check_options(self, case: Case) -> None:
        """An option that had nothing to act on must not seem to have worked."""
        options = self._options
        if self._renewal:
            if not self._renewed and self._log.is_settled:
                self._log.problem(f"No load, forecast, price or inflow was found in {listed(self._file_names())}.")
            return
        if options.derive_losses and not (self._survey.network or case.network) and self._log.is_settled:
            self._log.problem("Losses can be derived only from a MATPOWER case, or from a case that has a network.")
        if options.lines and not case.network and self._log.is_settled:
            self._log.problem("A network was asked for, but no file holds buses or lines.")
        if options.commitment and not case.units and self._log.is_settled:
            self._log.problem("Starts and stops were asked for, but no file holds units.")
        if (
            "load" not in self._replaced
            and self._log.is_settled
            and any(
                (options.columns, options.first_day, options.last_day, options.resample_minutes, options.period_minutes)
            )
        ):
            self._log.problem(
                "A column, a range of days or a period length was chosen, but no file holds a table of load."
            )
