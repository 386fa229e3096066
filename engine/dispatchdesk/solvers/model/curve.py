"""A cost given by points."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array


@dataclass(frozen=True, eq=False)
class Curve:
    """Cost points, as the lines between them."""

    outputs: Array
    costs: Array

    @property
    def slopes(self) -> Array:
        return np.diff(self.costs) / np.diff(self.outputs)

    def slope_at(self, power: Array) -> Array:
        slopes: Array = self.slopes[np.searchsorted(self.outputs[1:-1], power)]
        return slopes

    @staticmethod
    def padded(curves: "list[Curve]") -> tuple[Array, Array]:
        """The outputs and the slopes, a row for each curve. Short ones begin with blocks of no width."""
        most = max(len(curve.outputs) for curve in curves)
        outputs, slopes = np.empty((len(curves), most)), np.empty((len(curves), most - 1))
        for row, curve in enumerate(curves):
            added, own = most - len(curve.outputs), curve.slopes
            outputs[row, :added], outputs[row, added:] = curve.outputs[0], curve.outputs
            slopes[row, :added], slopes[row, added:] = own[0], own
        return outputs, slopes

    def without_costs(self) -> "Curve":
        return Curve(self.outputs[[0, -1]], np.zeros(2))

    def lower_hull(self) -> "Curve":
        curve = self
        while (falls := np.flatnonzero(np.diff(curve.slopes) < 0)).size:
            curve = Curve(np.delete(curve.outputs, falls[0] + 1), np.delete(curve.costs, falls[0] + 1))
        return curve
