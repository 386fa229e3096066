"""Which store or budget stands in the way of a schedule, and by how much."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.budgets import measure_of, members_of, periods_of
from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Budget, Case
from dispatchdesk.case.wording import amount, listed
from dispatchdesk.results import Cause, Diagnosis
from dispatchdesk.verify.budgets import use_of
from dispatchdesk.verify.explain.line_causes import Fact, overloaded_lines
from dispatchdesk.verify.explain.spans import span, spans
from dispatchdesk.verify.rules import Rules

STORE, BUDGET = "store", "budget"


def diagnose_stores(rules: Rules) -> Diagnosis | None:
    """None if each store can keep its own levels. Otherwise no dispatch comes close, whatever its imbalance."""
    causes = tuple(cause for index in range(len(rules.case.storage)) if (cause := _stuck_store(rules, index)))
    return Diagnosis(np.zeros_like(rules.load), np.full_like(rules.low, np.nan), causes) if causes else None


def _stuck_store(rules: Rules, index: int) -> Cause | None:
    case, store, final = rules.case, rules.case.storage[index], float(rules.stores.final[index])
    levels, floor = _fullest(rules, index), np.full(len(case.load), float(store.energy_min))
    floor[-1] = final
    too_low = np.flatnonzero(levels < floor - rules.tolerance)
    if not too_low.size:
        return None
    period = int(too_low[0])
    if floor[period] == store.energy_min:
        key, level = "energy_min", "least level"
    elif store.energy_final is None:
        key, level = "energy_final", "starting level, to which it must return unless a final level is given,"
    else:
        key, level = "energy_final", "final level"
    how = f"Charging at its limit of {amount(store.charge_max)} MW" if store.charge_max else "Giving nothing"
    message = (
        f"The store {store.name} cannot keep its own rules, whatever the load. {how}, it holds at most "
        f"{amount(levels[period])} MWh at the end of {span(case, period)}. Its {level} is {amount(floor[period])} MWh: "
        f"{amount(floor[period] - levels[period])} MWh more."
    )
    keys = (key, "charge_max", "self_discharge" if store.self_discharge else "energy_initial")
    return Cause(period, (STORE,), message, tuple(Place(own, store=index) for own in keys))


def _fullest(rules: Rules, index: int) -> Array:
    """Its levels if it takes all that it can."""
    stores = rules.stores
    kept, full = float(stores.kept[index]), float(stores.energy_max[index])
    gains = stores.hours * (stores.charge_max[index] * stores.charge_efficiency[index] + stores.inflow[:, index])

    def starting_at(level: float) -> Array:
        return np.array([level := min(kept * level + gain, full) for gain in gains.tolist()])

    if not np.isnan(stores.initial[index]):
        return starting_at(float(stores.initial[index]))
    leaked = 1 - kept ** len(gains)
    sustained = float(gains @ kept ** np.arange(len(gains))[::-1]) / leaked if leaked else np.inf
    return starting_at(min(float(starting_at(full)[-1]), sustained))


def _with_measure(case: Case, budget: Budget, value: float) -> str:
    return f"{amount(value)} {measure_of(case, budget)}".rstrip()


def _passed(rules: Rules, dispatch: Array) -> Iterator[tuple[int, Budget, float, float]]:
    """Each budget that these outputs pass: its number, itself, its use and its overshoot."""
    for index, budget in enumerate(rules.case.budgets):
        use = use_of(rules.case, budget, dispatch, rules.running, rules.energy_tolerance)
        # Its periods may be unsolved, and its use then NaN.
        if abs(use.overshoot) > use.tolerance:
            yield index, budget, use.total, use.overshoot


def _limit_in_words(case: Case, budget: Budget, over: float) -> str:
    verb, limit = ("allows", budget.max) if over > 0 else ("asks for at least", budget.min)
    return f"The budget {budget.name} {verb} {_with_measure(case, budget, limit or 0)}"


def _place(index: int, over: float) -> Place:
    return Place("max" if over > 0 else "min", budget=index)


def broken_budgets(rules: Rules, closest: Array) -> Iterator[Cause]:
    """The closest dispatch gives up any load before it passes a budget."""
    case = rules.case
    for index, budget, used, over in _passed(rules, closest):
        reach = "no less than" if over > 0 else "no more than"
        rivals = [other.name for other in case.budgets if _pulls_against(case, budget, other, over)]
        within = f"their own rules and the budget {listed(rivals)}" if rivals else "their own rules"
        message = (
            f"{_limit_in_words(case, budget, over)}, which cannot be kept, whatever the load. Within {within}, its "
            f"units come to {reach} {_with_measure(case, budget, used)}: "
            f"{_with_measure(case, budget, abs(over))} too {'much' if over > 0 else 'little'}."
        )
        yield Cause(periods_of(case, budget).start, (BUDGET,), message, (_place(index, over),))


def _pulls_against(case: Case, budget: Budget, other: Budget, over: float) -> bool:
    if other is budget or (other.min if over > 0 else other.max) is None:
        return False
    shares_periods = not set(periods_of(case, budget)).isdisjoint(periods_of(case, other))
    return shares_periods and bool((members_of(case, budget) & members_of(case, other)).any())


@dataclass(frozen=True, eq=False)
class Eased:
    """The dispatch that comes closest if the stores, the budgets and the lines give way before the load does."""

    rules: Rules
    dispatch: Array


def energy_causes(eased: Eased, imbalance: Array, imbalance_left: Array) -> list[Cause]:
    """Those that had to give way. `imbalance` is the least while they hold, and `imbalance_left` that of `eased`."""
    case, hours, first = eased.rules.case, eased.rules.case.period_hours, int(np.flatnonzero(imbalance)[0])
    before, after = (float(np.abs(gaps).sum()) * hours for gaps in (imbalance, imbalance_left))
    facts = [*_budgets_that_gave_way(eased), *_stores_that_gave_way(eased, imbalance)]
    facts += overloaded_lines(eased.rules, eased.dispatch, "the load needs")
    if not facts or after > before - eased.rules.energy_tolerance * hours:
        return []
    that = "That" if len(facts) == 1 else "Together, these"
    effect = (
        f"cut the imbalance from {amount(before)} to {amount(after)} MWh"
        if after
        else f"close the gap of {amount(before)} MWh in {spans(case, np.flatnonzero(imbalance).tolist())}"
    )
    endings = [""] * (len(facts) - 1) + [f" {that} would {effect}."]
    return [
        Cause(first, (kind,), words + ending, places)
        for (kind, words, places), ending in zip(facts, endings, strict=True)
    ]


def _budgets_that_gave_way(eased: Eased) -> Iterator[Fact]:
    case = eased.rules.case
    for index, budget, used, over in _passed(eased.rules, eased.dispatch):
        need = "the load needs" if over > 0 else "the load has room for only"
        change = f"{_with_measure(case, budget, abs(over))} {'more' if over > 0 else 'less'}"
        words = f"{_limit_in_words(case, budget, over)}, but {need} {_with_measure(case, budget, used)}: {change}."
        yield BUDGET, words, (_place(index, over),)


def _stores_that_gave_way(eased: Eased, imbalance: Array) -> Iterator[Fact]:
    rules, case, stores = eased.rules, eased.rules.case, eased.rules.stores
    energy, noise = rules.beside.storage_energy, rules.energy_tolerance
    taken_in = stores.taken_in(rules.beside.storage_output, energy)
    lacking, excess = (
        np.where(table > noise, table, 0) * stores.hours for table in (taken_in - stores.inflow, -taken_in)
    )
    for index, store in enumerate(case.storage):
        if lacking[:, index].any() and (imbalance > 0).any():
            yield _short_store(rules, index, lacking[:, index])
        if excess[:, index].any() and (imbalance < 0).any():
            is_full: Mask = (excess[:, index] > 0) & (energy[:, index] > store.energy_max - noise)
            why = (
                f"is full in {spans(case, np.flatnonzero(is_full).tolist())}"
                if is_full.any()
                else "must end at the level at which it starts"
            )
            words = f"The store {store.name} {why}, and would have to take {amount(excess[:, index].sum())} MWh more."
            yield STORE, words, (Place("energy_max" if is_full.any() else "energy_initial", store=index),)


def _short_store(rules: Rules, index: int, lacking: Array) -> Fact:
    case, store = rules.case, rules.case.storage[index]
    levels = rules.beside.storage_energy[:, index]
    is_empty = (lacking > 0) & (levels < store.energy_min + rules.energy_tolerance)
    reasons, keys = [], []
    if is_empty.any():
        reasons.append(f"runs out in {spans(case, np.flatnonzero(is_empty).tolist())}")
        was_full = (levels[: is_empty.argmax()] > store.energy_max - rules.energy_tolerance).any()
        keys += ["energy_max"] if was_full else ["energy_initial", "energy_max"]
    if lacking[~is_empty].any():
        is_round = store.energy_initial is None and store.energy_final is None
        level = "the level at which it starts" if is_round else f"{amount(rules.stores.final[index])} MWh"
        reasons.append(f"must end at {level}")
        keys.append("energy_final")
    words = f"The store {store.name} {' and '.join(reasons)}: the load needs {amount(lacking.sum())} MWh more from it."
    return STORE, words, tuple(Place(key, store=index) for key in keys)
