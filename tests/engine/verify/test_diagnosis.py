from dataclasses import replace

import pytest
from pytest import approx

from dispatchdesk import Case, Losses, Place, Status, Unit, solve


def unit(name="A", p_min=0, p_max=100, **more):
    return Unit(name, p_min, p_max, b=10, **more)


SLOW = [unit(name, ramp_up=20, ramp_down=20) for name in "AB"]
TOO_LOW = ("minimum output", "no unit may stop")


@pytest.mark.parametrize(
    ("case", "imbalance", "kinds", "words"),
    [
        (Case([unit()], [90, 130]), [0, 30], ("capacity",), "capacity in service is 100 MW"),
        (Case([unit()], [95], losses=Losses([[1e-3]])), [5], ("losses",), "only 90 MW arrive"),
        (Case([unit(p_min=50)], [42]), [-8], TOO_LOW, "minimum output of A is 50 MW"),
        (Case(SLOW, [100, 150]), [0, 10], ("ramp up",), "rises by 50 MW, but A and B together can ramp up only 40 MW"),
        (Case(SLOW, [150, 100]), [0, -10], ("ramp down",), "falls by 50 MW"),
        (Case(SLOW, [100, 115], period_hours=0.25), [0, 5], ("ramp up",), "Period 2 is 5 MW short"),
        (Case(SLOW, [100, 150, 190]), [-10, 0, 0], ("ramp up",), "must stay high to ramp up in time for hour 2"),
        (Case([unit("Coal", ramp_down=10, p_initial=100)], [80]), [-10], ("initial output", "ramp down"), "Coal"),
        (Case([unit(), unit("B", online=[True, False])], [150, 150]), [0, 50], ("capacity", "outage"), "outage of B"),
        (Case([unit(ramp_up=20, online=[False, True])], [0, 50]), [0, 30], ("outage",), "back from an outage"),
        (Case([unit(p_max=1000, ramp_up=100)], [500, 600.005]), [0, 0.005], ("ramp up",), "ramp up only 100 MW"),
        (Case([unit(p_min=2, p_max=5), unit("Shed", p_max=1e9)], [0]), [-2], TOO_LOW, "A is 2 MW"),
        (Case([unit(p_min=50, p_max=1e9)], [20], losses=Losses([[1e-3]])), [-27.5], TOO_LOW, "A is 50 MW"),
        (Case([unit(p_max=1e9, ramp_up=9)], [0, 20], losses=Losses([[1e-4]])), [0, 11.0081], ("ramp up",), "only 9 MW"),
        (Case([unit(p_max=1e9)], [300], losses=Losses([[1e-3]])), [50], ("losses",), "More output from A"),
        (Case([unit()], [90], reserve=[25]), [15], ("reserve",), "only 10 MW of capacity spare"),
        (Case([unit()], [100], reserve=[25]), [25], ("reserve",), "the load leaves no capacity spare"),
        (Case([unit(reserve_max=5)], [50], reserve=[25]), [20], ("reserve",), "can hold only 5 MW"),
        (Case([unit(p_min=50, ramp_up=20, p_initial=0)], [60]), [10], ("ramp up", "initial output"), "by 30 MW"),
        (Case([unit(ramp_down=10, p_min_by_period=[90, 0], p_max_by_period=[100, 40])], [90, 40]), [0, 0],
         ("ramp down",), "misses its limits by 40 MW"),
    ],
)  # fmt: skip
def test_causes_are_told_apart(case, imbalance, kinds, words):
    result = solve(case)
    assert (result.status, result.schedule) == (Status.INFEASIBLE, None)
    assert result.diagnosis.imbalance == approx(imbalance, abs=1e-4)
    assert result.diagnosis.causes[0].kinds == kinds
    assert words in result.messages[0]


def test_a_cause_points_at_the_cells_that_matter():
    (cause,) = solve(Case([unit(), unit("B", online=[True, False])], [150, 150])).diagnosis.causes
    assert cause.places == (Place("load", None, 1), Place("online", 1, 1))


def test_a_long_list_of_gaps_is_summed_up():
    assert "100 periods are out of balance, by up to 20 MW" in solve(Case([unit()], [120] * 100)).messages[-2]


ZONE = {"zones": [(40, 60)]}


@pytest.mark.parametrize(
    ("trapped", "hour", "words"),
    [
        (unit(p_min_by_period=[0, 50, 0], p_max_by_period=[100, 50, 100], **ZONE), 2, "limits hold it to 50 MW."),
        (unit(p_min=45, p_max=55, online=[False, False, True], **ZONE), 3, "limits hold it to 45 to 55 MW."),
        (unit(p_initial=50, ramp_up=5, ramp_down=5, **ZONE), 1, "initial output of 50 MW to no less than 45 MW and"),
        (unit(p_initial=30, ramp_up=15, p_min_by_period=[0, 0, 60], **ZONE), 3, "to no more than 55 MW"),
        (unit(p_min=45, ramp_up=50, online=[True, False, True], **ZONE), 3, "its outage to no more than 50 MW"),
    ],
)
def test_a_unit_that_its_zone_traps_is_named_with_the_hour(trapped, hour, words):
    result = solve(Case([trapped, unit("B", p_max=200)], [100] * 3))
    assert result.status is Status.INFEASIBLE
    assert result.messages[0].startswith(f"Hour {hour}: A has no way to stay out of its prohibited zone (40 to 60 MW)")
    assert words in result.messages[0]
    assert Place("zones", 0) in result.diagnosis.causes[0].places


def test_a_cyclic_day_can_trap_a_unit_on_its_way_round():
    trapped = unit(ramp_up=15, p_max_by_period=[100, 100, 30, 100], p_min_by_period=[0, 60, 0, 0], **ZONE)
    case = Case([trapped, unit("B", p_max=200)], [100] * 4)
    assert solve(case).status is Status.OPTIMAL
    assert solve(replace(case, cyclic=True)).messages[0].startswith("Hour 2: A has no way")
