"""Checks that the periods which are held as past still fit the case. The rest of the case has no errors."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.checks.values import LARGEST_NUMBER
from dispatchdesk.case.curves import LossFormula
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.held import past_of
from dispatchdesk.case.held_network import has_another_network
from dispatchdesk.case.model import Case, Held
from dispatchdesk.case.wording import amount, listed, period_name, period_noun

# MW, and a share of the load. Well above what the checker lets pass, and well below what an edit changes.
_IMBALANCE, _SHARE = 1e-4, 1e-6


def held_findings(case: Case, held: Held) -> Iterator[Finding]:
    periods = f"{period_noun(case).lower()}s"
    if problem := _damage(held) or _misfit(case, held) or _imbalance(case, held):
        remedy = f"Undo the change, or release the past {periods} (held)"
        yield Finding(f"Case: the {periods} held as past {problem}. {remedy}.", None, kind=FindingKind.HELD)
        return
    changed = np.flatnonzero(np.array(case.load[: held.periods]) != held.load).tolist()
    if changed:
        where = period_name(case, changed[0]).lower()
        problem = f"the load has changed in {where}, which is past. Past {periods} keep their earlier load"
        yield Finding(f"Case: {problem}.", Place("load", period=changed[0]), False, kind=FindingKind.HELD)
    if has_another_network(case):
        problem = f"the network has changed since the past {periods} were planned. They keep their outputs and cost"
        effect = "their flows, loadings and prices by bus are worked out on the network as it is now"
        yield Finding(f"Case: {problem}, but {effect}.", None, False, kind=FindingKind.HELD)


def _damage(held: Held) -> str | None:
    series = [held.load, held.unserved, held.price, held.reserve_price, *(unit.output for unit in held.units)]
    series += [own for store in held.storage for own in (store.output, store.energy)]
    series += [line.price for line in held.lines]
    lengths = {*map(len, series), *(len(unit.running) for unit in held.units)}
    if not held.periods or len(lengths) > 1:
        return "do not all have the same number of values"
    numbers = np.append(series, [store.energy_initial for store in held.storage])
    if not (np.abs(numbers) < LARGEST_NUMBER).all():
        return "have a value that is not a number"
    stopped = [unit.name for unit in held.units if np.any(unit.output, where=np.logical_not(unit.running))]
    return f"have an output of {listed(stopped)} while it is not running" if stopped else None


def _misfit(case: Case, held: Held) -> str | None:
    if held.periods >= len(case.load):
        return "leave none to plan"
    if case.cyclic:
        return "cannot go with a cyclic day (cyclic)"
    names = {unit.name for unit in case.units}
    if gone := [unit.name for unit in held.units if unit.name not in names and any(unit.running)]:
        return f"count on {listed(gone)}, which the case no longer has. To trip a unit, take it out of service instead"
    if others := sorted({store.name for store in case.storage} ^ {store.name for store in held.storage}):
        return f"were planned with other stores: see {listed(others)}"
    if any(held.unserved) and case.unserved_cost is None:
        return "left load unserved, which has no cost now (unserved_cost)"
    return None


def _imbalance(case: Case, held: Held) -> str | None:
    past, load = past_of(case), np.array(held.load)
    supply = past.dispatch.sum(axis=1) + past.storage_output.sum(axis=1) + held.unserved
    missed = np.abs(load + LossFormula.of(case)(past.dispatch) - supply)
    if (missed > _IMBALANCE + _SHARE * np.abs(load)).any():
        return f"miss their load and these losses by up to {amount(float(missed.max()))} MW"
    return None
