"""How large a case is. Its limits do not tell, because people type 9999 or 1e9 for "no limit"."""

import numpy as np

from dispatchdesk.case.curves import Array, output_limits
from dispatchdesk.case.model import Case

# A unit may be this many times what the case needs, and still be drawn in full.
_GENEROUS = 3.0


def needed_power(case: Case, low: Array, high: Array) -> float:
    """The most MW that the load, the reserve and the outputs forced by these limits come to in any period."""
    forced = np.maximum(np.maximum(low, -high), 0).sum(axis=1)
    asked = np.abs(case.load) + (np.array(case.reserve) if case.reserve else 0)
    needed = float((forced + asked).max()) + abs((case.losses and case.losses.B00) or 0.0)
    if needed > 0:
        return needed
    sizes = np.maximum(high, -low)
    return float(sizes[sizes > 0].min()) if sizes.any() else 1.0


def usable_limits(case: Case, dispatch: Array | None = None) -> tuple[Array, Array]:
    """The output limits, cut to a few times what the case or its dispatch can use. For pictures and estimates only."""
    low, high = output_limits(case)
    most = _GENEROUS * max(needed_power(case, low, high), 0.0 if dispatch is None else float(np.abs(dispatch).max()))
    return np.maximum(low, -most), np.minimum(high, most)
