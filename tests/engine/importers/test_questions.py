"""Every option that a message names leads on. A message that no scene here brings up fails the last test."""

import ast
import inspect
import re
import traceback
from dataclasses import fields, replace
from datetime import date
from pathlib import Path

import pytest

from dispatchdesk import CaseError, ImportOptions, importers
from dispatchdesk.cli import main
from dispatchdesk.importers.interpreting import interpret
from dispatchdesk.importers.messages import without_advice
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.survey import survey_files
from tests.support.networks import FIVE_BUSES_IN_CELLS

FLEET = "Name,Type,Pmax,Cost\nG,Gas,200,50\nRidge,Wind,80,0\n"
LOAD = "Time,Load\n2027-07-20 23:00,150\n2027-07-21 00:00,160\n"
IN_UTC = "Time (UTC),Ridge\n" + "".join(f"2027-07-{20 + n // 24} {n % 24}:00,{n}\n" for n in range(18, 28))
STARTS = "Name,Pmax,Cost,Min down time,Hot start cost,Cold start cost"
NETWORK = """mpc.baseMVA = 100;
mpc.bus = [1 3 50 0 0 0 1 1 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0];
mpc.gencost = [2 40 0 2 20 0];
"""
COMMITTING = {"commitment": True}
STORING = {"storage": True}
NETWORKED = {"lines": True}
LINES = "From,To,X\n1,2,0.1\n"
STORES = "Name,Charge (MW),Discharge (MW),Energy (MWh)\nCell,5,5,200\n"
# The files, the options that they are read with, and a value for each option that their notes and errors name.
SCENES = [
    (["Hour,Forecast,Actual\n1,100,101\n2,250,240\n"], {}, {}),
    (["Hour,Load,Load\n1,900,800\n2,910,700\n"], {"columns": ("Load",)}, {}),
    (["Hour,Load\n1,900\n2,910\n"], {"columns": ("Demand",)}, {}),
    (["Solar (MW)\n0\n5\n9\n"], {}, {"period_minutes": 30}),
    (["Wind by hour\nDate,1,2,3,4,5,6\n2027-04-13,1,2,3,4,5,7\n"], {}, {}),
    (["Time,Load\n01/02/2027 00:00,5\n01/02/2027 01:00,6\n"], {}, {"dates": "day-first"}),
    (["Time,Load\n01/02/2027 00:00,5\n01/02/2027 01:00,6\n"], {"last_day": date(2027, 3, 1)}, {}),
    (["Period,Load\n1,5\n2,6\n"], {}, {"period_minutes": 30}),
    (["Load\n5\n6\n"], {}, {"period_minutes": 30}),
    ([FLEET, "Hour,Load (%)\n1,50\n2,60\n"], {}, {"peak_percent": 80}),
    (["Load\n5\n6\n\n7\n8\n"], {"period_minutes": 60}, {}),
    (["Hour,Series,MW\n1,A,5\n1,B,6\n2,A,7\n2,B,9\n"], {}, {}),
    (["Hour,Type,Load\n1,Forecast,5\n3,Forecast,6\n1,Actual,7\n2,Actual,9\n3,Actual,8\n"], {}, {}),
    (["Hour,Load\n1,5\n2,\n3,7\n"], {}, {"fill_gaps": True}),
    (["Hour,Load\n1,5\n2,6\n", "Hour,Load\n1,7\n2,8\n"], {}, {}),
    (["Hour,Load\n1,5\n2,6\n"], {"table": "elsewhere"}, {}),
    (["Hour;Load\n1;1,234\n2;1,250\n"], {}, {}),
    (["Hour\tLoad\n1\t1.234\n2\t1.250\n"], {}, {"decimal": "comma"}),
    (["Name,Pmax,Cost\nCafé,5,3\n".encode("cp1252")], {}, {"encoding": "cp1251"}),
    (["Name,Pmax,Cost\nCafé,5,3\n".encode("cp1252")], {"encoding": "ascii"}, {"encoding": "cp1252"}),
    (["B x 10^4\n1.4,0.2\n0.2,0.6\n"], {}, {}),
    (["B in per unit\n0.014,0.002\n0.002,0.006\n"], {}, {}),
    (["Pmax = [260 170];\nb = [8 9];\nB = [1 0; 0 2] * 1e-5;\nbasemva = 100;\n"], {}, {"base_mva": 100}),
    ([NETWORK], {}, COMMITTING),
    (["Name,Pmax,Cost,Min up time\nA,5,2,3\n"], {}, COMMITTING),
    (["Name,Pmax,Cost,Status\nA,5,2,1\nB,5,2,0\n"], COMMITTING, {}),
    ([f"{STARTS}\nA,5,2,3,10,20\n"], COMMITTING, {}),
    ([f"{STARTS}\nA,5,2,3,10,20\n"], COMMITTING | {"start_cost": "warm"}, {}),
    ([f"{STARTS},Start cost\nA,5,2,3,10,20,7\n"], COMMITTING | {"start_cost": "hot"}, {}),
    ([f"{STARTS},Cold start hours\nA,5,2,3,10,20,2\n"], COMMITTING, {"cold_hours": "after-stop"}),
    ([f"{STARTS},Cold start hours\nA,5,2,3,10,20,6\n"], COMMITTING, {"cold_hours": "after-min-down"}),
    ([f"{STARTS},Cold start hours\nA,5,2,3,10,20,2\nB,5,2,3,10,20,6\n"], COMMITTING, {}),
    (["Name,Pmax,Linear (MMBtu/MWh)\nA,100,9\n"], {}, {"curves": "money"}),
    (["Name,Pmax,P1,HR1,P2,HR2\nA,100,50,10,100,11\n"], {}, {"curves": "money"}),
    (["Name,Pmax,Heat rate\nA,100,9\n"], {}, {}),
    (["Name,Pmax,Linear,Fuel price\nA,100,9,2\n"], {}, {"curves": "money", "fuels": True}),
    (["Name,Pmax,Heat rate,Fuel price\nA,100,9,2\n"], {}, {"fuels": True}),
    (["Name,Pmax,a,b,c,Cost\nA,100,0.01,9,100,2\n"], {"quadratic": "a"}, {"curves": "money"}),
    (["Name,Pmax,Efficiency,Fuel price\nA,100,0.4,9\n"], {}, {}),
    (["Name,Pmax,a,b,c\nA,100,0.01,9,100\n"], {}, {"quadratic": "c"}),
    (["Name,Pmax,a,b,c\nA,100,2,9,3\n"], {}, {}),
    (["Name,Pmax,a,b,c\nA,100,2,9,3\n"], {"quadratic": "z"}, {}),
    (["Name,Pmax,Cost,Ramp\nA,100,9,0.01\n"], {}, {"ramp_unit": "share/h"}),
    (["Name,MW1,Price1,MW2,Price2\nA,40,10,60,20\n"], {}, {}),
    (["Name,Pmax,MW1,Price1,MW2,Price2,MW3,Price3\nA,100,20,10,30,20,50,30\n"], {}, {"blocks": "ends"}),
    (["Name,Pmax,Cost,Levy ($/MWh),Duty ($/h)\nA,100,9,1,2\n"], {}, {}),
    (["Name,Pmax,Pmax,Cost\nA,100,110,9\n"], {}, {}),
    (["X,10,100\nY,20,200\n"], {}, {}),
    ([FLEET, LOAD, "Hour,Ridge\n1,40\n2,50\n", "Hour,Ridge\n1,30\n2,20\n"], {}, {}),
    ([FLEET, LOAD, "Hour,Unit,Outage\n1,G,40\n2,G,50\n"], {}, {}),
    ([FLEET, LOAD, "Hour,Unit,MW\n1,G,140\n1,H,9\n2,G,150\n2,H,9\n"], {}, {}),
    ([FLEET, LOAD, "Hour,Area,Ridge\n1,N,40\n1,S,9\n2,N,50\n2,S,9\n"], {}, {}),
    ([FLEET.replace("80", "120"), LOAD, "Hour,Ridge\n1,40\n2,50\n"], {}, {"forecast_unit": "percent"}),
    ([FLEET, LOAD, IN_UTC], {}, {"forecast_shift": 2}),
    ([FLEET, LOAD.replace("Time", "Time (CET)"), IN_UTC], {}, {}),
    ([FLEET, LOAD, "Hour,Breeze\n1,40\n2,50\n"], {}, {}),
    ([FLEET, LOAD, "Hour,Ridge\n1,400\n2,500\n"], {}, {}),
    ([FLEET, LOAD, "Hour,Ridge\n1,0.4\n2,0.5\n"], {}, {"forecast_unit": "MW"}),
    ([STORES], {}, STORING),
    ([FLEET, STORES], {}, STORING),
    (["Name,Power (MW),Energy (MWh),Cost\nQuarry,5,20,1\n"], {}, STORING),
    (["Name,Pmax,Cost,Storage (MWh)\nG,9,5,\nBattery,5,0,20\n"], {}, STORING),
    (["Name,Pmax,Cost,Storage (MWh)\nG,9,5,\nQuarry,5,1,20\n"], {}, STORING),
    (["Name,Power (MW),Energy (MWh),Initial SoC\nCell,5,200,50\n"], STORING, {}),
    (["Name,Power (MW),Power (MW),Energy (MWh)\nCell,5,6,200\n"], STORING, {}),
    ([LINES], {}, NETWORKED),
    ([FLEET, LINES], {}, NETWORKED),
    ([FIVE_BUSES_IN_CELLS], {}, NETWORKED | {"period_minutes": None}),
    ([NETWORK.replace("40 0 2", "0 0 2") + "mpc.branch = [1 1 0 1 0 0 0 0 0 0 0];"], {}, NETWORKED),
    (["From,To,X\n1,2,30\n"], NETWORKED, {}),
    (["From,To,X,X,R,R,Tap,Tap\n1,2,0.1,0.1,0,0,1,1\n"], NETWORKED, {}),
    (["From,To,X,Summer rating,Winter rating\n1,2,0.1,80,90\n"], NETWORKED, {}),
    (["Here,There,X\n1,2,0.1\n"], NETWORKED | {"holds": ("lines",)}, {}),
    (["Site,Load\n1,2\n2,5\n"], NETWORKED | {"holds": ("buses",)}, {}),
    (["Bus,kV,Size (MW)\n1,110,2\n2,110,5\n"], NETWORKED, {}),
    ([LINES, "Bus,Load\n1,5\n2,6\n", "Bus,Demand\n1,5\n2,6\n"], NETWORKED, {}),
    (["Hour,Price ($/MWh)\n1,40\n2,50\n"], {}, {}),
    ([FLEET, "Hour,Load,Price\n1,150,40\n2,160,50\n"], {}, {"role": ("Price=price:G",)}),
    ([FLEET, LOAD, "Hour,Price\n1,40\n2,50\n"], {}, {}),
    ([FLEET, LOAD, "Hour,G price\n1,40\n2,50\n"], {}, {"price_unit": "cents/kWh"}),
    ([FLEET, LOAD, "Hour,G price\n1,0.04\n2,0.05\n"], {}, {}),
    (
        [FLEET, LOAD, "Time,Ridge\n2027-07-20 22:00,40\n2027-07-20 23:00,50\n"],
        {},
        {"first_day": date(2027, 7, 20), "last_day": date(2027, 7, 20)},
    ),
]
FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]+)")


