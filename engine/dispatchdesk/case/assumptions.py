"""A case's assumptions come and go, and its buses move in the diagram, without changing what is solved."""

from collections.abc import Iterable
from dataclasses import fields, replace

from dispatchdesk.case.checks.values import LARGEST_NUMBER
from dispatchdesk.case.model import Assumption, Bus, Case, Network


def with_assumptions(case: Case, assumptions: Iterable[Assumption]) -> Case:
    """The very same case, if it has just these."""
    wanted = tuple(assumptions)
    return case if wanted == case.assumptions else replace(case, assumptions=wanted)


def shares_inputs(case: Case, other: Case) -> bool:
    """Whether the two are one case, but for their assumptions and their diagram. No series is looked into."""
    parts = (field.name for field in fields(Case) if field.compare and field.name != "network")
    if not all(getattr(case, part) is getattr(other, part) for part in parts):
        return False
    first, second = case.network, other.network
    return first is second or bool(first and second and _is_only_moved(first, second))


def _is_only_moved(network: Network, other: Network) -> bool:
    if network.lines is not other.lines or network.base_mva != other.base_mva or len(network.buses) != len(other.buses):
        return False
    pairs = zip(network.buses, other.buses, strict=True)
    return all(bus is twin or _without_its_place(bus) == _without_its_place(twin) for bus, twin in pairs)


def _without_its_place(bus: Bus) -> dict[str, object]:
    """A bad cell is kept, since it is an error that must come and go."""
    return vars(bus) | {key: None for key in "xy" if abs(getattr(bus, key) or 0) < LARGEST_NUMBER}
