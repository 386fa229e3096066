"""Every number in a lesson's answers is recomputed, in order, and so are the figures that its text quotes."""

import re
from dataclasses import replace

import numpy as np
from pytest import approx

from dispatchdesk import solve
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk.studies.methods import try_methods
from dispatchdesk.studies.steps import from_own_start, iteration_table
from dispatchdesk.verify.explain.holds import Hold
from dispatchdesk_resources import LESSONS, manual_folder
from tests.support.cases import example

EQUAL_COSTS, WHO_RUNS, BY_BUS = ((manual_folder() / lesson.page).read_text("utf-8") for lesson in LESSONS)
FIGURES = r"\bG\d|\b[\dA-E]-[\dA-E]\b|(?<=bus )\w\b|\d+(?:,\d{3})*(?:\.\d+)?"


def check_answers(lesson, expected):
    answers = re.findall(r"</summary>(.*?)</details>", lesson, re.DOTALL)
    assert len(answers) == lesson.count("**Exercise")
    for answer, values in zip(answers, expected, strict=True):
        printed = re.findall(FIGURES, answer)
        pairs = zip(values, printed, strict=True)
        assert [v if isinstance(v, str) else f"{v:,.{len(text.partition('.')[2])}f}" for v, text in pairs] == printed


def names(case, units):
    return [case.units[unit].name for unit in np.flatnonzero(units)]


def steps(result):
    return {column.heading: column.values for column in iteration_table(result, 0)}


def with_line(case, name, **changes):
    lines = tuple(replace(line, **changes) if line.name == name else line for line in case.network.lines)
    return replace(case, network=replace(case.network, lines=lines))


def test_equal_incremental_costs():
    wood = example("wood_3")
    light, busy = solve(replace(wood, load=[700])).schedule, Reading(solve(replace(wood, load=[1150])))
    from_9, from_20 = (steps(from_own_start(solve(wood, "lambda"), 0, start)) for start in (9, 20))
    lossy, price = steps(solve(example("saadat_3"), "lambda")), "λ ($/MWh)"
    day, slow = try_methods(example("paper_day")), try_methods(example("slow_ramps"))
    best, paper, dead_end = day[0].result.total_cost, day[1].free_costs(0), slow[2].result.diagnosis
    outputs, response = [from_9[f"G{n} (MW)"][0] for n in (1, 2, 3)], sum(1 / (2 * unit.a) for unit in wood.units)
    answers = [
        [light.price[0], "G2", light.dispatch[0, 1]],
        [*names(wood, busy.holds[0] == Hold.MAXIMUM), busy.schedule.price[0]],
        [*outputs, from_9["Mismatch (MW)"][0], 1, response, from_9[price][1]],
        [from_20[price][1], len(from_20[price])],
        [*lossy[price][[0, -1]], lossy["Losses (MW)"][-1], "G1", lossy["G1 (penalty factor)"][-1]],
        [np.nanmin(paper), np.nanmax(paper), day[1].result.total_cost - best],
        [dead_end.causes[0].period + 1, dead_end.imbalance.sum(), slow[0].result.total_cost - best],
    ]
    check_answers(EQUAL_COSTS, answers)
    assert all(from_20[f"{unit.name} (MW)"][0] == unit.p_max for unit in wood.units)
    assert f"the day cost {best:,.2f} $" in EQUAL_COSTS
    assert f"the load is {wood.load[0]:g} MW" in EQUAL_COSTS
    for unit in wood.units:
        assert f"| {unit.name} | {unit.p_min:g} to {unit.p_max:g} | {unit.b:g} + {2 * unit.a:g}·P |" in EQUAL_COSTS


