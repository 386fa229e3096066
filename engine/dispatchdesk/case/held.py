"""The periods that are held as past, laid out by the case's own units and stores."""

from dataclasses import dataclass, replace

import numpy as np

from dispatchdesk.case.curves import Array, Mask
from dispatchdesk.case.model import Case, Held, HeldStore, Store, Unit


@dataclass(frozen=True, eq=False)
class Past:
    """What a plan did in its first periods. Tables are those periods × units, or × stores."""

    dispatch: Array
    running: Mask
    storage_output: Array
    storage_energy: Array


def past_of(case: Case) -> Past:
    """For a case with held periods. A unit that was added since then did not run."""
    held = case.held
    assert held is not None
    units, stores = {unit.name: unit for unit in held.units}, {store.name: store for store in held.storage}
    dispatch, running = np.zeros((held.periods, len(case.units))), np.zeros((held.periods, len(case.units)), bool)
    for index, unit in enumerate(case.units):
        if own := units.get(unit.name):
            dispatch[:, index], running[:, index] = own.output, own.running
    output, energy = np.zeros((2, held.periods, len(case.storage)))
    for index, store in enumerate(case.storage):
        output[:, index], energy[:, index] = stores[store.name].output, stores[store.name].energy
    return Past(dispatch, running, output, energy)


def with_the_past_as_it_was(case: Case, held: Held) -> Case:
    """A later forecast or outage may cover the whole day, but cannot change what has happened."""
    past, stores = past_of(case), {store.name: store for store in held.storage}
    units = [
        _as_it_ran(unit, past.dispatch[:, index], past.running[:, index], len(case.load))
        for index, unit in enumerate(case.units)
    ]
    storage = [_as_it_began(store, stores[store.name]) for store in case.storage]
    return replace(case, units=tuple(units), storage=tuple(storage), load=(*held.load, *case.load[held.periods :]))


def _as_it_ran(unit: Unit, output: Array, ran: Mask, periods: int) -> Unit:
    past = slice(len(output))
    online = np.array(unit.online or (True,) * periods)
    was_online = (online[past] | ran) if unit.commitment else ran
    if (was_online != online[past]).any():
        online[past] = was_online
        unit = replace(unit, online=tuple(online.tolist()))
    low = np.array(unit.p_min_by_period or (unit.p_min,) * periods, dtype=float)
    high = np.array(unit.p_max_by_period or (unit.p_max,) * periods, dtype=float)
    rounding = 1e-7 * (1 + np.abs(output))
    if (is_below := ran & (output < low[past] - rounding)).any():
        low[past][is_below] = output[is_below]
        unit = replace(unit, p_min_by_period=tuple(low.tolist()))
    if (is_above := ran & (output > high[past] + rounding)).any():
        high[past][is_above] = output[is_above]
        unit = replace(unit, p_max_by_period=tuple(high.tolist()))
    return unit


def _as_it_began(store: Store, held: HeldStore) -> Store:
    """A store whose starting level the solver chose must still come back to it."""
    if store.energy_initial is None:
        final = max(held.energy_initial, store.energy_final or 0.0)
    else:
        final = store.energy_initial if store.energy_final is None else store.energy_final
    return replace(store, energy_initial=held.energy_initial, energy_final=min(final, store.energy_max))


def past_periods(case: Case) -> int:
    return min(case.held.periods, len(case.load)) if case.held else 0
