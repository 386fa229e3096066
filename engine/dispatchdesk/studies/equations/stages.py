"""The stages of one iteration, whatever its method."""

from collections.abc import Sequence

from dispatchdesk.case.curves import nonconvex_features
from dispatchdesk.case.model import Case
from dispatchdesk.case.network import has_line_limits
from dispatchdesk.results import Iteration
from dispatchdesk.solvers.stepping.hourly import HourlyIteration, Rule
from dispatchdesk.studies.equations.cqp_stages import cqp_stages
from dispatchdesk.studies.equations.lambda_stages import lambda_stages
from dispatchdesk.studies.equations.sheet import Sheet, Stage, Style
from dispatchdesk.studies.equations.terms import ONE, TWO, Number, given

_NOT_BY_HAND = (
    "The optimal method moves λ and every output of every period at once, by a large system of equations. That "
    "cannot be followed by hand, but where each step ends can be checked."
)
_A_SEARCH = (
    "This case is not convex, so its schedule comes from a search, which the Search tab shows. These steps are those "
    "of simpler problems that were solved on the way, and the last need not be the schedule."
)


def stages_of(case: Case, steps: Sequence[Iteration], position: int, style: Style) -> list[Stage]:
    """`steps` are those of one period."""
    step, following = steps[position], next(iter(steps[position + 1 :]), None)
    sheet = Sheet(case, step, style)
    if not isinstance(step, HourlyIteration):
        is_search = bool(nonconvex_features(case))
        stages = [Stage("", remark=_A_SEARCH if is_search else _NOT_BY_HAND), *sheet.loss_stage(sheet.power)]
        stages += [sheet.mismatch_stage(), *([] if is_search else _incremental_costs(sheet))]
    elif step.origin.rule is Rule.QP:
        stages = cqp_stages(sheet, steps[position - 1].dispatch[0] if position else None, is_last=following is None)
    else:
        stages = lambda_stages(sheet, step, following if isinstance(following, HourlyIteration) else None)
    return stages + [Stage("", remark=remark) for remark in sheet.remarks()]


def _incremental_costs(sheet: Sheet) -> list[Stage]:
    """Only of the units whose cost is the plain quadratic."""
    case, equations = sheet.case, []
    for unit in sheet.shown:
        if not case.units[unit].cost_points:
            cost = TWO * given(sheet.a[unit]) * Number(sheet.power[unit]) + given(sheet.b[unit])
            share = sheet.delivered(unit, sheet.power)
            equations.append(
                sheet.equation(case.units[unit].name, cost if share is ONE else cost / share, sheet.per_mwh)
            )
    formula = f"2{sheet.style.a}·P + {sheet.style.b}"
    remark = (
        f"λ is {sheet.text(sheet.price)} {sheet.per_mwh}. In the end that is the cost of each unit that nothing holds."
    )
    if has_line_limits(case):
        remark = "Where a line is full, a free unit ends at the price of its own bus, which need not be λ."
    elif case.budgets:
        remark += " A budget may hold a unit, too."
    formula = f"({formula}) / (1 − B0 − 2S)" if sheet.has_losses else formula
    return [Stage("Incremental costs", formula, tuple(equations), remark)] if equations else []
