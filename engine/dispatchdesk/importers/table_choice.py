"""Which of the tables are read."""

from dataclasses import replace

from dispatchdesk.importers.given_roles import KINDS, Given
from dispatchdesk.importers.network.recognition import places_units
from dispatchdesk.importers.network.role_names import NETWORK_ROLES
from dispatchdesk.importers.options import ImportOptions, Log, Question
from dispatchdesk.importers.series.roles import guess_load_roles
from dispatchdesk.importers.stores.cells import StoreCells
from dispatchdesk.importers.survey import Survey
from dispatchdesk.importers.table_kinds import plain_mapping
from dispatchdesk.importers.tables.chosen_table import ChosenTable
from dispatchdesk.importers.tables.table import KIND_LABELS, Mapping, Table, View


def without_doubtful_stores(survey: Survey, mappings: list[Mapping]) -> list[Mapping]:
    """Unless stores are asked for, a table that can be read as a fleet is one."""

    def plain(table: Table, mapping: Mapping) -> Mapping:
        usual = plain_mapping(table)
        is_data_sheet = mapping.transposed and len(StoreCells(View(table, mapping)).rows) == 1
        return usual if usual.kind == "units" and not is_data_sheet else mapping

    return [
        plain(table, mapping) if mapping.kind == "storage" and mapping == guess else mapping
        for table, guess, mapping in zip(survey.tables, survey.mappings, mappings, strict=True)
    ]


def with_buses_as_loads(survey: Survey, mappings: list[Mapping], options: ImportOptions) -> list[Mapping]:
    """Unless a network is asked for, the loads at the buses can still be summed. They are never taken for periods."""
    kinds = {mapping.kind for mapping in mappings}

    def plain(table: Table, mapping: Mapping) -> Mapping:
        if (usual := plain_mapping(table)).kind != "load":
            return mapping
        view = View(table, usual)
        is_summed = len(view.body) == 1 or "zone" in guess_load_roles(view)
        is_needed = not kinds >= {"lines", "load"} or options.table
        return usual if is_summed and is_needed else mapping

    return [
        plain(table, mapping) if mapping.kind == "buses" and mapping == guess else mapping
        for table, guess, mapping in zip(survey.tables, survey.mappings, mappings, strict=True)
    ]


def with_tables_that_place_units(survey: Survey, mappings: list[Mapping], given: Given) -> list[Mapping]:
    """A list of units and their buses means nothing without a network."""
    placing = list(mappings)
    for index, (table, guess) in enumerate(zip(survey.tables, survey.mappings, strict=True)):
        of_units = Mapping("units", False, table.header_rows or 1)
        is_guessed = mappings[index] == guess and index not in (*given.declined, *given.declared, *given.roles)
        placing[index] = of_units if is_guessed and places_units(View(table, of_units)) else mappings[index]
    return placing


def with_pasted_case(survey: Survey, mappings: list[Mapping], given: Given, options: ImportOptions, log: Log) -> Survey:
    """MATPOWER's matrices mean what they do in its own files, unless the user has said otherwise of one."""
    pasted = survey.pasted_case
    if not pasted or pasted.tables & {*given.roles, *given.declared, *given.declined}:
        return survey
    with log.at(pasted.file):
        if not options.lines:
            log.note("it holds MATPOWER's matrices, which were read as separate tables. --lines changes that.")
        elif all(mappings[index] == survey.mappings[index] for index in pasted.tables):
            if pasted.objection:
                log.fail(f"{pasted.objection}. Convert the figures and delete that row, or import the .m file itself.")
            log.note(f"its tables were read as a MATPOWER case, on a base of {pasted.grid.base_mva:g} MVA.")
            given.taken = pasted.tables
            return replace(survey, wholes=[*survey.wholes, (pasted.file, pasted.grid)])
    return survey


