"""Line limits in every solver: worked answers, then seeded networks held against other reckonings."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Bus, Case, CaseError, Commitment, Line, Network, Place, Status, Store, Unit, check_case, solve
from dispatchdesk.results import Evidence, Multipliers
from dispatchdesk.solvers.contract import NearMiss, Stopped
from dispatchdesk.solvers.convex import probing
from dispatchdesk.solvers.convex.newton import ordering
from dispatchdesk.solvers.model import lines
from dispatchdesk.studies.replanning import holding
from dispatchdesk.verify.bound.lagrangian import lower_bound
from dispatchdesk.verify.checker import Rejected, checked_schedule
from dispatchdesk.verify.rules import Rules
from tests.support.cases import PLANNING, random_case
from tests.support.congested import audit_lines, three_buses, wired, with_line
from tests.support.energy_cases import with_energy
from tests.support.fleets import RULES, exhaustive_cost, random_fleet
from tests.support.rough import rough_case


def two_buses(lines, load=(100,), cheap=None, **settings):
    units = [cheap or Unit("Cheap", 0, 200, b=10, bus="A"), Unit("Dear", 0, 200, b=30, bus="B")]
    names = dict.fromkeys(["A", "B", *(line.to_bus for line in lines)])
    return Case(units, load, network=Network([Bus(name, name == "B") for name in names], lines), **settings)


@pytest.fixture
def rows_as_needed(monkeypatch):
    """As in a large network."""
    monkeypatch.setattr(lines, "_FEW_ENTRIES", 0)


def test_the_three_buses_of_most():
    result = solve(three_buses())
    assert result.status is Status.OPTIMAL
    assert result.total_cost == approx(6885)
    assert result.schedule.flows[0] == approx([30, 240, 210])
    assert result.schedule.bus_prices[0] == approx([27, 36, 45])
    assert result.schedule.line_prices[0] == approx([0, 27, 0])


def test_the_checker_refuses_an_overload():
    with pytest.raises(Rejected, match=r"No line is overloaded' is missed by 10 MW \(Hour 1, 1-3\)"):
        checked_schedule(Rules(three_buses()), np.full((1, 3), 150.0), np.zeros(1), np.zeros(1))


def test_any_prices_of_the_lines_give_a_valid_bound():
    case, rng = with_line(three_buses(), 0, shift=0.1), np.random.default_rng(0)
    result = solve(case)
    bounds = []
    for _ in range(50):
        of_lines = result.schedule.congestion + rng.normal(0, 0.2, (1, 3)) * [0.01, 1, 0.01]
        multipliers = Multipliers(result.schedule.price, np.zeros((1, 3)), np.zeros(1), lines=of_lines)
        bounds.append(lower_bound(Rules(case), Evidence(result.schedule.dispatch, multipliers)))
    assert result.total_cost - 1 < max(bounds) <= result.total_cost


def test_a_phase_shift_moves_flow_to_the_other_line():
    # 0.02 rad on 100 MVA, round a loop of 0.2 p.u., drives 10 MW.
    pair = [Line("Shifted", "A", "B", 0.1, shift=np.degrees(0.02)), Line("Plain", "A", "B", 0.1, 45)]
    schedule = solve(two_buses(pair)).schedule
    assert schedule.flows[0] == approx([25, 45])
    assert schedule.line_prices[0] == approx([0, 40])


@pytest.mark.parametrize(
    ("twins", "flows", "prices"),
    [
        ([Line("1", "A", "B", 0.1, 40), Line("2", "B", "A", 0.2, 20)], [40, -20], [20, 20]),
        ([Line("1", "A", "M", 0.1, 60), Line("2", "M", "B", 0.3, 60)], [60, 60], [10, 10]),
    ],
)
def test_lines_that_are_full_together_share_what_one_more_mw_on_each_saves(twins, flows, prices):
    schedule = solve(two_buses(twins)).schedule
    assert schedule.flows[0] == approx(flows)
    assert schedule.line_prices[0] == approx(prices)
    assert schedule.bus_prices[0, :2] == approx([10, 30])


def test_a_line_as_large_as_the_unit_behind_it_is_worth_nothing():
    schedule = solve(two_buses([Line("AB", "A", "B", 0.1, 60)], cheap=Unit("Cheap", 0, 60, b=10, bus="A"))).schedule
    assert schedule.line_prices[0] == approx([0])
    assert schedule.bus_prices[0] == approx([30, 30])


def test_a_network_too_large_to_probe_says_that_its_prices_are_one_set_of_many(monkeypatch):
    monkeypatch.setattr(probing, "_MOST_ENTRIES", 0)
    result = solve(two_buses([Line("AB", "A", "B", 0.1, 60)], cheap=Unit("Cheap", 0, 60, b=10, bus="A")))
    assert "may save less than is shown" in result.messages[0]


def test_a_line_that_is_just_full_prices_the_next_mwh_but_would_save_nothing():
    schedule = solve(two_buses([Line("AB", "A", "B", 0.1, 100)])).schedule
    assert schedule.bus_prices[0] == approx([10, 30])
    assert schedule.line_prices[0] == approx([0])


def test_a_line_that_is_just_full_limits_what_another_would_save():
    units = [Unit(f"G{bus}", 0, 200, b=price, bus=bus) for bus, price in zip("ABC", (10, 20, 50), strict=True)]
    chain = [Line("AB", "A", "B", 0.1, 60), Line("BC", "B", "C", 0.1, 60)]
    schedule = solve(Case(units, [100], network=Network([Bus("A"), Bus("B"), Bus("C", 1)], chain))).schedule
    assert schedule.line_prices[0] == approx([0, 30])


def test_a_line_out_of_service_carries_nothing():
    schedule = solve(with_line(three_buses((300, 300)), 1, online=(True, False))).schedule
    assert schedule.flows[:, 1] == approx([500 / 3, 0])
    assert schedule.flows[1] == approx([200, 0, 300])


def test_a_store_beyond_the_line_fills_while_the_line_has_room():
    store = Store("Battery", 50, 50, 100, energy_initial=0, bus="B")
    schedule = solve(two_buses([Line("AB", "A", "B", 0.1, 60)], (40, 100), storage=[store])).schedule
    assert schedule.storage_output[:, 0] == approx([-20, 20])


def test_with_no_schedule_the_line_is_named():
    result = solve(three_buses((300, 450), weakest=100))
    (cause,) = result.diagnosis.causes
    assert result.diagnosis.imbalance == approx([0, 150], abs=1e-4)
    assert (cause.kinds, cause.places) == (("line",), (Place("limit", line=1),))
    assert "1-3 may carry 100 MW, but the load needs 150 MW from bus 1 to bus 3 in hour 2" in cause.message
    assert result.diagnosis.shedding_helps


def test_a_minimum_that_no_line_can_take_is_not_put_down_to_the_load():
    result = solve(two_buses([Line("AB", "A", "B", 0.1, 60)], cheap=Unit("Cheap", 80, 200, b=10, bus="A")))
    assert "sends 80 MW from bus A to bus B in hour 1: 20 MW more" in result.messages[0]
    assert not result.diagnosis.shedding_helps


def test_too_little_capacity_is_told_beside_the_line():
    result = solve(two_buses([Line("AB", "A", "B", 0.1, 60)], (300, 450)))
    assert [cause.kinds for cause in result.diagnosis.causes] == [("line",), ("capacity",)]


def test_a_search_that_runs_out_of_time_names_the_line_in_its_way(monkeypatch):
    def search(case, monitor):
        yield NearMiss(np.full((1, 3), 150.0))
        raise Stopped

    monkeypatch.setattr("dispatchdesk.solvers.optimal.optimal", search)
    result = solve(three_buses())
    assert result.status is Status.STOPPED
    assert "1-3 may carry 240 MW, but the nearest plan found sends 250 MW" in result.messages[1]


@pytest.mark.parametrize("method", ["cqp", "lambda"])
def test_the_hourly_methods_refuse_limits_by_name(method):
    with pytest.raises(CaseError, match=r"line limits \(network\)"):
        solve(three_buses(), method)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_line(with_line(three_buses(), 1, online=False), 2, online=False), "bus '3' is cut off"),
        (with_line(with_line(three_buses((9, 9)), 0, online=(True, False)), 1, online=False), "in hour 2"),
        (with_line(three_buses(), 0, to_bus="22"), "'22', which is not among the buses; the nearest name is '2'"),
        (with_line(three_buses(), 0, reactance=0), "Line '1-2': the reactance is 0"),
        (with_line(three_buses(), 0, limit=-1), "cannot be negative"),
        (replace(three_buses(), storage=[Store("S", 1, 1, 1)]), "Store 1 (S): its bus is missing"),
        (replace(three_buses(), network=Network([Bus("1"), Bus("2")], [Line("L", "1", "2", 1)])), "add up to more"),
    ],
)
def test_a_bad_network_is_refused_with_its_cause(case, words):
    assert words in " ".join(finding.message for finding in check_case(case) if finding.is_error)


def test_reactances_that_cancel_are_refused():
    with pytest.raises(CaseError, match="cancel each other"):
        solve(two_buses([Line("1", "A", "B", 0.1, 60), Line("2", "A", "B", -0.1)]))


def test_held_hours_keep_their_prices_by_bus():
    first = solve(with_line(three_buses((450, 450)), 1, from_bus="3", to_bus="1"))
    again = solve(replace(holding(first, 1), load=(450, 300)))
    assert again.schedule.bus_prices == approx(np.array([[27, 36, 45], [20, 20, 20]]))


def convex_case(seed, **size):
    case, known = random_case(seed, PLANNING, **size)
    return wired(with_energy(case, seed, known, ("stores", "budgets", "unserved")) if seed % 2 else case, seed, known)


def test_every_feasible_network_is_solved_and_proven_on_each_path(monkeypatch):
    congested = 0
    for seed in range(24):
        monkeypatch.setattr(ordering, "_FEWEST_LOOSE", 1 if seed % 4 < 2 else 99)
        by_unit = property(lambda own, is_wanted=seed % 3: is_wanted and not own.has_B)
        monkeypatch.setattr(ordering.Pattern, "orders_by_unit", by_unit)
        result = solve(convex_case(seed))
        assert (result.status, result.algorithm) == (Status.OPTIMAL, "interior point"), seed
        audit_lines(result)
        congested += result.schedule.line_prices.any()
    assert congested > 8


def test_the_general_path_keeps_the_lines_too(general_path):
    for seed in range(6):
        result = solve(convex_case(seed, units=4, periods=3))
        assert result.status is Status.OPTIMAL
        audit_lines(result)


def test_prices_of_buses_and_lines_match_finite_differences():
    compared, step = 0, 1e-3
    for seed in range(12):
        case, known = random_case(seed, ("ramps", "linear", "points"), units=5, periods=1)
        case = wired(case, seed, known)
        result = solve(case)
        if not result.schedule.line_prices.any() or any(line.name == "Twin" for line in case.network.lines):
            continue
        full, dearest = int(result.schedule.line_prices.argmax()), int(result.schedule.bus_prices.argmax())
        wider = with_line(case, full, limit=case.network.lines[full].limit + step)
        saved = (result.total_cost - solve(wider).total_cost) / step / case.period_hours
        drawing = Unit("More load", -step, -step, bus=case.network.buses[dearest].name)
        dearer = (solve(replace(case, units=(*case.units, drawing))).total_cost - result.total_cost) / step
        assert result.schedule.line_prices.max() == approx(saved, rel=1e-2), seed
        assert result.schedule.bus_prices.max() == approx(dearer / case.period_hours, rel=1e-2), seed
        compared += 1
    assert compared > 2


def test_starts_and_stops_agree_with_trying_them_all(rows_as_needed):
    outcomes = set()
    for seed in range(12):
        case = wired(random_fleet(seed, 2, 3, (*RULES, "twins")), seed)
        result, least = solve(case), exhaustive_cost(case)
        assert result.total_cost == (least and approx(least, rel=1e-5)), seed
        is_named = result.diagnosis and "line" in result.diagnosis.causes[0].kinds
        outcomes.add((result.status, bool(is_named or (result.schedule and result.schedule.line_prices.any()))))
    assert {(Status.OPTIMAL, True), (Status.INFEASIBLE, True)} <= outcomes


def test_twins_on_different_buses_are_not_pooled():
    twin = Unit("Far", 50, 100, b=10, c=100, commitment=Commitment(), bus="A")
    case = two_buses([Line("AB", "A", "B", 0.1, 40)], cheap=twin)
    result = solve(replace(case, units=(twin, replace(twin, name="Near", bus="B"))))
    assert result.status is Status.OPTIMAL
    assert result.schedule.dispatch[0] == approx([0, 100])


def test_windows_keep_the_lines_and_their_prices(short_windows):
    cheap = Unit("Cheap", 20, 200, b=10, commitment=Commitment(start_cost=5, initial_hours=1), bus="A")
    result = solve(two_buses([Line("AB", "A", "B", 0.1, 60)], (100, 50) * 6, cheap))
    assert "by windows" in result.algorithm
    assert result.status is Status.OPTIMAL
    assert result.schedule.line_prices[:, 0] == approx([20, 0] * 6)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_valve_points_and_zones_keep_the_lines(seed, rows_as_needed):
    case, known = rough_case(seed, 3, 2)
    result = solve(wired(case, seed, known), time_limit=20)
    assert result.status is Status.OPTIMAL
    audit_lines(result)
