from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetrics, QPainter, QPicture

from dispatchdesk import Case, Unit
from dispatchdesk_gui import theme
from dispatchdesk_gui.plots.canvas import Canvas, colour, pen
from dispatchdesk_gui.plots.legend_layout import TEXT_OFFSET


@pytest.fixture
def new_canvas(qtbot):
    def make(width=700, height=300, **options):
        canvas = Canvas("Plot", **options)
        qtbot.addWidget(canvas)
        canvas.resize(width, height)
        canvas.show()
        return canvas

    return make


def drawn(canvas, side):
    """The lines of the axis, and its numbers with their places."""
    picture = QPicture()
    with QPainter(picture) as painter:
        _, lines, texts = canvas.getAxis(side).generateDrawSpecs(painter)
    return lines, {text: area for area, _, text in texts}


@pytest.mark.parametrize("size", [(700, 400), (340, 120)])
def test_both_axes_have_numbers_in_the_very_first_frame_at_any_scale(new_canvas, size):
    canvas = new_canvas(*size)
    ranges = [(0, 1), (1_002_055, 1_025_591), (0.0004, 0.0011), (1e12, 1.2e12), (1e12, 1e12 + 5), (0, 0), (7, 7)]
    for low, high in [*ranges, (-3e6, -2.9999e6), (1e-11, 3e-11), (1e20, 1e20), (123_456.7, 123_456.8)]:
        canvas.begin("x", "y")
        canvas.line(np.array([low, high], float), np.array([low, high], float), "", pen(colour(0)))
        canvas.end(x_range=(low, high))
        for side, least in (("left", 2), ("bottom", 1)):
            lines, numbers = drawn(canvas, side)
            assert len(numbers) == len(lines) >= least, (side, low, high)
            assert not any(one.intersects(other) for one, other in combinations(numbers.values(), 2)), (side, low)
        assert min(area.left() for area in drawn(canvas, "left")[1].values()) > canvas.fontMetrics().height()


def test_close_grid_lines_do_not_fade_in_the_dark(new_canvas):
    theme.apply_theme("Dark")
    canvas = new_canvas(700, 120)
    canvas.begin("", "")
    canvas.end(y_range=(0, 10))
    theme.apply_theme("Light")
    assert min(look.color().alpha() for look, *_ in drawn(canvas, "left")[0]) > 50


@pytest.mark.parametrize(
    ("on_top", "width", "height"),
    [(False, 720, 170), (False, 450, 300), (True, 300, 400)],
    ids=["low", "narrow", "top"],
)
def test_every_key_is_whole_and_within_the_plot(new_canvas, on_top, width, height):
    canvas = new_canvas(1500, 900, legend_on_top=on_top)
    names = ["Pumped storage at the upper lake", "UNBROKEN_IDENTIFIER_7", *(f"Group {n}" for n in range(13))]
    canvas.begin("", "")
    for name in names:
        canvas.key(name, colour(0))
    canvas.end()
    canvas.resize(width, height)
    layout = canvas.key_box.layout_of_keys()
    metrics, areas = QFontMetrics(layout.font), []
    for name, lines, corner in zip(names, layout.lines, layout.corners, strict=True):
        assert "".join(lines).replace(" ", "") == name.replace(" ", "")
        length = TEXT_OFFSET + max(map(metrics.horizontalAdvance, lines))
        areas.append(
            canvas.key_box.mapRectToScene(QRectF(corner.x(), corner.y(), length, layout.line * len(lines) - 1))
        )
    assert all(QRectF(canvas.rect()).contains(area) for area in areas)
    assert not any(one.intersects(other) for one, other in combinations(areas, 2))
    assert canvas.view.width() > width / 3


@pytest.mark.parametrize(
    ("start", "hours", "width", "ticks"),
    [
        ("2027-03-28", 23, 700, {1: "28 Mar", 6: "06:00", 12: "12:00", 18: "18:00"}),
        ("2027-10-31", 25, 700, {1: "31 Oct", 8: "06:00", 14: "12:00", 20: "18:00"}),
        ("2027-10-31 01:00", 4, 700, {1: "01:00", 2: "02:00 CEST", 3: "02:00 CET", 4: "03:00"}),
        ("2027-10-30 07:00", 72, 500, {18: "31 Oct", 43: "01 Nov", 67: "02 Nov"}),
        ("2027-06-01 00:30", 3, 700, {1: "00:30", 2: "01:30", 3: "02:30"}),
    ],
)
def test_ticks_stay_on_round_local_hours(new_canvas, start, hours, width, ticks):
    canvas = new_canvas(width)
    canvas.begin_periods(Case([Unit("A", 0, 9)], [1] * hours, start=start, time_zone="Europe/Berlin"), "MW")
    canvas.end()
    axis = canvas.getAxis("bottom")
    ((step, places),) = axis.tickValues(*axis.range, canvas.view.width())
    assert dict(zip(places, axis.tickStrings(places, 1, step), strict=True)) == ticks
