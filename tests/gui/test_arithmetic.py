import pytest

from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import Unreadable
from dispatchdesk_gui import cell_text
from tests.support.driver import shown


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("=0.014/2", 0.007),
        ("= 0,014 / 2", 0.007),
        ("=0.1+0.2", 0.3),
        ("=2+3*4", 14),
        ("=(2+3)×4", 20),
        ("=10−4-3", 3),
        ("=8/4/2", 1),
        ("=-2^2", 4),
        ("=0-2^2", -4),
        ("=2^3^2", 64),
        ("=2^-1", 0.5),
        ("=4^50%", 2),
        ("=500*(1-7,5%)", 462.5),
        ("=1e-3*2", 0.002),
        ("=(5)", 5),
        ("=1,500*0,5", 0.75),
    ],
)
def test_arithmetic_goes_by_excels_rules(text, value):
    assert cell_text.read(text, Kind.NUMBER)[0] == value


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("=1/(2-2)", "divides by zero"),
        ("=(-8)^0.5", "has a power with no value"),
        ("=9^999", "is too large"),
        ("=1/(1e300*1e300)", "is too large"),
        ("=", "is not complete"),
        ("=(1+2", "is not complete"),
        ("=1 2", "cannot be read from '2'"),
        ("=2(3)", "cannot be read from '('"),
        ("=1..2", "cannot be read from '1..2'"),
        ("=A1*2", "cannot be read from 'A'"),
        ("=" + "(" * 119, "is not complete"),
        ("=" + "(" * 5000, "is too long"),
    ],
    ids=lambda text: text[:20],
)
def test_what_has_no_value_keeps_its_text_and_says_why(text, reason):
    value, remark = cell_text.read(text, Kind.NUMBER)
    assert value == Unreadable(text)
    assert reason in remark


def test_cells_take_arithmetic_but_names_stay_text(desk):
    page = desk.editors.units
    desk.select(page, 0, 0)
    desk.type("=1+1\t=1/0\t=1,200/2\t=0.014/2\n")
    unit = desk.case.units[0]
    assert (unit.name, shown(page.grid, 0, 1), unit.p_max, unit.a) == ("=1+1", "⚠ =1/0", 600, 0.007)
    assert "'1,200' was read as 1200" in desk.notice
    desk.select(desk.editors.load, 0, 0)
    desk.paste("=900*1,05\n=2^10\n7")
    assert desk.case.load[:3] == (945, 1024, 7)
