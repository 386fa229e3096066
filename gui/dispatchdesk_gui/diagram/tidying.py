"""Moving one bus at a time to where it crosses fewer lines and has more room, within the shape of a screen.

Points are complex numbers here. The measure of untidiness is after Davidson and Harel, "Drawing graphs nicely using
simulated annealing".
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dispatchdesk.case.curves import Array, Indices, Mask

Points = NDArray[np.complex128]
ASPECT = 1.9
_SWEEPS, _CANDIDATES = 16, 28
_CROSSING, _CROWDING, _GRAZING, _LENGTH = 1.6, 9.0, 5.0, 0.3
"""What each fault counts for."""
_ROOM, _CLEARANCE = 1.45, 0.6
"""What a bus wants between itself and another bus, and between itself and a line."""


def tidied(
    places: Array, links: Indices, randomness: np.random.Generator, should_stop: Callable[[], bool]
) -> tuple[Array, float]:
    """With how untidy they still are."""
    count = len(places)
    height = 1.15 * np.sqrt(count / ASPECT) - 0.4
    points = _spread(places[:, 0], ASPECT * height) + 1j * _spread(places[:, 1], height)
    surroundings = [_Surroundings(bus, count, links) for bus in range(count)]
    untidiness = 0.0
    for reach in np.geomspace(1.6, 0.12, _SWEEPS):
        if should_stop():
            break
        untidiness = 0.0
        for bus, own in enumerate(surroundings):
            moves = reach * (randomness.normal(size=_CANDIDATES) + 1j * randomness.normal(size=_CANDIDATES))
            spots = points[bus] + np.append(0, moves)
            spots = np.clip(spots.real, 0, ASPECT * height) + 1j * np.clip(spots.imag, 0, height)
            faults = own.faults_at(spots, points)
            points[bus], untidiness = spots[faults.argmin()], untidiness + float(faults.min())
    return np.column_stack([points.real, points.imag]), untidiness


def _spread(values: Array, size: float) -> Array:
    """From 0 to the size, and halfway to being evenly spaced."""
    ranks = values.argsort().argsort() / (len(values) - 1)
    return np.asarray(size * (ranks + (values - values.min()) / (np.ptp(values) or 1)) / 2)


class _Surroundings:
    def __init__(self, bus: int, count: int, links: Indices) -> None:
        is_own = (links == bus).any(axis=1)
        self._neighbours, self._links = links[is_own].sum(axis=1) - bus, links[~is_own]
        self._others = np.delete(np.arange(count), bus)

    def faults_at(self, spots: Points, points: Points) -> Array:
        """Tables are spots × its own lines × whatever those may meet."""
        ends = points[self._neighbours]
        # Only what lies near can be met.
        reached = np.append(spots, ends)
        low, high = (complex(pick(reached.real), pick(reached.imag)) for pick in (np.min, np.max))
        others = self._others[overlaps(points[self._others], points[self._others], low, high, _ROOM)]
        links = self._links[overlaps(points[self._links[:, 0]], points[self._links[:, 1]], low, high, _ROOM)]
        buses, (starts, stops) = points[others], points[links.T]
        spot, end = spots[:, None, None], ends[None, :, None]

        crowding = _shortfall(np.abs(spots[:, None] - buses), _ROOM).sum(axis=1)
        on_a_line = _shortfall(distance_to_segment(spots[:, None], starts, stops), _CLEARANCE).sum(axis=1)
        is_its_end = self._neighbours[:, None] == others
        over_a_bus = (_shortfall(distance_to_segment(buses, spot, end), _CLEARANCE) * ~is_its_end).sum(axis=(1, 2))
        straddles = _side(starts, spot, end) * _side(stops, spot, end) < -1e-12
        is_straddled = _side(spot, starts, stops) * _side(end, starts, stops) < -1e-12
        crossings = (straddles & is_straddled).sum(axis=(1, 2))
        length = (np.abs(spots[:, None] - ends) ** 2).sum(axis=1)
        grazing = on_a_line + over_a_bus
        return np.asarray(_CROWDING * crowding + _GRAZING * grazing + _CROSSING * crossings + _LENGTH * length)


def overlaps(starts: Points, stops: Points, low: complex, high: complex, margin: float) -> Mask:
    """For each segment, whether its box comes that near to the box between two corners."""
    across = np.maximum(starts.real, stops.real) > low.real - margin
    across &= np.minimum(starts.real, stops.real) < high.real + margin
    down = np.maximum(starts.imag, stops.imag) > low.imag - margin
    down &= np.minimum(starts.imag, stops.imag) < high.imag + margin
    return np.asarray(across & down)


def _shortfall(distance: Array, wanted: float) -> Array:
    return np.asarray(np.maximum(1 - distance / wanted, 0) ** 2)


def _side(point: Points, start: Points, stop: Points) -> Array:
    return np.asarray(((point - start) * (stop - start).conj()).imag)


def distance_to_segment(point: Points | complex, start: Points, stop: Points) -> Array:
    along = stop - start
    share = ((point - start) * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-12)
    return np.asarray(np.abs(start + np.clip(share, 0, 1) * along - point))
