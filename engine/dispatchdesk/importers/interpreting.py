"""The quick second half of an import, run again whenever the user changes a mapping or an option."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.findings import CaseError, Finding
from dispatchdesk.case.model import Assumption, Case
from dispatchdesk.case.wording import listed
from dispatchdesk.grid.network import Network
from dispatchdesk.importers import merging
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.header_roles import header_roles
from dispatchdesk.importers.fleet.reading import read_fleet_tables
from dispatchdesk.importers.fleet.roles import guess_unit_roles
from dispatchdesk.importers.fleet.stopping import letting_stop
from dispatchdesk.importers.fleet.store_rows import store_rows
from dispatchdesk.importers.formats.matpower_case import has_switching_costs, read_matpower
from dispatchdesk.importers.formats.own_workbook import read_own_workbook
from dispatchdesk.importers.given_roles import apply_given, handles_of
from dispatchdesk.importers.losses.coefficients import LossTable, read_losses
from dispatchdesk.importers.messages import folded_alike, without_options
from dispatchdesk.importers.oddities import say_what_is_odd
from dispatchdesk.importers.options import GiveUp, ImportOptions, Log, Problem, Question
from dispatchdesk.importers.series_reading import SeriesImport, the_only
from dispatchdesk.importers.sources.cells import MOST_UNITS, refuse_above, refuse_oversized_case
from dispatchdesk.importers.stores.joining import joined_records, with_steady_inflows, with_stores
from dispatchdesk.importers.stores.records import StoreRecord, read_store_table
from dispatchdesk.importers.survey import Survey, Whole
from dispatchdesk.importers.table_choice import choose_tables, without_doubtful_stores
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.table import KIND_LABELS, Mapping, View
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
) -> Import:
    """What the files give replaces that part of `into`; with `add_units`, their units join its own."""
    return _Interpreter(survey, options, list(mappings or survey.mappings), add_units).run(into or Case())


def holds_commitment(survey: Survey, options: ImportOptions, mappings: Sequence[Mapping]) -> bool:
    """Whether the files hold anything that only the option `commitment` reads."""
    answered = list(mappings)
    apply_given(survey.tables, answered, options, Log())
    for table, mapping in zip(survey.tables, answered, strict=True):
        if mapping.kind == "units" and (view := View(table, mapping)).body:
            with suppress(GiveUp):
                roles = mapping.roles or guess_unit_roles(view, replace(options, commitment=False), Log())
                if COMMITMENT_ROLES.keys() & roles:
                    return True
    return any(isinstance(whole, Network) and has_switching_costs(whole) for _, whole in survey.wholes)


def holds_stores(survey: Survey, options: ImportOptions, mappings: Sequence[Mapping]) -> bool:
    """Whether the files hold anything that only the option `storage` reads."""
    answered = list(mappings)
    apply_given(survey.tables, answered, options, Log())
    for table, mapping in zip(survey.tables, answered, strict=True):
        if mapping.kind == "units" and (view := View(table, mapping)).body:
            roles = list(mapping.roles) if len(mapping.roles) == view.width else _label_roles(view)
            if store_rows(view, roles):
                return True
    return any(mapping.kind == "storage" for mapping in answered)


def _label_roles(view: View) -> list[str]:
    """Enough of a fleet's roles to tell its stores, even while its costs are in question."""
    roles = ["name" if role == "id" else role for role in header_roles(view)]
    return roles if "name" in roles or view.numbers(0) else ["name", *roles[1:]]


class _Interpreter:
    def __init__(self, survey: Survey, options: ImportOptions, mappings: list[Mapping], add_units: bool) -> None:
        self._survey, self._options, self._mappings, self._add_units = survey, options, mappings, add_units
        self._log = Log(handles=handles_of(survey.tables))
        self._replaced: set[str] = set()
        """The parts of the case whose earlier assumptions no longer hold."""
        self._stores: list[StoreRecord] = []

    def run(self, case: Case) -> Import:
        survey, log = self._survey, self._log
        if not self._options.storage:
            self._mappings = without_doubtful_stores(survey, self._mappings)
        given = apply_given(survey.tables, self._mappings, self._options, log)
        tables = choose_tables(survey, self._mappings, given, self._options, log) if log.is_settled else []
        by_kind = {kind: [t for t in tables if t.view.mapping.kind == kind] for kind in KIND_LABELS}
        with log.at(about=next((kind for kind in ("units", "load", "losses") if by_kind[kind]), "units")):
            for note in survey.notes:
                log.assume(note)
        for file, whole in survey.wholes:
            with log.at(file, about="units"):
                case = self._over(case, self._read_whole(file, whole))
        case = self._with_units(case, by_kind["units"], keep_losses=not by_kind["losses"])
        case = self._with_stores(case, by_kind["storage"])
        case = self._with_series(case, by_kind["load"])
        case = self._with_losses(case, by_kind["losses"])
        for table in tables:
            self._mappings[table.index] = replace(self._mappings[table.index], roles=tuple(table.roles))
        case = self._finished(case)
        return Import(
            case, tuple(dict.fromkeys(log.notes)), tuple(log.problems), tuple(log.questions), tuple(self._mappings)
        )

    def _finished(self, case: Case) -> Case:
        log, options = self._log, self._options
        with log.at(about="load"):
            case = (
                merging.with_peak(case, options.peak_percent, log) if options.peak_percent and log.is_settled else case
            )
            self._check_options(case)
        with log.at(listed(self._file_names())):
            if not log.problems:
                refuse_oversized_case(len(case.units), len(case.load), len(case.storage))
        if log.is_settled and (self._survey.tables or self._survey.network):
            self._replaced.add("case")
            with log.at():
                say_what_is_odd(case, log)
        kept = [old for old in case.assumptions if old.about not in self._replaced]
        made = [Assumption(without_options(new.text), new.about) for new in log.assumptions]
        return replace(case, assumptions=tuple(dict.fromkeys([*kept, *made])))

    def _read_whole(self, file: str, whole: Whole) -> Case:
        options, log = self._options, self._log
        if isinstance(whole, Network):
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
        with log.at(about="units"):
            if records and log.is_settled:
                units = merging.joined_units(records, case.units, log, commitment=options.commitment)
                lists_units = any("p_max" in table[0].values for table in records)
                add = self._add_units and lists_units
                case = merging.with_units(case, units, add=add, keep_losses=keep_losses, log=log)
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

    def _with_series(self, case: Case, tables: list[ChosenTable]) -> Case:
        log, series = self._log, SeriesImport(tables, self._options, self._log)
        case = series.into(case)
        self._replaced |= series.replaced
        steady = {record.name: inflow for record in self._stores if (inflow := record.values.get("inflow"))}
        with log.at(about="inflows"):
            if steady and log.is_settled:
                refuse_oversized_case(len(case.units), len(case.load), len(case.storage))
                case = with_steady_inflows(case, {n: steady[n] for n in steady if n not in series.inflows}, log)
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
        if options.derive_losses and not self._survey.network:
            self._log.problem("Losses can be derived only from a MATPOWER case.")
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
