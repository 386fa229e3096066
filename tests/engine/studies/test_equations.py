import ast
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Losses, Unit, solve
from dispatchdesk.studies.equations.sheet import Style
from dispatchdesk.studies.equations.stages import stages_of
from dispatchdesk.studies.steps import from_own_start, iteration_table, steps_of
from tests.support.cases import example

WOOD, SAADAT = example("wood_3"), example("saadat_3")
LINEAR = (Unit("Base", 0, 100, b=10), Unit("Peak", 0, 100, b=30), Unit("Curved", 10, 60, a=0.05, b=12))
CASES = {
    "no losses": WOOD,
    "on a maximum": replace(WOOD, load=(1150,)),
    "losses": SAADAT,
    "losses and a limit": replace(SAADAT, load=(215,)),
    "only B0": replace(SAADAT, losses=Losses(None, (0.02, -0.01, 0.03), 1.5)),
    "linear costs": Case((*LINEAR, Unit("Fixed", 5, 5, b=1)), (200,)),
    "forty units": replace(example("paper_40"), load=example("paper_40").load[:1]),
    "ramps": replace(WOOD, load=(700, 900), units=(replace(WOOD.units[0], ramp_up=20), *WOOD.units[1:])),
}


def number(text):
    return float(text.replace("−", "-"))


def on_a_calculator(working):
    assert re.fullmatch(r"[\d.+−×/() ]+", working)
    return eval(compile(ast.parse(working.replace("−", "-").replace("×", "*"), mode="eval"), "working", "eval"))


def check(result, period, decimals, positions=(0, 1, -2, -1)):
    """Each line comes to its result, and the results are the solver's own. Gives all the remarks."""
    steps, remarks, last_digit = steps_of(result, period), [], 10.0**-decimals
    mismatches = iteration_table(result, period)[3].values
    for position in {position % len(steps) for position in positions}:
        step = steps[position]
        outputs = {f"P({unit.name})": power for unit, power in zip(result.case.units, step.dispatch[0], strict=True)}
        for stage in stages_of(result.case, steps, position, Style(decimals)):
            price = steps[position + (stage.title == "Next λ")].price[0]
            recorded = {**outputs, "λ": price, "ΔP": mismatches[position]}
            for line in stage.equations:
                remarks.append(line.remark)
                if line.working:
                    assert on_a_calculator(line.working) == approx(number(line.result), abs=0.5001 * last_digit), line
                if line.symbol in recorded:
                    shown = line.remark.split()[1] if line.remark.startswith("→") else line.result
                    assert number(shown) == approx(recorded[line.symbol], abs=0.51 * last_digit), line
    assert not [remark for remark in remarks if "short of its equation" in remark]
    return " ".join(remarks)


@pytest.mark.parametrize("method", ["lambda", "cqp", "optimal"])
@pytest.mark.parametrize("name", CASES)
def test_the_numbers_compute_to_what_is_shown(name, method):
    result = solve(CASES[name], method)
    remarks = [check(result, len(result.case.load) - 1, decimals) for decimals in (1, 5)][-1]
    if method != "optimal":
        limit = {"on a maximum": "→ 400.00000 MW, its maximum", "ramps": "as far as it can ramp"}.get(name, "")
        assert limit in remarks


@pytest.mark.parametrize("name", ["on a maximum", "losses", "linear costs"])
def test_any_start_ends_in_the_same_outputs(name):
    result = solve(CASES[name], "lambda")
    for start in (8.0, 0.0, -50.0, 1e15, -1e15):
        again = from_own_start(result, 0, start)
        steps = steps_of(again, 0)
        assert steps[0].price[0] == start
        assert steps[-1].dispatch == approx(result.schedule.dispatch, abs=1e-6)
        assert len(steps) < (50 if name == "linear costs" else 12)
        assert again.schedule is result.schedule
        check(again, 0, 3, (0, 1, -1) if abs(start) < 1e3 else (1,))


def test_an_own_start_cannot_meet_a_load_that_is_out_of_reach():
    result = solve(example("slow_ramps"), "lambda")
    steps = steps_of(from_own_start(result, 13, -3.0), 13)
    assert np.array_equal(steps[-1].dispatch, steps_of(result, 13)[-1].dispatch)
    assert "No λ was found" in stages_of(result.case, steps, len(steps) - 1, Style())[-1].remark
