"""Whether the files hold what only an option reads, so that the dialog can offer it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from dispatchdesk.case.model import Case
from dispatchdesk.grid.tables import GridTables
from dispatchdesk.importers.fleet.commitment_roles import COMMITMENT_ROLES
from dispatchdesk.importers.fleet.header_roles import header_roles
from dispatchdesk.importers.fleet.roles import guess_unit_roles
from dispatchdesk.importers.fleet.store_rows import store_rows
from dispatchdesk.importers.formats.matpower_case import has_switching_costs
from dispatchdesk.importers.given_roles import apply_given
from dispatchdesk.importers.options import GiveUp, ImportOptions, Log
from dispatchdesk.importers.survey import Survey
from dispatchdesk.importers.table_choice import with_buses_as_loads
from dispatchdesk.importers.tables.table import Mapping, View


def holds_commitment(survey: Survey, options: ImportOptions, mappings: Sequence[Mapping]) -> bool:
    """Whether the files hold anything that only the option `commitment` reads."""
    answered = _answered(survey, options, mappings)
    for table, mapping in zip(survey.tables, answered, strict=True):
        if mapping.kind == "units" and (view := View(table, mapping)).body:
            with suppress(GiveUp):
                roles = mapping.roles or guess_unit_roles(view, replace(options, commitment=False), Log())
                if COMMITMENT_ROLES.keys() & roles:
                    return True
    grids = [whole for _, whole in survey.wholes if isinstance(whole, GridTables)]
    return any(map(has_switching_costs, [*grids, *([survey.pasted_case.grid] if survey.pasted_case else ())]))


def holds_stores(survey: Survey, options: ImportOptions, mappings: Sequence[Mapping]) -> bool:
    """Whether the files hold anything that only the option `storage` reads."""
    answered = _answered(survey, options, mappings)
    for table, mapping in zip(survey.tables, answered, strict=True):
        if mapping.kind == "units" and (view := View(table, mapping)).body:
            roles = list(mapping.roles) if len(mapping.roles) == view.width else _label_roles(view)
            if store_rows(view, roles):
                return True
    return any(mapping.kind == "storage" for mapping in answered)


def holds_network(survey: Survey, options: ImportOptions, mappings: Sequence[Mapping], into: Case | None) -> bool:
    """Whether the files hold anything that only the option `lines` reads.

    Where there is no network, a list of the loads at some buses is just a load.
    """
    answered = _answered(survey, options, mappings)
    has_network = bool(into and into.network) or any(isinstance(own, Case) and own.network for _, own in survey.wholes)
    kinds = {mapping.kind for mapping in (answered if has_network else with_buses_as_loads(survey, answered, options))}
    return bool(kinds & {"buses", "lines"} or survey.pasted_case) or bool(survey.network and len(survey.network.branch))


def _answered(survey: Survey, options: ImportOptions, mappings: Sequence[Mapping]) -> list[Mapping]:
    answered = list(mappings)
    apply_given(survey.tables, answered, options, Log())
    return answered


def _label_roles(view: View) -> list[str]:
    """Enough of a fleet's roles to tell its stores, even while its costs are in question."""
    roles = ["name" if role == "id" else role for role in header_roles(view)]
    return roles if "name" in roles or view.numbers(0) else ["name", *roles[1:]]
