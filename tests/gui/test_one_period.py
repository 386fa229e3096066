from dataclasses import replace

import numpy as np
from PySide6.QtTest import QTest

from dispatchdesk import Case, Commitment, Progress, Store, Unit
from dispatchdesk.case.model import Outage
from dispatchdesk.studies.stacking import PALETTE, UNSERVED
from tests.support.driver import Key, pixels_of

ISLAND = Case(
    [
        Unit("Diesel", 1, 6, b=200),
        Unit("Grid", 0, 1e9, b=250),
        Unit("Spare", 2, 4, b=300, commitment=Commitment()),
        Unit("Gas", 0, 5, b=10),
        Unit("Slow", 0, 8, b=20, p_initial=1, ramp_up=1),
    ],
    [12],
    start="2027-01-01",
    outages=[Outage("Gas", "2027-01-01", "2027-01-02")],
    storage=[Store("Battery", 2, 2, 6, energy_initial=5, energy_final=4)],
)


def rows(slot):
    return [(row.name, row.figure, row.state.name) for row in slot.one_period.bars.rows]


def test_each_unit_has_a_bar_against_its_limits(desk):
    desk.open(ISLAND)
    slot = desk.results.plots.top
    assert not desk.results.plots.bottom.isVisible()
    assert rows(slot) == [
        ("Diesel", "6", "MAXIMUM"),
        ("Grid", "3", "BETWEEN"),
        ("Spare", "stopped", "STOPPED"),
        ("Gas", "out", "OUT"),
        ("Slow", "2", "HELD"),
        ("Battery", "1", "STORE"),
    ]
    diesel, grid = (pixels_of(slot.canvas, "#" + PALETTE[index]) for index in (1, 0))
    assert grid > 1000
    assert 1.8 < diesel / grid < 2.2
    slot.canvas.hovered.emit(1.0, 0.95)
    assert slot.read_out.text().endswith("Diesel 6 MW, limits 1 to 6 MW")

    desk.session._on_progress(Progress(0.1, "", np.full((1, 5), np.nan)))
    assert [figure for _, figure, _ in rows(slot)[2:5]] == ["not solved", "out", "not solved"]

    desk.open(Case(ISLAND.units[:1], [10]))
    assert rows(slot) == [("Short by", "4", "UNMET"), ("Diesel", "6", "MAXIMUM")]
    assert pixels_of(slot.canvas, "#" + UNSERVED) > 1000
    desk.open(replace(desk.case, load=[3, 4]))
    assert (slot.one_period.bars, desk.results.plots.bottom.isVisible()) == (None, True)
    top, bottom = slot.canvas.view, desk.results.plots.bottom.canvas.view
    assert (top.x(), top.width()) == (bottom.x(), bottom.width())


def test_a_large_fleet_begins_with_its_largest_outputs_and_scrolls_to_the_last(desk):
    desk.open(Case([Unit(f"Power station {n}", 0, 10 + n, b=200 - n) for n in range(157)], [3000]))
    slot = desk.results.plots.top
    bars = slot.one_period.bars
    assert rows(slot)[0] == ("Power station 156", "166", "MAXIMUM")
    assert 30 < bars.capacity < 157
    for _ in range(6):
        QTest.keyClick(slot.canvas, Key.Key_PageDown)
    assert bars.first + bars.capacity == 157
    slot.one_period.order.setCurrentText("In the case's order")
    assert (rows(slot)[0][0], slot.one_period.bars.first) == ("Power station 0", 0)
