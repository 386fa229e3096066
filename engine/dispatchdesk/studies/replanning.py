"""Going on from a plan: its first periods as the past, and a unit that trips there."""

from collections.abc import Collection
from dataclasses import replace

from dispatchdesk.case.curves import Array
from dispatchdesk.case.earlier_plan import EarlierPlan
from dispatchdesk.case.held import Past
from dispatchdesk.case.held_network import has_another_network, network_checksum
from dispatchdesk.case.model import Case, Held, HeldLine, HeldStore, HeldUnit, Series
from dispatchdesk.case.outages import with_units_out
from dispatchdesk.results import Result

_OF_NO_NETWORK = -1


def as_earlier_plan(result: Result, title: str) -> EarlierPlan:
    plan = result.schedule
    assert plan is not None
    outputs = plan.dispatch * plan.running + 0.0
    past = Past(outputs, plan.running, plan.storage_output, plan.storage_energy)
    return EarlierPlan(title, result.case, past, result.stated_case)


def holding(result: Result, periods: int) -> Case:
    """The stated case, with that many periods of its checked schedule held as past. A cyclic day then has an end."""
    case, schedule = result.stated_case, result.schedule
    assert schedule is not None
    if not periods:
        return replace(case, held=None)

    def past(values: Array) -> Series:
        return tuple(values[:periods].tolist())

    # A unit that is not running may be left with the solver's rounding.
    outputs, running = (schedule.dispatch * schedule.running + 0.0).T, schedule.running[:periods].T.tolist()
    units = [HeldUnit(unit.name, past(outputs[at]), tuple(running[at])) for at, unit in enumerate(case.units)]
    stores = [
        HeldStore(store.name, past(output), past(energy), float(start))
        for store, output, energy, start in zip(
            case.storage, schedule.storage_output.T, schedule.storage_energy.T, schedule.storage_start, strict=True
        )
    ]
    priced = zip(case.network.lines if case.network else (), schedule.congestion.T, strict=True)
    lines = [HeldLine(line.name, past(prices)) for line, prices in priced if prices[:periods].any()]
    unserved, price, reserve_price = map(past, (schedule.unserved, schedule.price, schedule.reserve_price))
    held = Held(result.case.load[:periods], unserved, price, reserve_price, tuple(units), tuple(stores), tuple(lines))
    return replace(case, held=replace(held, network_checksum=_checksum(case, held)), cyclic=False)


def _checksum(case: Case, held: Held) -> float | None:
    """Holding more periods does not make the earlier ones fit a network that has changed since."""
    if case.held and has_another_network(case):
        return case.held.network_checksum or _OF_NO_NETWORK
    return network_checksum(case, case.network, held) if case.network else None


def with_trip(case: Case, names: Collection[str], period: int, hours: float | None = None) -> Case:
    return with_units_out(case, names, period, "Tripped", hours)
