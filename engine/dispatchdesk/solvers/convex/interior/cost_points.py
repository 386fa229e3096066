"""Convex cost points, as the highest of the lines between them."""

import numpy as np

from dispatchdesk.case.curves import Array, Indices
from dispatchdesk.solvers.convex.interior.envelope import StraightLines
from dispatchdesk.solvers.convex.newton.matrix import Place
from dispatchdesk.solvers.model.curve import Curve


def lines_of(curves: list[Curve], columns: Indices, periods: int) -> StraightLines:
    """A curve with fewer points than the others has its first line again, lower down."""
    outputs, slopes = Curve.padded(curves)
    widths = np.diff(outputs)
    rises = np.cumsum(slopes * widths, axis=1) + np.array([[curve.costs[0]] for curve in curves])
    at_zero: Array = rises - slopes * outputs[:, 1:] - (widths == 0)
    shape = (slopes.shape[1], periods, len(curves))
    return StraightLines(np.broadcast_to(at_zero.T[:, None], shape), {Place.of(columns): slopes.T.copy()[:, None]})
