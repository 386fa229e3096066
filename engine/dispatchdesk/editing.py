"""Names from version 1.0 for the field table, edits, and text as numbers. They keep working, and gain no others."""

from dispatchdesk.case.checks.losses import typical_loss_share
from dispatchdesk.case.checks.whole_case import CaseChecks
from dispatchdesk.case.edits import (
    arrange_losses,
    arrange_periods,
    arrange_units,
    cost_points_from_heat_rates,
    loss_factors,
    with_period_values,
    with_smooth_costs,
    with_unit,
    with_unit_value,
)
from dispatchdesk.case.fields import BY_PERIOD, CASE_FIELD, CASE_FIELDS, UNIT_FIELDS, Field, Kind, currency_of
from dispatchdesk.case.model import MISSING, Unreadable
from dispatchdesk.files.atomic import replacing
from dispatchdesk.files.casefile import read_case_file
from dispatchdesk.files.numbers import (
    as_plain_text,
    decimal_mark_of,
    exact_text,
    from_plain_text,
    is_ambiguous,
    is_number,
    parse_number,
    scaled,
)

__all__ = [
    "BY_PERIOD",
    "CASE_FIELD",
    "CASE_FIELDS",
    "MISSING",
    "UNIT_FIELDS",
    "CaseChecks",
    "Field",
    "Kind",
    "Unreadable",
    "arrange_losses",
    "arrange_periods",
    "arrange_units",
    "as_plain_text",
    "cost_points_from_heat_rates",
    "currency_of",
    "decimal_mark_of",
    "exact_text",
    "from_plain_text",
    "is_ambiguous",
    "is_number",
    "loss_factors",
    "parse_number",
    "read_case_file",
    "replacing",
    "scaled",
    "typical_loss_share",
    "with_period_values",
    "with_smooth_costs",
    "with_unit",
    "with_unit_value",
]
