"""The energy in the stores: one of them in MWh, or all as shares of their capacities, so that none dwarfs another."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QBrush, QColor

from dispatchdesk.case.curves import Array, per_store
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount
from dispatchdesk.results import BesideUnits
from dispatchdesk.studies.stacking import layers_of_stores
from dispatchdesk.verify.stores import StoreRules
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, ReadOut, colour, faded, pen
from dispatchdesk_gui.plots.flags import Flags
from dispatchdesk_gui.plots.steps import Slopes

_SMALL_SWING = 0.1
"""Of the capacity. A level that moves by less is drawn close up."""
_NEVER_NEAR = 1e-3
"""A store that stays below this share of its capacity has one that stands for no limit."""


@dataclass(frozen=True, eq=False)
class Stored:
    case: Case
    levels: Array
    """MWh: a row for the start and one for each period's end, and a column for each store."""
    output: Array
    spill: Array

    @classmethod
    def of(cls, case: Case, beside: BesideUnits, spill: Array | None = None) -> "Stored":
        energy = beside.storage_energy
        levels = np.vstack([StoreRules(case).start(energy), energy])
        return cls(case, levels, beside.storage_output, np.zeros_like(energy) if spill is None else spill)

    def tone_of(self, store: int) -> QColor:
        return next(colour(code) for _, code, members in layers_of_stores(self.case) if store in members)

    def in_words(self, period: int, store: int) -> str:
        before, after = self.levels[period : period + 2, store]
        output, spill = self.output[period, store], self.spill[period, store]
        parts = [f"{self.case.storage[store].name}: {amount(before)} → {amount(after)} MWh"]
        if abs(output) > 1e-6 * abs(self.case.load[period]):
            parts.append(f"{'gives' if output > 0 else 'charges'} {amount(abs(output))} MW")
        return ", ".join([*parts, f"spills {amount(spill)} MW"] if spill else parts)


def draw_store(canvas: Canvas, stored: Stored, index: int, stamp: str = "") -> ReadOut:
    case, store, levels = stored.case, stored.case.storage[index], stored.levels[:, index]
    canvas.begin_periods(case, "MWh")
    limits = {"Capacity": store.energy_max} | ({"Least level": store.energy_min} if store.energy_min else {})
    bottom, top = _range_in_view(levels, store.energy_max)
    tone, margin = stored.tone_of(index), 0.07 * (top - bottom)
    _add_level(canvas, Slopes(levels, pen(tone), QBrush(faded(tone, 0.2)), max(bottom - margin, 0)))
    canvas.key(store.name, pen(tone))
    for name, limit in limits.items():
        if bottom <= limit <= top:
            look = pen(theme.ink(faint=name != "Capacity"), dashed=True, weight=0.7)
            canvas.steps(np.full(len(case.load), limit), name, look)
        else:
            canvas.key(f"{name} {amount(limit)}", "↑" if limit > top else "↓")
    _mark_spill(canvas, stored.spill[:, [index]], levels[:, None])
    _end(canvas, bottom - margin if bottom else -0.06 * top, top, stamp)
    return lambda period, _: stored.in_words(period, index)


def _range_in_view(levels: Array, capacity: float) -> tuple[float, float]:
    """From empty to full, unless that would hide how the level moves."""
    low, high = float(levels.min()), float(levels.max())
    swing = high - low
    if swing >= _SMALL_SWING * capacity or swing <= 1e-6 * high:
        return 0.0, capacity or 1.0
    return 0.0 if low < swing else low, capacity if capacity - high < swing else high


def draw_stores(canvas: Canvas, stored: Stored, stamp: str = "") -> ReadOut:
    case, capacity, highest = stored.case, per_store(stored.case, "energy_max"), stored.levels.max(axis=0)
    canvas.begin_periods(case, "% of capacity")
    is_unlimited = (highest > 1e-9) & (highest < _NEVER_NEAR * capacity)
    full = np.where(is_unlimited, highest, np.where(capacity > 0, capacity, 1.0))
    percent, least = 100 * stored.levels / full, 100 * per_store(case, "energy_min") / full
    travel, has_least = np.abs(np.diff(percent, axis=0)).sum(axis=0), False
    for label, code, members in layers_of_stores(case):
        look = pen(colour(code)) if len(members) == 1 else pen(faded(colour(code), 0.6), weight=0.5)
        for store in members:
            # A busy line would bury a calm one.
            _add_level(canvas, Slopes(percent[:, store], look), 5 + 1 / (1 + travel[store]))
        canvas.key(f"{label}, % of its peak" if is_unlimited[members].all() else label, look)
        if len(members) == 1 and least[members[0]]:
            canvas.steps(np.full(len(case.load), least[members[0]]), "", pen(colour(code), dashed=True, weight=0.5))
            has_least = True
    canvas.key("Least level" if has_least else "", pen(theme.ink(faint=True), dashed=True, weight=0.5))
    _mark_spill(canvas, stored.spill, percent)
    _end(canvas, -6, 100, stamp)

    def read_out(period: int, height: float) -> str:
        nearest = np.abs(percent[period : period + 2].mean(axis=0) - height).argmin()
        return stored.in_words(period, int(nearest))

    return read_out


def _add_level(canvas: Canvas, line: Slopes, depth: float = 5) -> None:
    line.setZValue(depth)
    canvas.plotItem.addItem(line, ignoreBounds=True)


def _mark_spill(canvas: Canvas, spill: Array, levels: Array) -> None:
    if spill.any():
        heights = np.where(spill > 0, np.maximum(levels[:-1], levels[1:]), 0).max(axis=1)
        canvas.plotItem.addItem(Flags(spill.sum(axis=1) > 0, heights, theme.ink(), shade=0.06), ignoreBounds=True)
        canvas.key("Spill", "▼")


def _end(canvas: Canvas, bottom: float, top: float, stamp: str) -> None:
    if stamp:
        canvas.stamp(stamp, theme.tint("alarm"))
    canvas.end(y_range=(bottom, top + (0.25 if stamp else 0.12) * (top - bottom)))
