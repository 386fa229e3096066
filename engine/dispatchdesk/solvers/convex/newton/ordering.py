"""Which eliminations a problem's Newton system gets, and in which order."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Indices, Mask
from dispatchdesk.solvers.convex.newton.by_period import ByPeriod
from dispatchdesk.solvers.convex.newton.by_unit import ByUnit
from dispatchdesk.solvers.convex.newton.loose import LooseFirst
from dispatchdesk.solvers.convex.newton.loose_with_lines import LooseWithLines
from dispatchdesk.solvers.convex.newton.matrix import NewtonSystem
from dispatchdesk.solvers.convex.newton.shared import SharedFirst
from dispatchdesk.solvers.convex.newton.totals import TotalsLast

_FEWEST_LOOSE = 12


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where a Matrix has entries."""

    periods: int
    is_coupled: Mask
    """For each column but the shared one."""
    has_B: bool
    period_rows: int
    line_rows: int
    store_rows: int
    """In each period, with the pairs."""
    totals: int
    has_shared: bool
    spans_two: bool
    """Some rows of periods reach into the period before."""
    wraps: bool

    @property
    def loose(self) -> Indices:
        """None of them, if they are too few to be worth setting apart, or if lines tie them to rows of other kinds."""
        loose, is_tied = np.flatnonzero(~self.is_coupled), self.line_rows and (self.has_shared or self.spans_two)
        return loose if len(loose) >= _FEWEST_LOOSE and not is_tied else loose[:0]

    @property
    def width(self) -> int:
        return len(self.is_coupled) - len(self.loose)

    @property
    def rows(self) -> int:
        return self.period_rows + self.line_rows + self.has_shared + self.store_rows

    @property
    def orders_by_unit(self) -> bool:
        tables = self.period_rows + self.line_rows + self.has_shared + self.spans_two * (1 + self.has_shared)
        by_unit = self.periods * (2 * self.width * tables**2 + self.rows**3 * self.periods / 10)
        return not self.has_B and by_unit < (self.width * (1 + self.spans_two)) ** 2 * (self.width / 3 + 8)

    @property
    def entries(self) -> int:
        """About how many numbers the factors hold."""
        band = self.periods * self.width**2 * (1 + self.spans_two + self.wraps)
        border = 4 * self.totals * self.periods * len(self.is_coupled)
        border += 4 * self.periods * self.line_rows * (len(self.is_coupled) + self.line_rows)
        return border + (3 * (self.rows * self.periods) ** 2 if self.orders_by_unit else band)


def newton_system(pattern: Pattern, checkpoint: Callable[[], None]) -> NewtonSystem:
    def ordered() -> NewtonSystem:
        if pattern.orders_by_unit:
            return ByUnit()
        return ByPeriod((pattern.periods, pattern.width), checkpoint, spans_two=pattern.spans_two, wraps=pattern.wraps)

    if (loose := pattern.loose).size:
        coupled = np.flatnonzero(pattern.is_coupled)
        kind = LooseWithLines if pattern.line_rows else LooseFirst
        system: NewtonSystem = kind(loose, coupled, ordered() if coupled.size else None)
    else:
        system = ordered()
    system = SharedFirst(system) if pattern.has_shared else system
    return TotalsLast(system) if pattern.totals else system
