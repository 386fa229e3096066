"""However a known table's columns are renamed, reordered or added to, the case is right or there is a question."""

import random
from dataclasses import replace

import pytest

from dispatchdesk import ImportOptions, Unit
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.survey import survey_files
from tests.support.effort import seeds

UNITS = (
    Unit("Ash", 100, 500, a=0.007, b=7, c=240, ramp_up=80, ramp_down=120),
    Unit("Elm", 50, 200, a=0.0095, b=10, c=200, ramp_up=50, ramp_down=90),
    Unit("Oak", 80, 300, a=0.009, b=8.5, c=220, ramp_up=65, ramp_down=100),
    Unit("Yew", 20, 120, a=0.0075, b=12, c=190, ramp_up=50, ramp_down=90),
)
KNOWN = {
    "name": ["Name", "Unit", "Generator"],
    "p_min": ["Pmin", "Minimum (MW)", "min_output", "Lower limit"],
    "p_max": ["Pmax", "Maximum (MW)", "max_output", "Capacity"],
    "a": ["a", "Quadratic cost", "a ($/MW²h)", "c2"],
    "b": ["b", "Linear cost", "b ($/MWh)", "c1"],
    "c": ["c", "No-load cost", "c ($/h)", "c0"],
    "ramp_up": ["Ramp up", "RU", "ramp_up (MW/h)"],
    "ramp_down": ["Ramp down", "RD", "ramp_down (MW/h)"],
}
MEASURES = {
    "p_min": "MW",
    "p_max": "MW",
    "a": "€/MW^2h",
    "b": "€/MWh",
    "c": "€/h",
    "ramp_up": "MW/h",
    "ramp_down": "MW/h",
}
STRANGE = ["Kerroin", "Wartość", "Nilai", "Együttható", "Zeta", "Col 7", "Параметр", "Thing", "Var_x", "Değer"]
EXTRA = {
    "Bus": [4, 9, 2, 7],
    "Built": [1988, 2004, 1975, 2011],
    "Max level (m)": [410, 420, 380, 395],
    "Capacity (MWh)": [900, 800, 700, 650],
    "Investment cost ($/kW)": [900, 1200, 700, 650],
    "Owner": ["East", "West", "East", "West"],
    "Forced outage (%)": [4, 6, 5, 8],
    "Qmax (Mvar)": [200, 90, 130, 50],
    "Levy ($/MWh)": [1, 2, 1, 3],
    "Score": [3, 71, 15, 9],
    "Minimum load price": [30, 31, 35, 28],
}
LOAD = (410.0, 395.0, 402.0, 480.0, 590.0, 655.0, 700.0, 640.0)
BESIDE_LOAD = {
    "Wind": [5, 90, 3, 40, 100, 7, 60, 20],
    "Solar (MW)": [0, 0, 0, 0, 10, 40, 70, 90],
    "Load shed": [0, 0, 0, 0, 0, 5, 9, 0],
    "Price ($/MWh)": [31, 30, 30, 35, 44, 58, 66, 51],
    "Temperature (°C)": [4, 3, 3, 5, 8, 11, 13, 14],
    "Exports": [120, 125, 110, 100, 90, 95, 130, 140],
}


def outcome_of(tmp_path, columns, options):
    lines = [[header for header, _ in columns], *zip(*(values for _, values in columns), strict=True)]
    (tmp_path / "table.csv").write_text("\n".join(",".join(map(str, line)) for line in lines), "utf-8")
    return interpret(survey_files([tmp_path / "table.csv"]), options)


def fleet_columns(chance):
    style, strange = chance.randrange(12), chance.sample(STRANGE, len(KNOWN))
    headers = {key: names[style % len(names)] for key, names in KNOWN.items()}
    # With no word or unit of measure left on either ramp, nothing shows that the table had any.
    for key in chance.sample(sorted(MEASURES), chance.choice([0, 1, 1, 2, 3])):
        is_bare = chance.random() < 0.5 and key != "ramp_down"
        headers[key] = strange.pop() + ("" if is_bare else f" ({MEASURES[key]})")
    prefix = chance.choice(["", "", "", "Gen_"])
    columns = [(prefix + header, [getattr(unit, key) for unit in UNITS]) for key, header in headers.items()]
    columns += [(prefix + header, EXTRA[header]) for header in chance.sample(sorted(EXTRA), chance.randrange(4))]
    chance.shuffle(columns)
    return columns, {prefix + header: key for key, header in headers.items()}


@pytest.mark.parametrize("seed", seeds(4))
def test_a_fleet_is_right_at_once_or_after_true_answers(tmp_path, seed):
    chance, asked = random.Random(seed), 0
    for _ in range(60):
        columns, truth = fleet_columns(chance)
        options, outcome = ImportOptions(), outcome_of(tmp_path, columns, ImportOptions())
        asked += not outcome.is_settled
        for _ in range(len(columns)):
            if outcome.questions:
                options = true_answer(outcome.questions[0], truth, options)
                outcome = outcome_of(tmp_path, columns, options)
        assert outcome.is_settled, (columns, outcome.problems, outcome.questions)
        assert tuple(replace(unit, group="") for unit in outcome.case.units) == UNITS, (columns, options)
        assert not outcome.case.load
    assert 10 < asked < 55


def true_answer(question, truth, options):
    true = [*(f"{header}={key}" for header, key in truth.items()), "table.csv=units"]
    true += [header for header, key in truth.items() if key == "a"]
    true += [choice for choice in question.choices if choice.endswith("=ignore") and choice[:-7] not in (*truth, "*")]
    choice = next((choice for choice in question.choices if choice in true), None)
    assert choice, f"No true answer is offered: {question}"
    return question.answered(options, choice)


def test_a_load_is_right_or_a_question(tmp_path):
    chance, settled = random.Random(0), 0
    for _ in range(150):
        header = chance.choice(["Load", "Demand (MW)", "System load", "MW", *STRANGE[:4], None])
        columns = [(chance.choice(["Hour", "Period", "t"]), range(1, 9)), *([(header, LOAD)] if header else [])]
        others = sorted(BESIDE_LOAD.keys() - (set() if header else {"Exports"}))
        columns += [(name, BESIDE_LOAD[name]) for name in chance.sample(others, chance.randrange(not header, 4))]
        chance.shuffle(columns)
        outcome = outcome_of(tmp_path, columns, ImportOptions())
        assert outcome.questions or (header and outcome.case.load == LOAD), (columns, outcome.problems)
        settled += outcome.is_settled
    assert settled > 60
