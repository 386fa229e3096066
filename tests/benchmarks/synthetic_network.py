"""Seeded networks of any size on a plane, with lines too weak for the cheapest dispatch."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from dispatchdesk import Bus, Line, Network
from dispatchdesk.verify.flows import Flows
from tests.benchmarks.synthetic_fleet import synthetic_fleet

_LINES_PER_BUS, _BUSES_PER_UNIT = 1.45, 4


def _links(rng, points):
    """The shortest that join all buses, and more among neighbours."""
    triangles = Delaunay(points).simplices
    pairs = np.unique(np.sort(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=1), axis=0)
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    tree = minimum_spanning_tree(sparse.coo_matrix((lengths, pairs.T), shape=(len(points),) * 2))
    is_in_tree = np.asarray(tree[pairs[:, 0], pairs[:, 1]]).ravel() > 0
    order = np.argsort(np.where(is_in_tree, 0, lengths * rng.uniform(0.3, 1.7, len(pairs))))
    chosen = np.sort(order[: round(_LINES_PER_BUS * len(points))])
    return pairs[chosen], lengths[chosen] / lengths[chosen].mean()


def synthetic_network(buses, periods=24, seed=0, *, quadratic=False, commitment=False):
    """Ratings come in steps of 50 MW, and allow all units to run at the same share of their maximum."""
    rng, case = np.random.default_rng([seed, buses]), synthetic_fleet(buses // _BUSES_PER_UNIT, periods, seed)
    pairs, lengths = _links(rng, rng.random((buses, 2)))
    shares = (rng.lognormal(3, 0.8, buses) * (rng.random(buses) < 0.7)).round(1).tolist()
    lines = [
        Line(f"{start}-{end}", str(start), str(end), round(0.005 + 0.03 * length, 5))
        for (start, end), length in zip(pairs.tolist(), lengths.tolist(), strict=True)
    ]
    network = Network([Bus(str(number), share) for number, share in enumerate(shares)], lines)
    units = [
        replace(unit, bus=str(rng.integers(buses)), a=quadratic * 0.1 * unit.b / unit.p_max) for unit in case.units
    ]
    if not commitment:
        units = [replace(unit, p_min=0, c=0, commitment=None) for unit in units]
    case = replace(case, units=units, reserve=case.reserve if commitment else None)

    sizes = np.array([unit.p_max for unit in units])
    even = np.outer(case.load, sizes / sizes.sum())
    needed = np.abs(Flows(case, network).of(even, even[:, :0])).max(axis=0)
    ratings = 50 * np.ceil((needed * rng.uniform(1.0, 1.6, len(lines)) + 20) / 50)
    rated = [replace(line, limit=rating) for line, rating in zip(lines, ratings.tolist(), strict=True)]
    return replace(case, network=replace(network, lines=rated))
