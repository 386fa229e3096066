import pytest

from dispatchdesk import CaseError, ImportOptions
from dispatchdesk.case.model import MISSING
from dispatchdesk.importers import pasted


def records_of(block):
    return pasted.read_pasted_units(pasted.find_units(block), ImportOptions())[0]


@pytest.mark.parametrize("block", [[["A", 0.0, 1.0], ["B", 0.0, 5.0]], [["A"], ["B"]], [[1.0], [2.0]], [[None]]])
def test_a_block_without_headers_is_no_table(block):
    assert pasted.find_units(block) is None
    assert pasted.find_load(block, is_headed=False) is None


def test_a_record_holds_only_what_the_block_has_columns_for():
    records = records_of([["Unit", "b", "Ramp"], ["A", 7.0, None], ["B", None, 5.0]])
    no_heat_curve = dict.fromkeys(("heat.a", "heat.b", "heat.c", "heat.points"))
    assert [record.values for record in records] == [
        {"b": 7, "ramp_up": None, "ramp_down": None} | no_heat_curve,
        {"b": MISSING, "ramp_up": 5, "ramp_down": 5},
    ]


def test_an_unnamed_row_that_is_left_out_keeps_its_place():
    records = records_of([["Ramp up"], [5.0], ["ask Bob"], [6.0]])
    assert [record.values for record in records] == [{"ramp_up": 5}, {}, {"ramp_up": 6}]


def test_repeated_units_keep_a_cost_that_was_given():
    records = records_of([["Name", "Pmax", "Quantity", "b"], ["A", 50.0, 2.0, 7.0], ["B", 9.0, 2.0, None]])
    assert [record.values["b"] for record in records] == [7, 7, MISSING, MISSING]


def test_two_tables_are_refused():
    units, load = [["Name", "Pmin", "Pmax"], ["A", 1.0, 5.0]], [["Hour", "Load", None], [1.0, 3.0, None]]
    with pytest.raises(CaseError, match="more than one table"):
        pasted.find_units([*units, [None] * 3, *load])


def test_an_energy_is_spread_over_its_period():
    assert pasted.column_factor("Wind (kWh)", "(kWh)", "MW", 0.25) == 0.004
    with pytest.raises(CaseError, match="not in MW/h"):
        pasted.column_factor("X (MW/min)", "(MW/min)", "MW/h", 1)
