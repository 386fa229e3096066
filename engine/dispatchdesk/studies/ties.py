"""Naming one among equals, without leaving the choice to the solver's rounding."""

import numpy as np

from dispatchdesk.case.curves import Array

_ROUNDING = 1e-7


def first_greatest(values: Array) -> int:
    """Its flat index. NaN does not count."""
    most = np.nanmax(values)
    return int((values >= most - _ROUNDING * abs(most)).argmax())