def test_which_units_to_run():
    case = example("wood_4")
    listed, best = solve(example("wood_4_listed")).schedule, solve(case).schedule
    average = {unit.name: unit.b + unit.c / unit.p_max for unit in case.units}
    ranked = sorted(case.units, key=lambda unit: average[unit.name])
    capacity = np.cumsum([unit.p_max for unit in ranked])
    needed = [[unit.name for unit in ranked[: np.searchsorted(capacity, load) + 1]] for load in case.load]
    assert all(set(wanted) <= set(names(case, runs)) for wanted, runs in zip(needed, listed.running, strict=True))
    assert [hour for hour, wanted in enumerate(needed, 1) if "G1" in wanted] == [3]
    assert [hour for hour, wanted in enumerate(needed, 1) if wanted == ["G3"]] == [6, 7]
    g1, g2, _, g4 = case.units
    g1_hours, peak = np.flatnonzero(listed.running[:, 0]) + 1, int(np.argmax(case.load))
    from_g1, from_g4 = (unit.c + unit.b * 50 for unit in (g1, g4))
    assert [listed.dispatch[peak, 0], best.dispatch[peak, 3]] == approx([50, 50])
    starts, needless = g1.commitment.start_cost - g4.commitment.start_cost, (listed.cost - best.cost)[peak + 1 :].sum()
    saving = listed.total_cost - best.total_cost
    assert starts + needless - (from_g4 - from_g1) == approx(saving)
    answers = [
        [*(part for unit in ranked for part in (unit.name, average[unit.name])), *needed[peak]],
        [g1_hours[0], g1_hours[-1], g1.commitment.min_up],
        [g2.commitment.min_down, *(hour for hour in (5, 8) if "G2" in needed[hour - 1])],
        [*names(case, best.running[peak] & ~listed.running[peak]), best.total_cost, saving],
        [from_g1, "G1", from_g4, "G4", from_g4 - from_g1, "G1", starts, len(g1_hours) - 1, needless],
    ]
    check_answers(WHO_RUNS, answers)
    assert f"day cost {listed.total_cost:,.2f} $" in WHO_RUNS
    assert all(f"{unit.c:g} + {unit.b:g}·P from {unit.name}" in WHO_RUNS for unit in (g1, g4))
    assert f"peak of {max(case.load):g} MW" in WHO_RUNS
    for unit, rules in ((unit, unit.commitment) for unit in case.units):
        assert f"| {unit.name} | {unit.p_max:g} | {unit.c:g} + {unit.b:g}·P |" in WHO_RUNS
        assert f"| {unit.name} | {rules.min_up:g} | {rules.min_down:g} | {rules.start_cost:,g} |" in WHO_RUNS


def test_why_prices_differ_by_bus():
    three, five = example("three_buses"), example("pjm_5")
    held, free = solve(three).schedule, solve(with_line(three, "1-3", limit=None)).schedule
    more = solve(replace(three, load=[451])).schedule.dispatch[0] - held.dispatch[0]
    eased = solve(with_line(three, "1-3", limit=241)).schedule.dispatch[0] - held.dispatch[0]
    (g1, g2, g3), (one, two, third) = held.dispatch[0], held.bus_prices[0]
    pjm, cut = solve(five).schedule, solve(with_line(five, "D-E", online=False)).schedule
    unlimited = solve(with_line(with_line(five, "A-B", limit=None), "D-E", limit=None))
    full, full_instead = (five.network.lines[own.line_prices[0].argmax()].name for own in (pjm, cut))
    dearest = pjm.bus_prices[0].argmax()
    extra = pjm.total_cost - unlimited.total_cost
    answers = [
        [free.dispatch.max(), free.price[0], "1-3", free.flows[0, 1]],
        [g3 - free.dispatch[0, 2], "G1", "G2", (g1 + g2) / 2, "G3", g3, held.total_cost, free.total_cost],
        ["G3", more[2], "1", -more[:2].sum(), more[2], two, one, third],
        [-eased[2], "G3", "1", -eased[2], two, one, held.line_prices[0, 1]],
        [full, pjm.dispatch[0, 4], extra, five.network.buses[dearest].name, pjm.bus_prices[0, dearest]],
        [cut.total_cost, cut.dispatch[0, 4], full_instead],
    ]
    check_answers(BY_BUS, answers)
    assert f"{one:.0f} $/MWh at bus 1 and {two:.0f} $/MWh at bus 2" in BY_BUS
    assert f"would cost {unlimited.total_cost:,.0f} $" in BY_BUS
    assert all(f"costs {unit.a:g}·P² $ an hour" in BY_BUS for unit in three.units)
    assert f"all {three.load[0]:g} MW of load" in BY_BUS
    assert f"whose limit is {three.network.lines[1].limit:g} MW" in BY_BUS
    assert f"at {five.units[4].b:g} $/MWh, and could give {five.units[4].p_max:g} MW" in BY_BUS


def test_a_comparison_tells_a_refusal_without_the_names_of_keys():
    case = example("valve_3")
    case = replace(case, units=[replace(case.units[0], name="Old (oil)")], load=[300])
    refusals = {trial.verdict(0) for trial in try_methods(case)[1:]}
    assert refusals == {"it cannot honour valve points, as in Old (oil). The optimal method can."}
