"""How a figure at the margin is put: the step that it is for, and what was held fixed to find it."""

import numpy as np

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.curves import nonconvex_features
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import money

_LEAST_SIZE_FOR_MWH = 2.0


class Step:
    """A MWh, or a kWh where a MWh would be most of the load, or of a store or budget of that `size` in MWh."""

    def __init__(self, case: Case, size: float = np.inf) -> None:
        sizes = (float(np.abs(case.load).max()), abs(size))
        self._case, self.is_small = case, any(0 < own < _LEAST_SIZE_FOR_MWH for own in sizes)

    def __str__(self) -> str:
        return "kWh" if self.is_small else "MWh"

    def money(self, per_mwh: float) -> str:
        return money(self._case, per_mwh / 1000 if self.is_small else per_mwh)


def rate(case: Case, per_mwh: float) -> str:
    return f"{money(case, per_mwh)}/MWh"


def held_fixed(case: Case) -> str:
    """The end of a sentence that gives a marginal value. It is empty for a convex case."""
    choices = {
        "the starts and stops fixed": has_commitment(case),
        "each unit kept to its part of its cost curve": bool(nonconvex_features(case)),
    }
    held = " and ".join(words for words, applies in choices.items() if applies)
    return f", with {held}" if held else ""
