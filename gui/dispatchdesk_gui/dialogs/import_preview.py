"""The table being imported, with the role of each column and its bad cells marked."""

import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt

from dispatchdesk import check_case
from dispatchdesk.case.findings import FindingKind
from dispatchdesk.case.model import Case, Line, Store, Unit
from dispatchdesk.case.wording import amount
from dispatchdesk.importers.sources.cells import text_of
from dispatchdesk.importers.tables.table import View
from dispatchdesk_gui import theme
from dispatchdesk_gui.case_summary import cost_of, summary_of
from dispatchdesk_gui.tables import Index, Role, TableModel
from dispatchdesk_gui.widgets import tooltip

_MOST_SHOWN = 4


def case_in_words(case: Case, priced: Sequence[Unit], kind: str) -> list[str]:
    """With some of what that kind of table gave. `priced` are its units with their fuel in their costs."""
    lines = case.network.lines if case.network else ()
    samples = [cost_of(unit) for unit in priced[:2] if kind == "units"]
    samples += [store_in_words(store) for store in case.storage[-_MOST_SHOWN:] if kind == "storage"]
    samples += [line_in_words(line) for line in lines[:_MOST_SHOWN] if kind == "lines"]
    of_the_whole = (FindingKind.LOSSES, FindingKind.IMPLAUSIBLE_LOSSES, FindingKind.NETWORK)
    faults = [finding.message for finding in check_case(case) if finding.kind in of_the_whole][:2]
    return [*summary_of(case), *samples, *(faults if case.units else ())]


def store_in_words(store: Store) -> str:
    """So that the figures can be checked after their conversions."""
    if not math.isfinite(store.charge_max + store.discharge_max + store.energy_max):
        return f"{store.name}: the power or the capacity is still to be filled in"
    powers = f"takes {amount(store.charge_max)} MW, gives {amount(store.discharge_max)} MW"
    start = "" if store.energy_initial is None else f", starts at {amount(store.energy_initial)} MWh"
    kept = amount(100 * store.charge_efficiency * store.discharge_efficiency, 1)
    return f"{store.name}: {powers}, holds {amount(store.energy_max)} MWh{start}, returns {kept}%"


def line_in_words(line: Line) -> str:
    limit = "no limit" if line.limit is None else f"at most {amount(line.limit)} MW"
    return f"{line.name}: from {line.from_bus} to {line.to_bus}, X = {line.reactance:.4g} p.u., {limit}"


class PreviewModel(TableModel):
    def __init__(self) -> None:
        super().__init__()
        self._view: View | None = None
        self._roles: Sequence[str | None] = ()
        self._bad: dict[tuple[int, int], str] = {}

    def show(self, view: View | None, roles: Sequence[str | None], bad: dict[tuple[int, int], str]) -> None:
        """`roles` has a label for each column, or None for one that is not used; it is empty where none apply."""
        self._view, self._roles, self._bad = view, roles, bad
        self.announce((len(view.body), view.width) if view else (0, 0))

    def value(self, row: int, column: int) -> str:
        view = self._view
        return text_of(view.body[row][column]) if view and row < len(view.body) and column < view.width else ""

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell = index.row(), index.column()
        if role == Role.DisplayRole:
            return "⚠ " * (cell in self._bad) + self.value(*cell)[:200]
        if role == Role.BackgroundRole and cell in self._bad:
            return theme.tint("error")
        if role == Role.ForegroundRole and cell[1] < len(self._roles) and self._roles[cell[1]] is None:
            return theme.ink(faint=True)
        return tooltip(self._bad.get(cell, "")) if role == Role.ToolTipRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        view = self._view
        if view is None or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        if orientation == Qt.Orientation.Vertical:
            return view.line(section).split()[-1] if section < len(view.body) else None
        if section >= view.width:
            return None
        name = view.name(section)
        if role == Role.ToolTipRole:
            return tooltip(name)
        meaning = f"\n{self._roles[section] or 'not used'} ▾" if section < len(self._roles) else ""
        return (name if len(name) < 28 else name[:26] + "…") + meaning
