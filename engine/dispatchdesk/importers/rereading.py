"""Finding the tables of an earlier import in their files again. One that has changed its shape is refused."""

from dataclasses import replace
from itertools import groupby

from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.interpreting import Import, interpret
from dispatchdesk.importers.options import Problem
from dispatchdesk.importers.ranges import with_range
from dispatchdesk.importers.series.own_periods import Renewal
from dispatchdesk.importers.series_files import Reading, SeriesTable, headers_of
from dispatchdesk.importers.survey import Survey, survey_files
from dispatchdesk.importers.tables.table import Mapping, Table

_REMEDY = "Choose the files anew."


def reread(reading: Reading, case: Case) -> Import:
    survey, problems = Survey(), list[str]()
    for path, tables in groupby(reading.tables, key=lambda recorded: recorded.path):
        try:
            found = survey_files([path], reading.options.encoding)
            survey.notes += found.notes
            for table, mapping in [_found_again(recorded, found) for recorded in tables]:
                survey.tables.append(table)
                survey.mappings.append(mapping)
        except CaseError as error:
            problems += [finding.message for finding in error.findings]
    if problems:
        return Import(case, (), tuple(map(Problem, problems)), (), ())
    renewal = Renewal(is_repeat=True, load_factor=reading.load_factor, superseded=reading.superseded)
    outcome = interpret(survey, reading.options, into=case, for_its_periods=renewal)
    if not outcome.is_settled:
        return outcome
    for index, recorded in enumerate(reading.tables):
        missing = recorded.gives - reading.superseded - outcome.dated_series.get(index, frozenset())
        if missing:
            names = listed(sorted({owner or f"the {key}" for owner, key in missing}))
            problems.append(f"{survey.tables[index].sheet.title}: it no longer has dated values for {names}. {_REMEDY}")
    return replace(outcome, problems=tuple(map(Problem, problems)))


def _found_again(recorded: SeriesTable, survey: Survey) -> tuple[Table, Mapping]:
    on_its_sheet = [table for table in survey.tables if table.sheet.name == recorded.sheet]
    if not on_its_sheet:
        where = f" on a sheet '{recorded.sheet}'" if recorded.sheet else " of series"
        raise CaseError(f"{recorded.path.name}: it no longer has a table{where}. {_REMEDY}")
    title = on_its_sheet[0].sheet.title
    if recorded.corners:
        try:
            changed, _, index = with_range(
                survey, survey.mappings, survey.tables.index(on_its_sheet[0]), recorded.corners
            )
        except CaseError as error:
            raise CaseError(f"{title}: {error} {_REMEDY}") from None
        on_its_sheet = [changed.tables[index]]
    alike = {table: mapping for table in on_its_sheet if (mapping := _mapping_for(table, recorded))}
    if not alike:
        raise CaseError(
            f"{title}: its columns are not those that were read before{_changes(on_its_sheet, recorded)}. {_REMEDY}"
        )
    # Among several, only the title says whose a table is. That of a lone one may well name the day.
    meant = [table for table in alike if table.titles == recorded.titles or len(on_its_sheet) == 1]
    if len(meant) != 1:
        raise CaseError(f"{title}: it is not clear which of its tables is the one that was read before. {_REMEDY}")
    return meant[0], alike[meant[0]]


def _mapping_for(table: Table, recorded: SeriesTable) -> Mapping | None:
    """Each role follows its header. A new column might belong to the load, so it is not passed over."""
    headers, mapping = headers_of(table, recorded.mapping), recorded.mapping
    if headers == recorded.headers:
        return mapping
    role_of = dict(zip(recorded.headers, mapping.roles, strict=False))
    if sorted(headers) != sorted(role_of) or len(role_of) < len(recorded.headers):
        return None
    return replace(mapping, roles=tuple(role_of[header] for header in headers))


def _changes(tables: list[Table], recorded: SeriesTable) -> str:
    before = set(filter(None, recorded.headers))
    now = max(
        (set(filter(None, headers_of(table, recorded.mapping))) for table in tables), key=lambda own: len(own & before)
    )
    changes = {"new": now - before, "missing": before - now}
    said = [f"{how}: {listed(sorted(map(repr, names)))}" for how, names in changes.items() if names]
    return f" ({'; '.join(said)})" if said else ""
