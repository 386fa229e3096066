"""Who meets the load: units and stores above zero, charging and exports below it, and what goes unserved."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from dispatchdesk.case.curves import Array
from dispatchdesk.case.model import Case
from dispatchdesk.case.wording import amount, period_noun
from dispatchdesk.results import BesideUnits, Diagnosis, Progress
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.stacking import Share, Source, stack_allocation
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, ReadOut, colour, faded, pen
from dispatchdesk_gui.plots.flags import Flags
from dispatchdesk_gui.plots.scale import HEADROOM, largest_in_proportion

NOT_A_PLAN = "Not a valid plan"


def unserved_stamp(reading: Reading) -> str:
    return f"{amount(reading.unserved_energy)} MWh of load goes unserved" if reading.unserved_energy else ""


def draw_allocation(canvas: Canvas, reading: Reading) -> ReadOut:
    schedule = reading.schedule
    return _draw(
        canvas,
        reading.case,
        schedule.dispatch,
        schedule.beside_units,
        stamp=unserved_stamp(reading),
        is_alarming=True,
        curtailed=reading.curtailed.sum(axis=1),
    )


def draw_closest(canvas: Canvas, case: Case, diagnosis: Diagnosis) -> ReadOut:
    closest, beside, gap = diagnosis.closest, diagnosis.beside_units, diagnosis.imbalance
    return _draw(canvas, case, closest, beside, stamp=NOT_A_PLAN, is_alarming=True, gap=gap)


def draw_so_far(canvas: Canvas, case: Case, dispatch: Array, progress: Progress, stamp: str) -> None:
    _draw(canvas, case, dispatch, beside_so_far(case, progress), stamp=stamp)


def beside_so_far(case: Case, progress: Progress) -> BesideUnits:
    nothing = BesideUnits.nothing(case)
    output = nothing.storage_output if progress.storage_output is None else progress.storage_output
    unserved = nothing.unserved if progress.unserved is None else progress.unserved
    return BesideUnits(output, nothing.storage_energy, unserved)


def _draw(
    canvas: Canvas,
    case: Case,
    dispatch: Array,
    beside: BesideUnits | None,
    *,
    stamp: str,
    is_alarming: bool = False,
    curtailed: Array | None = None,
    gap: Array | None = None,
) -> ReadOut:
    canvas.begin_periods(case, "Output (MW)")
    load = np.array(case.load, dtype=float)
    # Chosen by size and not by output, so that the layers hold still while a solve runs.
    shares = stack_allocation(case, dispatch, np.array([max(unit.p_max, -unit.p_min) for unit in case.units]), beside)
    supplies = [share for share in shares if share.source is not Source.UNSERVED]
    unserved = None if shares[-1] in supplies else shares[-1]
    top = np.sum([share.above for share in shares], axis=0)

    canvas.steps(load, "Load", pen(theme.ink()))
    load_line = canvas.plotItem.items[-1]
    load_line.setZValue(5)
    load_line.opacity_when_thinned = 0.2
    if curtailed is not None and curtailed.any():
        if (curtailed > len(case.units) * largest_in_proportion(case)).any():
            canvas.cut_off(HEADROOM * float(top.max()) or None, "Curtailment")
        canvas.band(top, top + curtailed, "Curtailed", faded(theme.ink(), 0.22))
    flags = _draw_unserved(canvas, unserved, top) if unserved else None
    layers = np.column_stack([share.above for share in supplies])
    canvas.stack(layers, [share.label for share in supplies], [colour(share.colour) for share in supplies])
    _draw_below_zero(canvas, [share for share in supplies if share.goes_below])
    if gap is not None:
        _draw_gap(canvas, top, gap)
    if stamp:
        canvas.stamp(stamp, theme.tint("alarm") if is_alarming else theme.ink())
    canvas.end(from_zero=True, headroom=bool(stamp) + 1.5 * bool(flags))

    def read_out(period: int, height: float) -> str:
        parts = [f"load {amount(load[period])} MW"]
        if gap is not None and gap[period]:
            parts.append(f"{'short by' if gap[period] > 0 else 'surplus of'} {amount(abs(gap[period]))} MW")
        if unserved and flags and (near := flags.periods_near(period)):
            worst = period if period in near else max(near, key=unserved.above.__getitem__)
            when = "" if worst == period else f" in {period_noun(case).lower()} {worst + 1}"
            parts.append(f"{amount(unserved.above[worst])} MW unserved{when}")
        return ", ".join(filter(None, [*parts, _layer_at(supplies, period, height)]))

    return read_out


def _draw_unserved(canvas: Canvas, unserved: Share, top: Array) -> Flags:
    tone, bottom = colour(unserved.colour), top - unserved.above
    canvas.band(bottom, top, unserved.label, tone)
    # Red alone is not enough for those who cannot tell it from its neighbours.
    canvas.band(bottom, top, "", QBrush(QColor(Qt.GlobalColor.white), Qt.BrushStyle.DiagCrossPattern))
    flags = Flags(unserved.above > 0, top, tone, shade=0.13)
    canvas.plotItem.addItem(flags, ignoreBounds=True)
    return flags


def _draw_below_zero(canvas: Canvas, shares: Sequence[Share]) -> None:
    if not shares:
        return
    layers = np.column_stack([share.below for share in shares])
    canvas.stack(layers, [""] * len(shares), [faded(colour(share.colour), 0.7) for share in shares])
    canvas.steps(np.zeros(len(layers)), "", pen(theme.ink(), weight=0.5))
    kinds = dict.fromkeys("charging" if share.source is Source.STORES else "export" for share in shares)
    canvas.key(", ".join(kinds).capitalize(), "<0")


def _draw_gap(canvas: Canvas, top: Array, gap: Array) -> None:
    canvas.band(top, top + gap, "Short or surplus", theme.tint("alarm"))
    canvas.plotItem.items[-1].setZValue(4)
    for period in np.flatnonzero(gap)[:60].tolist():
        canvas.shade_between(period + 0.5, period + 1.5, faded(theme.tint("alarm"), 0.15))


def _layer_at(shares: Sequence[Share], period: int, height: float) -> str:
    """Its name and its MW, or nothing if the pointer is beyond the stack."""
    sizes = np.abs([(share.below if height < 0 else share.above)[period] for share in shares])
    layer = int(np.searchsorted(sizes.cumsum(), abs(height)))
    if layer == len(shares) or not np.isfinite(sizes[layer]):
        return ""
    return f"{shares[layer].label_below if height < 0 else shares[layer].label} {amount(sizes[layer])} MW"
