"""The quick second half of an import, run again whenever the user changes a mapping or an option."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.findings import CaseError, Finding
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.grid.network import Network
from dispatchdesk.importers import merging
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.roles import guess_unit_roles
from dispatchdesk.importers.fleet.stopping import letting_stop
from dispatchdesk.importers.fleet.units import UnitRecord, note_unread_commitment, read_units
from dispatchdesk.importers.formats.matpower_case import has_switching_costs, read_matpower
from dispatchdesk.importers.formats.own_workbook import read_own_workbook
from dispatchdesk.importers.losses.coefficients import LossTable, read_losses
from dispatchdesk.importers.options import GiveUp, ImportOptions, Log, Problem, Question
from dispatchdesk.importers.series.choice import choose_load
from dispatchdesk.importers.series.load import read_load
from dispatchdesk.importers.series.megawatts import LoadSeries, resampled
from dispatchdesk.importers.series.roles import guess_load_roles
from dispatchdesk.importers.sources.cells import refuse_oversized_case
from dispatchdesk.importers.survey import Survey, Whole
from dispatchdesk.importers.tables.table import Mapping, View

Part = TypeVar("Part")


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

    def settled_case(self) -> Case:
        if not self.is_settled:
            raise CaseError(map(Finding, [*(problem.message for problem in self.problems), *map(str, self.questions)]))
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
    for table, mapping in zip(survey.tables, mappings, strict=True):
        if mapping.kind == "units" and (view := View(table, mapping)).body:
            with suppress(GiveUp):
                roles = mapping.roles or guess_unit_roles(view, replace(options, commitment=False), Log())
                if COMMITMENT_ROLES.keys() & roles:
                    return True
    return any(isinstance(whole, Network) and has_switching_costs(whole) for _, whole in survey.wholes)


def _is_only_commitment(roles: list[str]) -> bool:
    return bool(COMMITMENT_ROLES.keys() & roles) and {*roles} <= {*COMMITMENT_ROLES, "name", "type", "group", "ignore"}


class _Interpreter:
    def __init__(self, survey: Survey, options: ImportOptions, mappings: list[Mapping], add_units: bool) -> None:
        self._survey, self._options, self._mappings, self._add_units = survey, options, mappings, add_units
        self._log = Log(notes=list(survey.notes))
        self._units: list[list[UnitRecord]] = []
        self._loads: dict[int, LoadSeries] = {}
        self._losses: dict[int, LossTable] = {}

    @contextmanager
    def _at(self, place: str = "", table: int | None = None) -> Iterator[None]:
        self._log.place, self._log.table = place, table
        with suppress(GiveUp):
            try:
                yield
            except CaseError as error:
                for finding in error.findings:
                    self._log.problem(finding.message)

    def run(self, case: Case) -> Import:
        log = self._log
        for file, whole in self._survey.wholes:
            with self._at(file):
                case = self._over(case, self._read_whole(file, whole))
        for index in self._chosen_tables():
            with self._at(self._survey.tables[index].sheet.title, index):
                self._read_table(index)
        with self._at():
            case = self._merged(case)
            self._check_options(case)
        with self._at(listed(self._file_names())):
            if not log.problems:
                refuse_oversized_case(len(case.units), len(case.load))
        return Import(
            case, tuple(dict.fromkeys(log.notes)), tuple(log.problems), tuple(log.questions), tuple(self._mappings)
        )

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
        """A case that is complete stands alone; one that is not fills in what it has."""
        if self._add_units and case.units:
            self._log.note("only its units were added.")
            return merging.with_units(case, whole.units, add=True, keep_losses=True, log=self._log)
        if (whole.units and whole.load) or case == Case():
            if case != Case() and len(self._survey.wholes) > 1:
                self._log.note("it is a whole case, and replaces what came before it.")
            return whole
        if whole.units:
            case = merging.with_units(case, whole.units, add=False, keep_losses=not whole.losses, log=self._log)
        given = {key: value for key, value in vars(whole).items() if value != getattr(Case(), key) and key != "units"}
        return replace(case, **given)

    def _chosen_tables(self) -> list[int]:
        tables, wanted = self._survey.tables, self._options.table
        chosen = [index for index, mapping in enumerate(self._mappings) if mapping.kind != "ignore"]
        if wanted:
            matches = [i for i in chosen if wanted in (tables[i].name, tables[i].sheet.name)]
            matches = matches or [i for i in chosen if wanted.lower() in tables[i].name.lower()]
            with self._at():
                if not matches:
                    self._log.ask(f"No table matches '{wanted}'.", "table", *(tables[i].name for i in chosen))
            kinds = {self._mappings[index].kind for index in matches}
            chosen = [index for index in chosen if index in matches or self._mappings[index].kind not in kinds]
        used_files = {tables[index].sheet.file for index in chosen}
        for index, table in enumerate(tables):
            if self._mappings[index].kind == "ignore":
                with self._at(table.name, index):
                    if table.sheet.file in used_files or (chosen and self._survey.mappings[index].kind != "ignore"):
                        self._log.note("this table was not used.")
                    else:
                        self._log.fail(
                            "it is not clear whether this table holds units, load or losses. Give it headers such as "
                            "Name, Minimum, Maximum, a, b, c or Load; or say what it holds in the import dialog."
                        )
        return chosen

    def _read_table(self, index: int) -> None:
        mapping, options, log = self._mappings[index], self._options, self._log
        view = View(
            self._survey.tables[index], replace(mapping, header_rows=0) if mapping.kind == "losses" else mapping
        )
        if not view.body:
            log.fail("the table has no rows below its header.")
        if mapping.kind == "losses":
            self._losses[index] = read_losses(view, options, log)
            return
        roles = list(mapping.roles) if len(mapping.roles) == view.width else []
        if not roles and mapping.kind == "load":
            roles = guess_load_roles(view)
            # Shown as they are if the choice below has to be asked.
            self._mappings[index] = replace(mapping, roles=tuple("ignore" if r == "candidate" else r for r in roles))
            roles = choose_load(view, roles, options, log)
        roles = roles or guess_unit_roles(view, options, log)
        self._mappings[index] = replace(mapping, roles=tuple(roles))
        if mapping.kind == "load":
            self._loads[index] = read_load(view, roles, options, log)
        elif not options.commitment and _is_only_commitment(roles):
            note_unread_commitment(view, roles, log)
        else:
            self._units.append(read_units(view, roles, options, log))

    def _ask_which(self, what: str, tables: dict[int, Part]) -> Part:
        if len(tables) > 1:
            self._log.ask(f"More than one table holds {what}.", "table", *(self._survey.tables[i].name for i in tables))
        return next(iter(tables.values()))

    def _merged(self, case: Case) -> Case:
        options, log = self._options, self._log
        if self._units:
            units = merging.joined_units(self._units, case.units, log, commitment=options.commitment)
            lists_units = any("p_max" in table[0].values for table in self._units)
            case = merging.with_units(
                case, units, add=self._add_units and lists_units, keep_losses=not self._losses, log=log
            )
        if self._loads:
            series = merging.joined_loads(list(self._loads.values())) or self._ask_which("a load", self._loads)
            log.note_some(
                "The load of {} was joined end to end.",
                [self._survey.tables[i].name for i in self._loads][: len(self._loads) * (len(self._loads) > 1)],
            )
            series = resampled(series, options.resample_minutes, log) if options.resample_minutes else series
            case = merging.with_load(case, series, log)
        if log.problems or log.questions:
            return case
        if self._losses:
            case = merging.with_losses(case, self._ask_which("loss coefficients", self._losses), log)
        return merging.with_peak(case, options.peak_percent, log) if options.peak_percent else case

    def _check_options(self, case: Case) -> None:
        """An option that had nothing to act on must not seem to have worked."""
        options, kinds = self._options, {mapping.kind for mapping in self._mappings}
        if options.derive_losses and not self._survey.network:
            self._log.problem("Losses can be derived only from a MATPOWER case.")
        if options.commitment and not case.units and not self._log.problems and not self._log.questions:
            self._log.problem("Starts and stops were asked for, but no file holds units.")
        if "load" not in kinds and any(
            (options.columns, options.first_day, options.last_day, options.resample_minutes, options.period_minutes)
        ):
            self._log.problem(
                "A column, a range of days or a period length was chosen, but no file holds a table of load."
            )
