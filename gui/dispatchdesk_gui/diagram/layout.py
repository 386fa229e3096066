"""Where the buses go. The same buses and lines always give the same places, in which a line is about 1 long.

Distances on the page first follow distances along the lines (Gansner, Koren and North, "Graph drawing by stress
majorization"). A network that is small enough to be read whole is then tidied.
"""

from collections.abc import Callable

import numpy as np

from dispatchdesk.case.curves import Array, Indices, Mask
from dispatchdesk_gui.diagram.tidying import ASPECT, tidied

MOST_IN_FIXED_PLACES = 3
_PIVOTS, _NEAREST = 40, 40
_MOST_TIDIED, _MOST_WITH_SEVERAL_TRIES, _TRIES = 160, 40, 4
_ROUNDS = 150


def laid_out(given: Array, ends: Indices, should_stop: Callable[[], bool] = bool) -> Array:
    """`given` is buses × (x, y), with NaN for a bus that has no place yet. The others stay where they are."""
    is_free = np.asarray(np.isnan(given).any(axis=1))
    if not is_free.any():
        return given
    links = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    if not is_free.all():
        return _among_the_placed(given, is_free, links)
    count = len(given)
    if count <= MOST_IN_FIXED_PLACES:
        # As the textbooks draw them.
        return np.array([[0.0, 0.0], [1.4, 0.0], [0.7, 0.9]])[:count]
    springs, randomness = _Springs(count, links), np.random.default_rng(0)
    best, least = given, np.inf
    for attempt in range(_TRIES if count <= _MOST_WITH_SEVERAL_TRIES else 1):
        start = springs.first_guess() + randomness.normal(scale=1.0 if attempt else 0.05, size=(count, 2))
        places, untidiness = _lying_flat(springs.relaxed(start, should_stop)), 0.0
        if count <= _MOST_TIDIED:
            places, untidiness = tidied(places, links, randomness, should_stop)
        if untidiness < least:
            best, least = places, untidiness
    return best


class _Springs:
    """Each bus is tied to those nearest to it, and to a few pivots that stand for all the rest."""

    def __init__(self, count: int, links: Indices) -> None:
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components, dijkstra

        def graph_of(pairs: Indices) -> sparse.csr_matrix:
            return sparse.csr_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), (count, count))

        # Islands are drawn beside each other while the network is still being typed in.
        firsts = np.unique(connected_components(graph_of(links), directed=False)[1], return_index=True)[1]
        ties = np.column_stack([firsts[np.arange(len(firsts) - 1) // 2], firsts[1:]])
        links = np.vstack([links, ties])
        graph, pivots, hops = graph_of(links), [0], list[Array]()
        while len(hops) < min(count, _MOST_TIDIED if count <= _MOST_TIDIED else _PIVOTS):
            hops.append(dijkstra(graph, directed=False, indices=pivots[-1], unweighted=True))
            pivots.append(int(np.min(hops, axis=0).argmax()))
        self._from_pivots = np.array(hops).T
        self._others, self._lengths = np.tile(pivots[:-1], (count, 1)), self._from_pivots
        stands_for = np.full(len(hops), max(count / len(hops) / 2, 1))
        if count > _MOST_TIDIED:
            nearest, lengths = _nearest(count, links)
            self._others, self._lengths = np.hstack([self._others, nearest]), np.hstack([self._lengths, lengths])
            stands_for = np.append(stands_for, np.ones(_NEAREST))
        is_far = self._lengths > 3
        weights = np.where(is_far, stands_for, 1) * (self._lengths > 0) / np.maximum(self._lengths, 1) ** 2
        self._weights = weights / weights.sum(axis=1, keepdims=True)

    def first_guess(self) -> Array:
        """The two main directions of the distances to the pivots."""
        squares = self._from_pivots**2
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
        places = np.linalg.svd(centred, full_matrices=False)[0][:, :2]
        places *= np.where(places[0] > 0, -1, 1)
        return np.asarray(places * self._from_pivots.max() / np.ptp(places))

    def relaxed(self, places: Array, should_stop: Callable[[], bool]) -> Array:
        points = places[:, 0] + 1j * places[:, 1]
        for _ in range(_ROUNDS):
            if should_stop():
                break
            others = points[self._others]
            apart = points[:, None] - others
            wanted = others + apart * (self._lengths / np.maximum(np.abs(apart), 1e-9))
            points += 0.9 * ((self._weights * wanted).sum(axis=1) - points)
        return np.column_stack([points.real, points.imag])


def _nearest(count: int, links: Indices) -> tuple[Indices, Array]:
    """For each bus, the first that are reached from it, and over how many lines."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for start, end in links.tolist():
        neighbours[start].append(end)
        neighbours[end].append(start)
    nearest, lengths = np.zeros((count, _NEAREST), np.intp), np.zeros((count, _NEAREST))
    for bus in range(count):
        hops, waiting = {bus: 0}, [bus]
        for reached in waiting:
            if len(waiting) > _NEAREST:
                break
            new = [other for other in neighbours[reached] if other not in hops]
            hops |= dict.fromkeys(new, hops[reached] + 1)
            waiting += new
        nearest[bus] = waiting[1 : _NEAREST + 1]
        lengths[bus] = [hops[other] for other in waiting[1 : _NEAREST + 1]]
    return nearest, lengths


def _lying_flat(places: Array) -> Array:
    """With its longest side across, the first bus at the upper left, and the shape of a screen."""
    centred = places - places.mean(axis=0)
    turned = centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    turned *= np.where(turned[0] > 0, -1, 1)
    width, height = np.maximum(np.ptp(turned, axis=0), 1e-3)
    stretch = np.sqrt(np.clip(ASPECT * height / width, 0.5, 2))
    return np.asarray(turned * [stretch, 1 / stretch])


def _among_the_placed(given: Array, is_free: Mask, links: Indices) -> Array:
    """Each new bus goes to a clear spot near the buses that it is joined to."""
    places, is_placed = given.copy(), ~is_free
    lengths = np.linalg.norm(np.subtract(*given[links.T]), axis=1)
    step = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else float(np.ptp(given[is_placed])) / 2 or 1.0
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    around = step * np.vstack([radius * np.column_stack([np.cos(angles), np.sin(angles)]) for radius in (0.5, 1)])
    while not is_placed.all():
        frontier = links[is_placed[links].sum(axis=1) == 1]
        next_buses = np.unique(frontier[~is_placed[frontier]]) if len(frontier) else np.flatnonzero(~is_placed)[:1]
        for bus in next_buses:
            joined = frontier[(frontier == bus).any(axis=1)].ravel()
            placed = places[is_placed]
            anchor = places[joined[joined != bus]].mean(axis=0) if len(joined) else placed[placed[:, 0].argmax()]
            clearance = np.linalg.norm((anchor + around)[:, None] - placed, axis=2).min(axis=1)
            places[bus], is_placed[bus] = anchor + around[clearance.argmax()], True
    return places
