"""How much memory a solve needs, so that one that cannot fit is refused before it starts."""

from dispatchdesk.case.model import Case
from dispatchdesk.case.network import topologies
from dispatchdesk.solvers.model.pieces import pieces_of
from dispatchdesk.solvers.model.problem import Problem

# Bytes for each unit in each period, from measured peaks, rounded up.
_ANY_METHOD, _GENERAL_PATH, _COMMITMENT = 300, 3_700, 20_000
_BAND_ENTRY, _GENERAL_ENTRY = 8, 120
_NETWORK_TABLES = 12
_ALWAYS_FITS = 50_000_000


def for_any_method(case: Case) -> int:
    """Bytes for the problem, the schedule and its checks."""
    units, has_B = len(case.units), bool(case.losses and case.losses.B)
    return _ANY_METHOD * units * len(case.load) + 3 * _BAND_ENTRY * units * units * has_B + _for_the_network(case)


def _for_the_network(case: Case) -> int:
    """Its tables by period, and the shift factors of each set of lines that is in service together."""
    if (network := case.network) is None:
        return 0
    layouts, size = sum(1 for _ in topologies(network, len(case.load))), len(network.lines) + len(network.buses)
    return _BAND_ENTRY * size * (_NETWORK_TABLES * len(case.load) + 2 * layouts * len(case.units))


def for_general_path(case: Case, problem: Problem) -> int:
    periods, units, has_B = max(map(len, pieces_of(problem))), len(case.units), problem.losses.B is not None
    return for_any_method(case) + periods * units * (_GENERAL_PATH + _GENERAL_ENTRY * units * has_B)


def for_commitment(case: Case, periods_at_once: int) -> int:
    return for_any_method(case) + _COMMITMENT * periods_at_once * len(case.units)


def shortage(case: Case, needed: int) -> str | None:
    """A message with the estimate, if that is more than is free."""
    if needed < _ALWAYS_FITS:
        return None
    import psutil

    free = psutil.virtual_memory().available
    if needed < free:
        return None
    return (
        f"Solving {len(case.units):,} units × {len(case.load):,} periods needs about {needed / 1e9:,.1f} GB of memory, "
        f"and {free / 1e9:,.1f} GB is free. Use fewer or longer periods, or split the horizon."
    )
