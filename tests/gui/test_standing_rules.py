from dataclasses import replace

from PySide6.QtCore import Qt

from dispatchdesk.case.model import MISSING, Case, Fuel, Heat, Outage, Unit
from tests.support.driver import Key, shown

TOOLTIP = Qt.ItemDataRole.ToolTipRole
CASE = Case(
    (Unit("A", 0, 100, b=10), Unit("B", 0, 200, b=20)),
    (50, 80, 120),
    start="2027-01-31 00:00",
    reserve=(0, 30, 5),
    reserve_share=0.1,
    fuels=(Fuel("Gas", 4), Fuel("Gas oil", 9)),
    outages=(Outage("A", "2027-01-31 01:00", "2027-01-31 02:00", note="Boiler"), Outage("B", p_max=150)),
)


def test_the_tables_show_what_the_solve_will_use(desk):
    desk.open(CASE)
    hours, load = desk.editors.availability, desk.editors.load
    assert [shown(hours.grid, row, 0) for row in range(3)] == ["100", "out", "100"]
    assert shown(hours.grid, 0, 1) == "150"
    assert "Boiler\nChange that in the Outages list" in shown(hours.grid, 1, 0, TOOLTIP)
    assert [shown(load.grid, row, 1) for row in range(3)] == ["5", "30", "12"]

    desk.select(hours, 1, 0)
    desk.click(hours, "Restore")
    assert "A dated outage or derate of A still applies" in desk.notice
    desk.select(load, 2, 1)
    desk.type("7\n")
    assert "The reserve rule asks for more in 1 period" in desk.notice

    desk.open(replace(CASE, load=(50, 80, MISSING)))
    assert (shown(hours.grid, 1, 0), shown(load.grid, 0, 1)) == ("out", "5")

    desk.open(replace(CASE, start="", outages=(Outage("B"),)))
    assert [shown(hours.grid, 0, unit) for unit in range(2)] == ["100", "out"]


def test_a_heat_curve_takes_the_place_of_b(desk):
    desk.open(CASE)
    page = desk.editors.units
    desk.select(page, 0, 0)
    desk.paste("Name\tFuel\tHeat b\tStart fuel\nB\tGas\t9.5\t0: 5; 8: 9")
    assert (desk.case.units[1].fuel, desk.case.units[1].heat) == ("Gas", Heat(b=9.5, start=((0, 5), (8, 9))))
    assert "The fuel of B is bought on top of a, b and c" in desk.notice
    assert page.sheet.options(desk.case, 1, page.sheet.position("fuel")) == ["Gas", "Gas oil"]
    desk.select(page, 1, page.sheet.position("b"))
    desk.press(Key.Key_Delete)
    assert desk.case.units[1].b == 0
    desk.select(page, 1, page.sheet.position("heat.b"))
    desk.press(Key.Key_Delete)
    assert desk.case.units[1].b == MISSING
