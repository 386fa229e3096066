"""Which line stands in the way of a schedule, and by how much."""

from collections.abc import Iterator

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.case.findings import Place
from dispatchdesk.case.model import Case, Network
from dispatchdesk.case.network import lines_in_service
from dispatchdesk.case.wording import amount, counted, listed
from dispatchdesk.verify.explain.spans import span, spans
from dispatchdesk.verify.rules import Rules

LINE = "line"
_MOST_NAMED, _MOST_IDLE = 8, 3

Fact = tuple[str, str, tuple[Place, ...]]
"""The kind of a cause, its words and its places."""


def overloads(rules: Rules, dispatch: Array) -> Array:
    """MW, as periods × lines. Periods that are not solved have none."""
    if (grid := rules.flows) is None:
        return np.zeros((len(dispatch), 0))
    overload = grid.overload(grid.of(dispatch, rules.beside.storage_output))
    return np.where(overload > rules.energy_tolerance, overload, 0.0)


def overloaded_lines(rules: Rules, dispatch: Array, need: str) -> Iterator[Fact]:
    """The worst first. `need` leads up to the MW that a line would carry."""
    case, overload = rules.case, overloads(rules, dispatch)
    if case.network is None or rules.flows is None:
        return
    flows, worst = rules.flows.of(dispatch, rules.beside.storage_output), overload.max(axis=0)
    numbers = [number for number in np.argsort(-worst, kind="stable").tolist() if worst[number]]
    online = lines_in_service(case.network, len(case.load))
    for number in numbers[:_MOST_NAMED]:
        line, period = case.network.lines[number], int(overload[:, number].argmax())
        start, end = (line.from_bus, line.to_bus)[:: 1 if flows[period, number] > 0 else -1]
        periods = np.flatnonzero(overload[:, number]).tolist()
        weak = f"is too weak in {spans(case, periods)}. It " if len(periods) > 1 else ""
        words = (
            f"The line {line.name} {weak}may carry {amount(line.limit or 0)} MW, but {need} "
            f"{amount(abs(flows[period, number]))} MW from bus {start} to bus {end} in {span(case, period)}: "
            f"{amount(worst[number])} MW more."
        )
        idle = np.flatnonzero(~online[period]).tolist() if number == numbers[0] else []
        places = (Place("limit", line=number), *(Place("online", line=own) for own in idle[:_MOST_IDLE]))
        yield LINE, _out_of_service(case, case.network, idle, period) + words, places
    if others := numbers[_MOST_NAMED:]:
        words = f"So it is with {counted(len(others), 'other line')}, by up to {amount(worst[others[0]])} MW."
        yield LINE, words, tuple(Place("limit", line=number) for number in others)


def _out_of_service(case: Case, network: Network, lines: list[int], period: int) -> str:
    """Putting one back may be the easiest way out."""
    if not lines:
        return ""
    names = listed([network.lines[line].name for line in lines], most=_MOST_IDLE)
    subject = f"Line {names} is" if len(lines) == 1 else f"Lines {names} are"
    return f"{subject} out of service in {span(case, period)}. "
