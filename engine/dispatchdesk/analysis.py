"""Names from version 1.0 for figures, explanations and studies. They keep working, and gain no others."""

from dispatchdesk.case.curves import Array, fuel_cost, nonconvex_features, output_limits, widest_limits
from dispatchdesk.case.wording import (
    amount,
    cost_formula,
    counted,
    describe_case,
    period_label,
    period_name,
    period_noun,
    period_time,
)
from dispatchdesk.studies.baseline import difference
from dispatchdesk.studies.explained_result import Reading, status_in_words
from dispatchdesk.studies.stacking import PALETTE, stack_layers
from dispatchdesk.studies.summary import Column, decimals_for, output_columns, period_columns, totals, unit_columns
from dispatchdesk.studies.tradeoff import TradeOffPoint, trade_off
from dispatchdesk.verify.explain.holds import Hold

__all__ = [
    "PALETTE",
    "Array",
    "Column",
    "Hold",
    "Reading",
    "TradeOffPoint",
    "amount",
    "cost_formula",
    "counted",
    "decimals_for",
    "describe_case",
    "difference",
    "fuel_cost",
    "nonconvex_features",
    "output_columns",
    "output_limits",
    "period_columns",
    "period_label",
    "period_name",
    "period_noun",
    "period_time",
    "stack_layers",
    "status_in_words",
    "totals",
    "trade_off",
    "unit_columns",
    "widest_limits",
]