def choose_tables(
    survey: Survey, mappings: list[Mapping], given: Given, options: ImportOptions, log: Log
) -> list[ChosenTable]:
    tables = survey.tables
    readable = [
        index for index, mapping in enumerate(mappings) if mapping.kind != "ignore" and index not in given.taken
    ]
    readable = [i for i in readable if mappings[i].kind != "storage" or options.storage or i in given.declared]
    readable = [index for index in readable if mappings[index].kind not in NETWORK_ROLES or options.lines]
    passed_over = _passed_over(survey, mappings, readable, options.table, log)
    # Another table's being the load does not keep a table from holding forecasts.
    chosen = [index for index in readable if index not in passed_over or mappings[index].kind == "load"]
    used_files = {tables[index].sheet.file for index in chosen}
    has_fleet = bool(survey.wholes or options.columns) or any(mapping.kind == "units" for mapping in mappings)
    for index, table in ((index, table) for index, table in enumerate(tables) if index not in given.taken):
        with log.at(table.name, index, "units"):
            if mappings[index].kind == "storage" and index not in readable:
                _leave_storage(is_alone=not chosen and not survey.wholes, log=log)
            elif mappings[index].kind in NETWORK_ROLES and index not in readable:
                _leave_network(mappings[index].kind, is_alone=not chosen and not survey.wholes, log=log)
            elif mappings[index].kind == "units" and survey.mappings[index].kind == "storage" and not options.storage:
                log.assume("it seems to list stores, and was read as units. --storage changes that.")
            elif mappings[index].kind == "ignore":
                is_declined = index in given.declined or survey.mappings[index].kind != "ignore"
                if is_declined and not chosen and not survey.wholes:
                    log.fail("no table is left to import.")
                if is_declined:
                    log.note("this table was not used.")
                elif table.sheet.file in used_files and (has_fleet or not _could_be_a_bare_fleet(table)):
                    log.assume("this table was not used.")
                else:
                    _ask_what_it_holds(log.handles.get(table, table.sheet.file), log)
    return [_chosen(survey, mappings[index], index, given, index in passed_over) for index in chosen]


def _could_be_a_bare_fleet(table: Table) -> bool:
    return not table.header_rows and len(table.rows) > 1 and len(table.columns) > 2


def _chosen(survey: Survey, mapping: Mapping, index: int, given: Given, is_passed_over: bool) -> ChosenTable:
    view = View(survey.tables[index], Mapping("losses", mapping.transposed) if mapping.kind == "losses" else mapping)
    mapped = list(mapping.roles) if len(mapping.roles) == view.width else []
    is_declared = index in given.declared or mapping.kind != survey.mappings[index].kind
    is_alone = [table.sheet.file for table in survey.tables].count(view.table.sheet.file) == 1
    return ChosenTable(
        index, view, mapped, given.of(index), given.ignores_the_rest, is_declared, is_passed_over, is_alone
    )


def _tables_named(survey: Survey, among: list[int], wanted: str) -> list[int]:
    tables = survey.tables
    exact = [index for index in among if wanted in (tables[index].name, tables[index].sheet.name)]
    return exact or [index for index in among if wanted.lower() in tables[index].name.lower()]


def _passed_over(
    survey: Survey, mappings: list[Mapping], readable: list[int], wanted: str | None, log: Log
) -> set[int]:
    """Those that hold the same as the table that is wanted."""
    matches = _tables_named(survey, readable, wanted) if wanted else []
    with log.at():
        if wanted and not matches:
            log.ask(f"No table matches '{wanted}'.", "table", *(survey.tables[index].name for index in readable))
    kinds = {mappings[index].kind for index in matches}
    return {index for index in readable if index not in matches and mappings[index].kind in kinds}


def _leave_storage(*, is_alone: bool, log: Log) -> None:
    if is_alone:
        log.fail("it lists stores, which are no generators. Have its storage read with --storage.")
    log.assume("this table lists stores, and was left out. --storage changes that.")


def _leave_network(kind: str, *, is_alone: bool, log: Log) -> None:
    if is_alone:
        log.fail(f"it lists {kind}, which are neither units nor a load. Have the network read with --lines.")
    log.assume(f"this table lists the {kind} of a network, and was left out. --lines changes that.")


def _ask_what_it_holds(handle: str, log: Log) -> None:
    prompt = "it is not clear whether this table holds units, stores, load, losses or a network. What does it hold?"
    log.put(
        Question(
            prompt,
            "holds",
            tuple(f"{handle}={kind}" for kind in KINDS),
            labels=tuple(KIND_LABELS[kind] for kind in KINDS.values()),
        )
    )
