"""What the import dialog has read for it, off the GUI thread."""

from collections.abc import Sequence
from dataclasses import replace

from dispatchdesk import Case, ImportOptions
from dispatchdesk.importers.contents import holds_commitment, holds_network, holds_stores
from dispatchdesk.importers.interpreting import Import, interpret
from dispatchdesk.importers.series.own_periods import Renewal
from dispatchdesk.importers.survey import Survey
from dispatchdesk.importers.tables.table import Mapping


def read_what_is_held(
    survey: Survey,
    options: ImportOptions,
    mappings: Sequence[Mapping],
    into: Case | None,
    *,
    add_units: bool,
    renewal: Renewal | None,
) -> tuple[Import, set[str]]:
    """With the features to offer. The option of a feature is obeyed only while the files hold such data."""
    holds = {
        "commitment": holds_commitment(survey, options, mappings),
        "stores": holds_stores(survey, options, mappings),
        "line limits": holds_network(survey, options, mappings, into),
    }
    obeyed = replace(
        options,
        commitment=options.commitment and holds["commitment"],
        storage=options.storage and holds["stores"],
        lines=options.lines and holds["line limits"],
    )
    outcome = interpret(survey, obeyed, mappings, into=into, add_units=add_units, for_its_periods=renewal or False)
    holds["fuels"] = outcome.holds_fuels
    return outcome, {feature for feature, is_held in holds.items() if is_held and not renewal}