class Attempt:
    def __init__(self, paths, options):
        self.options, self.case, self.questions = options, None, ()
        try:
            outcome = interpret(survey_files(paths, options.encoding), options)
        except CaseError as error:
            self.errors, self.notes = [str(error)], ()
            return
        self.case = outcome.case if outcome.is_settled else None
        self.errors, self.notes = [problem.message for problem in outcome.problems], outcome.notes
        self.questions = outcome.questions


def written(folder, contents):
    paths = [folder / f"file{number}.csv" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return paths


def leads_to_a_case(paths, attempt, depth=4):
    if attempt.case is not None or not attempt.questions or not depth:
        return attempt.case is not None
    question = attempt.questions[0]
    answered = (Attempt(paths, question.answered(attempt.options, choice)) for choice in question.choices)
    return any(leads_to_a_case(paths, following, depth - 1) for following in answered)


@pytest.mark.parametrize(("contents", "given", "advised"), SCENES)
def test_each_option_that_a_message_names_leads_on(tmp_path, contents, given, advised):
    paths = written(tmp_path, contents)
    first = Attempt(paths, ImportOptions(**given))
    for question in first.questions:
        assert len(set(question.answers)) == len(question.answers) > 0
        for answer in (*question.choices, *question.answers):
            after = Attempt(paths, question.answered(first.options, answer))
            assert question.prompt not in [other.prompt for other in after.questions], answer
    assert leads_to_a_case(paths, first) or not first.questions
    named = {flag.replace("-", "_") for message in (*first.errors, *first.notes) for flag in FLAG.findall(message)}
    assert named or first.questions
    assert not any("--" in without_advice(message) for message in (*first.errors, *first.notes))
    if named:
        assert named <= advised.keys()
        changes = {"roles" if option == "role" else option: advised[option] for option in named}
        after = Attempt(paths, replace(first.options, **changes))
        assert after.case is not None
        assert after.case != first.case


def test_the_command_takes_each_answer_as_it_is_printed(tmp_path, capsys):
    paths = [*map(str, written(tmp_path, [FLEET, LOAD, "Hour,Breeze\n1,40\n2,50\n"]))]
    assert main(["import", *paths]) == 2
    flag, answer = re.search(r"Choose with (--\S+): .*?'([^']*Ridge)'", capsys.readouterr().err).groups()
    assert main(["import", *paths, flag, answer, "--json"]) == 0
    assert '"p_max_by_period": [40' in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["import", "--help"])
    flags = set(FLAG.findall(capsys.readouterr().out))
    assert {re.sub("^(column|role)s$", r"\1", field.name).replace("_", "-") for field in fields(ImportOptions)} <= flags


