"""Why a case has no schedule: the MW that are missing in each period, and the causes."""

from collections.abc import Sequence

import numpy as np

from dispatchdesk.case.curves import Array, Indices, output_limits
from dispatchdesk.case.wording import amount, counted, period_noun
from dispatchdesk.results import Cause, Diagnosis
from dispatchdesk.verify.explain.combinations import gap_around_the_load
from dispatchdesk.verify.explain.energy_causes import BUDGET, Eased, broken_budgets, energy_causes
from dispatchdesk.verify.explain.line_causes import LINE, overloaded_lines, overloads
from dispatchdesk.verify.explain.period_causes import Closest, PeriodCause
from dispatchdesk.verify.explain.spans import span, spans
from dispatchdesk.verify.explain.unit_causes import stuck_unit, trapped_unit
from dispatchdesk.verify.reach import Trap
from dispatchdesk.verify.rules import Rules

MOST_CAUSES = 30
NO_UNIT_MAY_STOP = "no unit may stop"
"""The kind of the cause for which the remedy is to let units start and stop."""


def diagnose(rules: Rules, closest: Array, traps: Sequence[Trap] = (), eased: Eased | None = None) -> Diagnosis:
    """`closest` has the least imbalance, or ends in the dead end of an hour-by-hour method."""
    rules = rules.sized_for(closest)
    imbalance, before = _imbalance(rules, closest), rules.before(closest)
    change = closest - before
    broken = np.argwhere((change > rules.rise + rules.tolerance) | (-change > rules.fall + rules.tolerance))
    causes = [stuck_unit(rules, closest, before, period, unit) for period, unit in broken[:MOST_CAUSES].tolist()]
    causes += [trapped_unit(rules, trap) for trap in traps[:MOST_CAUSES]]
    beside = rules.beside if rules.case.storage or rules.case.unserved_cost is not None else None
    if passed := list(broken_budgets(rules, closest)):
        # The load was given up for them, so its gaps say nothing more.
        return Diagnosis(imbalance, closest, (*passed, *causes), rules.running, beside)
    if eased and (beyond_help := _lines_beyond_help(rules, closest)):
        return Diagnosis(imbalance, closest, (*beyond_help, *causes), rules.running, beside)
    shedding_helps = not causes and _only_load_is_short(rules, closest, imbalance)

    of_energy, unexplained = [], imbalance
    if eased and imbalance.any():
        left = _imbalance(eased.rules.sized_for(eased.dispatch), eased.dispatch)
        of_energy = energy_causes(eased, imbalance, left)[-MOST_CAUSES:]
        if any(BUDGET in cause.kinds for cause in of_energy):
            # A budget's gap could lie in any of its periods.
            unexplained = imbalance * (left != 0)
        if any(LINE in cause.kinds for cause in of_energy):
            # What is left has causes of its own, which a dispatch that the lines hold back would hide.
            causes += _period_causes(eased.rules.sized_for(eased.dispatch), eased.dispatch, left)
            unexplained = 0 * imbalance
    causes += _period_causes(rules, closest, unexplained)
    in_order = (*of_energy, *sorted(causes, key=lambda cause: cause.period))
    return Diagnosis(imbalance, closest, in_order, rules.running, beside, shedding_helps)


def _lines_beyond_help(rules: Rules, closest: Array) -> list[Cause]:
    """The closest dispatch gives up the load before it overloads a line, as far as that helps."""
    first = int(overloads(rules, closest).any(axis=1).argmax())
    facts = overloaded_lines(rules, closest, "even the closest dispatch, which gives up load for it, sends")
    return [Cause(first, (kind,), words, places) for kind, words, places in facts]


def diagnose_sketch(
    rules: Rules, sketch: Array, imbalance: Array, eased: Eased | None, left: Array | None
) -> Diagnosis:
    """From a rough plan, whose periods explain nothing. `left` is the imbalance of `eased`."""
    imbalance, causes = _without_rounding(rules, imbalance), list(broken_budgets(rules, sketch))
    causes += _lines_beyond_help(rules, sketch)
    if not causes and eased and left is not None and imbalance.any():
        causes = energy_causes(eased, imbalance, _without_rounding(rules, left))[-MOST_CAUSES:]
        is_short = bool((imbalance >= 0).all()) and rules.case.unserved_cost is None
        return Diagnosis(imbalance, np.full_like(sketch, np.nan), tuple(causes), shedding_helps=is_short)
    return Diagnosis(imbalance, np.full_like(sketch, np.nan), tuple(causes))


def _without_rounding(rules: Rules, imbalance: Array) -> Array:
    return np.where(np.abs(imbalance) > rules.tolerance, imbalance, 0.0)


def _only_load_is_short(rules: Rules, closest: Array, imbalance: Array) -> bool:
    shortfall = rules.shortfall(closest)
    could_be_shed = (np.abs(imbalance - shortfall) <= 2 * rules.tolerance) & (imbalance >= 0)
    could_be_shed &= imbalance <= np.maximum(rules.load, 0) + rules.tolerance
    return rules.case.unserved_cost is None and bool(imbalance.any() and could_be_shed.all())


def _period_causes(rules: Rules, closest: Array, imbalance: Array) -> list[Cause]:
    facts, always, causes = Closest(rules, closest), rules.low * ~rules.may_stop, []
    is_too_low = (imbalance < 0) & (always.sum(axis=1) - rules.losses(always) - rules.left_for_units > rules.tolerance)
    is_too_low &= (always > 0).any(axis=1)
    if is_too_low.any():
        causes.append(_no_unit_may_stop(facts, imbalance, np.flatnonzero(is_too_low)))
    for period in np.flatnonzero(imbalance * ~is_too_low)[:MOST_CAUSES].tolist():
        causes.append(PeriodCause(facts, period).explain(float(imbalance[period])))
    return causes


def _imbalance(rules: Rules, closest: Array) -> Array:
    """Reserve that is missing, for the requirement or to cover a trip, counts as MW short."""
    missing = np.maximum(rules.reserve - rules.reserve_held(closest), 0)
    if rules.case.reserve_covers_largest:
        missing = np.maximum(missing, rules.worst_trip(closest))
    shortfall = rules.shortfall(closest)
    return _without_rounding(rules, np.where(shortfall < -rules.tolerance, shortfall, shortfall + missing))


def _no_unit_may_stop(facts: Closest, imbalance: Array, periods: Indices) -> Cause:
    """One cause for all the periods whose load is below the minimums of the units that must always run."""
    rules, case, worst = facts.rules, facts.rules.case, int(periods[imbalance[periods].argmin()])
    cause = PeriodCause(facts, worst).explain(float(imbalance[worst]))
    sentences = [cause.message]
    if len(periods) > 1:
        when = f"{counted(len(periods), period_noun(case).lower())} ({spans(case, periods.tolist())})"
        sentences.insert(0, f"The units' minimums exceed the load in {when}, by up to {amount(-imbalance[worst])} MW.")
    lead = "Too few units may stop" if rules.may_stop.any() else "No unit may stop"
    low, high = (limit[worst] for limit in output_limits(case))
    if gap := gap_around_the_load(rules, worst, low, high, low > 0):
        sentences += [f"{lead}, but letting them would not be enough in {span(case, worst)}.", gap]
    else:
        not_cyclic = ", in a day that is not cyclic" if case.cyclic else ""
        how = "use that step in the window, or --commitment on the command line"
        sentences.append(f"{lead}. Letting units start and stop would help{not_cyclic}: {how}.")
    return Cause(int(periods[0]), (*cause.kinds, NO_UNIT_MAY_STOP), " ".join(sentences), cause.places)
