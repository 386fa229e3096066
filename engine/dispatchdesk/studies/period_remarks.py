"""What a period's explanation says of unserved load, exports and budgets. Each is empty where it has nothing to say."""

import numpy as np

from dispatchdesk.case.curves import Mask, shifted
from dispatchdesk.case.wording import amount, money, period_noun
from dispatchdesk.studies.line_holds import SHED_EVERYWHERE, all_of, holding_back, line_holds
from dispatchdesk.studies.margins import rate
from dispatchdesk.studies.standing import Standing, agreeing
from dispatchdesk.verify.explain.holds import Hold

_MOST_TOLD_SINGLY = 3


def why_unserved(standing: Standing, period: int) -> str:
    unserved = standing.schedule.unserved[period]
    if unserved <= standing.rules.tolerance:
        return ""
    holds, congestion = line_holds(standing, period), standing.congestion
    units, stores = (holds.units(), holds.stores()) if holds else ({}, {})
    named = [(lines, standing.names(own)) for lines, own in units.items()]
    named += [(lines, standing.store_names(own)) for lines, own in stores.items()]
    causes = [holding_back(congestion, lines, names) for lines, names in named] if congestion else []
    causes += _units_held_back(standing, period, all_of(units))
    causes += _stores_held_back(standing, period, all_of(stores))
    shedding = f" {SHED_EVERYWHERE}" if named else ""
    return f"{amount(unserved)} MW of load goes unserved: {'; '.join(causes)}.{shedding}"


def _units_held_back(standing: Standing, period: int, by_lines: Mask) -> list[str]:
    """Each unit that is below its maximum is named once, with the first cause that applies."""
    rules, charges, holds = standing.rules, standing.charges, standing.holds[period]
    power, below, counting = standing.schedule.dispatch, standing.can_rise(period), charges.counting(period)
    is_dear = standing.next_mwh(period)[0] >= (1 - 1e-4) * (standing.case.unserved_cost or 0.0)
    falling = rules.before(power) - power > rules.fall - rules.near
    must_fall = shifted(falling, -1)[period] & (period + 1 < len(power) or standing.case.cyclic)
    is_ramping = must_fall | (power[period] > rules.reach(power)[period] - rules.near)
    spent = charges.is_spent & counting[:, below & ~is_dear & ~is_ramping].any(axis=1)
    candidates = (
        (is_dear, "more from ", " would cost no less than leaving it"),
        (is_ramping, "ramps hold back ", ""),
        (counting[spent].any(axis=0), f"{charges.names(spent)} {agreeing(spent, 'holds', 'hold')} back ", ""),
        (standing.kept_low_for_reserve[period], "reserve holds back ", ""),
        (holds == Hold.ZONE, "a prohibited zone holds back ", ""),
        (standing.unit_parts[period] < 0, "full lines hold back ", ""),
        (below, "", " could give more, but the schedule leaves that unused"),
    )
    causes, unexplained = [], below & ~by_lines
    for applies, before, after in candidates:
        if (units := unexplained & applies).any():
            causes.append(f"{before}{standing.names(units)}{after}")
        unexplained = unexplained & ~applies
    if (stopped := holds == Hold.STOPPED).any():
        causes.append(f"{standing.names(stopped)} {agreeing(stopped, 'is', 'are')} stopped")
    if not causes and not by_lines.any():
        return ["every unit in service is at its maximum" if rules.online[period].any() else "no unit is in service"]
    return causes + ["every other unit in service is at its maximum"] * bool((rules.running[period] & ~below).any())


def _stores_held_back(standing: Standing, period: int, by_lines: Mask) -> list[str]:
    states = standing.stores
    at_limit, empty = states.at_discharge_limit[period], states.empty[period] | states.at_final[period]
    for_reserve = states.holds_reserve[period] | states.just_covered[period]
    could_give = ~empty & ~at_limit & ~by_lines
    groups = (
        (at_limit, "is at its limit", "are at their limits"),
        (empty & ~at_limit, "has no more energy to give", "have no more energy to give"),
        (could_give & for_reserve, "is held back by reserve", "are held back by reserve"),
        (could_give & ~for_reserve, "needs its energy later", "need their energy later"),
    )
    return [f"{standing.store_names(stores)} {agreeing(stores, *words)}" for stores, *words in groups if stores.any()]


def exports(standing: Standing, period: int) -> str:
    """Without prices by period, a unit below zero may as well be a pump or a flexible load."""
    case, power = standing.case, standing.schedule.dispatch[period]
    taking, is_tie = power < -standing.rules.near, np.array([bool(unit.b_by_period) for unit in case.units])
    sentences = []
    if (ties := taking & is_tie).any():
        prices = (case.units[int(ties.argmax())].b_by_period or ())[period : period + 1]
        terms = agreeing(ties, f", at its price of {rate(case, prices[0])}", " in all")
        verb = agreeing(ties, "exports", "export")
        sentences.append(f"{standing.names(ties)} {verb} {amount(-power[ties].sum())} MW{terms}.")
    if (others := taking & ~is_tie).any():
        verb = agreeing(others, "takes", "take")
        sentences.append(f"{standing.names(others)} {verb} {amount(-power[others].sum())} MW out of the system.")
    return " ".join(sentences)


def budget_effects(standing: Standing, period: int) -> str:
    charges = standing.charges
    counting = charges.counting(period) & standing.rules.running[period]
    binding = (charges.prices != 0) & counting.any(axis=1)
    if binding.sum() > _MOST_TOLD_SINGLY:
        return f"{_capitalised(charges.names(binding))} bind in this {period_noun(standing.case).lower()}."
    sentences = []
    for budget in np.flatnonzero(binding).tolist():
        power = standing.schedule.dispatch[period, :, None] + standing.rules.tolerance
        units = np.flatnonzero(counting[budget]).tolist()
        added = np.concatenate([charges.of_one(budget, period, unit, power[unit]) for unit in units])
        whose = f"the {agreeing(counting[budget], 'cost', 'costs')} of {standing.names(counting[budget])}"
        if charges.prices[budget] < 0:
            effect = f"must be used, which in effect takes {rate(standing.case, -added[0])} off {whose}"
        else:
            most = rate(standing.case, added.max())
            least = f"{money(standing.case, added.min())} to " if np.ptp(added) > 1e-4 * np.abs(added).max() else ""
            effect = f"is spent in full, which in effect adds {least}{most} to {whose}"
        sentences.append(f"The budget {standing.case.budgets[budget].name} {effect}.")
    return " ".join(sentences)


def _capitalised(text: str) -> str:
    """Names keep their own capitals."""
    return text[0].upper() + text[1:]