def places_in_the_source():
    """Each call that asks, as its file and lines; and each piece of text that names an option."""
    calls, texts = [], set()
    for path in Path(importers.__file__).parent.rglob("*.py"):
        is_for_files = path.stem not in ("options", "messages", "pasted_energy")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))) if is_for_files else ():
            if isinstance(node, ast.Call) and re.search(
                r"(\.ask|\.put|ask_role|ask_column|ask_among)$", ast.unparse(node.func)
            ):
                calls.append((path, range(node.lineno, node.end_lineno + 1)))
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and FLAG.search(node.value):
                texts.add(node.value.rpartition("{}")[2])
    return calls, texts


def test_the_scenes_bring_up_every_such_message(tmp_path, monkeypatch):
    reached, messages, put = set(), [], Log.put

    def watched(log, question):
        reached.update(
            (Path(frame.f_code.co_filename), line) for frame, line in traceback.walk_stack(inspect.currentframe())
        )
        put(log, question)

    monkeypatch.setattr(Log, "put", watched)
    for contents, given, _ in SCENES:
        attempt = Attempt(written(tmp_path, contents), ImportOptions(**given))
        messages += [*attempt.errors, *attempt.notes]
    calls, texts = places_in_the_source()
    assert len(calls) > 20
    assert [(path.name, lines) for path, lines in calls if not any((path, line) in reached for line in lines)] == []
    assert [text for text in texts if not any(text in message for message in messages)] == []
