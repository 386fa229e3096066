"""Checks on a unit's rules for starting and stopping. The findings name neither the unit nor its number."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dispatchdesk.case.commitment import in_each_period, start_cost_steps
from dispatchdesk.case.curves import widest_limits
from dispatchdesk.case.findings import Finding, Place
from dispatchdesk.case.model import Commitment, Unit
from dispatchdesk.case.wording import amount


def commitment_findings(unit: Unit, rules: Commitment, periods: int) -> Iterator[Finding]:
    """For a unit whose numbers are all readable."""
    least = widest_limits(unit)[0]
    for key, way in (("start_max", "start"), ("stop_max", "stop")):
        if (limit := getattr(rules, key)) is not None and limit < least - 1e-9:
            problem = f"the {way} limit ({key}), {amount(limit)} MW, is below the minimum, {amount(least)} MW"
            yield Finding(f"{problem}, so the unit could never {way}", Place(f"commitment.{key}"))
    if least < 0:
        yield Finding("a unit that may stop (commitment) cannot have a negative minimum", Place("commitment"))
    yield from _start_cost(rules)
    yield from _history(unit, rules)
    both = in_each_period(rules.must_run, periods) & in_each_period(rules.must_stop, periods)
    for period in np.flatnonzero(both)[:1].tolist():
        problem = f"in period {period + 1} it must both run (must_run) and be stopped (must_stop)"
        yield Finding(problem, Place("commitment.must_stop", period=period))


def _start_cost(rules: Commitment) -> Iterator[Finding]:
    steps, place = start_cost_steps(rules), Place("commitment.start_cost")
    if any(later[0] <= earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(steps)):
        yield Finding("the hours of the start cost (start_cost) must rise, and its money must not fall", place)
    elif min(steps[0]) < 0:
        yield Finding("the start cost (start_cost) cannot have negative hours or money", place)


def _history(unit: Unit, rules: Commitment) -> Iterator[Finding]:
    hours, output, place = rules.initial_hours, unit.p_initial, Place("commitment.initial_hours")
    if hours is None or output is None:
        return
    if hours <= 0 < output:
        facts = f"it was stopped before the first period (initial_hours), yet gave {amount(output)} MW (p_initial)"
        yield Finding(f"{facts}. Hours running are positive", place)
    elif hours > 0 >= output and unit.p_min > 0:
        facts = "it was running before the first period (initial_hours), yet gave nothing (p_initial)"
        yield Finding(f"{facts}. Hours stopped are negative", place, False)
