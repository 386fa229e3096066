import json
from dataclasses import replace
from datetime import time, timedelta

import openpyxl
import pytest

from dispatchdesk import CaseError, Commitment, ImportOptions, check_case
from dispatchdesk.case.fields import STARTS_AND_STOPS, UNIT_FIELDS
from dispatchdesk.case.model import Case
from dispatchdesk.files.casefile import case_to_json
from dispatchdesk.importers.pasted import find_units, read_pasted_units
from dispatchdesk.importers.remembering import recall, remember
from dispatchdesk.importers.survey import survey_files
from dispatchdesk.importers.tables.commitment_words import commitment_role
from tests.support.cases import example

NETWORK = """mpc.baseMVA = 100;
mpc.bus = [1 3 90 0 0 0 1 1 0];
mpc.gen = [1 0 0 0 0 1 100 1 80 10; 1 0 0 0 0 1 100 1 50 5; 1 0 0 0 0 1 100 1 0 0; 1 0 0 0 0 1 100 1 9 0];
mpc.gencost = [2 1500 70 2 20 0; 2 0 0 2 30 0; 2 1500 0 2 0 0; 2 0 0 2 0 0];
mpc.genfuel = {'coal'; 'ng'; 'sync'; 'wind'};
"""


def fleet(headers, *rows):
    lines = [f"{name}\t20\t100\t30\t{row}" for name, row in zip("ABCD", rows, strict=False)]
    return "\n".join([f"Name\tPmin\tPmax\tMarginal cost\t{headers}", *lines]).replace("|", "\t") + "\n"


@pytest.fixture
def rules(read):
    def read_rules(headers, *rows, **options):
        return [unit.commitment for unit in read(fleet(headers, *rows), commitment=True, **options).units]

    return read_rules


@pytest.mark.parametrize(
    "headers",
    [
        "Min Up Time Hr|Min Down Time Hr|Startup cost ($)|Shutdown cost|Initial status (h)|Start-up ramp (MW)|Must run",
        "MUT|MDT|SUC|SDC|IS|SU (MW)|MUST_RUN",
        "MinUpTime|MinDownTime|StartUpCost|ShutDownCost|InitialUpDownTime|StartupLimit|mustrun",
        "Temps minimum de marche (h)|Durée minimale d'arrêt|Coût de démarrage (€)|Coût d'arrêt|État initial|"
        "Puissance max au démarrage|Marche forcée",
        "Tiempo mínimo de encendido|Tiempo mínimo de apagado (h)|Costo de arranque|Coste de parada|Estado inicial|"
        "Rampa de arranque|Despacho obligatorio",
        "Tempo mínimo ligado|Tempo mínimo desligado|Custo de partida (R$)|Custo de desligamento|Condição inicial|"
        "Limite de partida|Operação obrigatória",
        "Mindestbetriebszeit [h]|Mindeststillstandszeit|Anfahrkosten|Abfahrkosten|Anfangszustand|Anfahrrampe|"
        "Zwangseinsatz",
    ],
)
def test_each_language_is_read_and_only_when_asked(read, rules, headers):
    assert rules(headers, "4|2|300|50|-3|40|0", "1|1|0|0|5||1") == [
        Commitment(min_up=4, min_down=2, start_cost=300, stop_cost=50, initial_hours=-3, start_max=40),
        Commitment(min_up=1, min_down=1, start_cost=0, stop_cost=0, initial_hours=5, must_run=True),
    ]
    unasked = read(fleet(headers, "4|2|#REF!|50|-3|40|maybe"))
    assert "--commitment" in read.notes
    assert unasked == read(fleet("Remark", "x"))
    assert "--commitment" not in read.notes


@pytest.mark.parametrize(
    "header",
    [
        "Max up time",
        "Start date",
        "Start time",
        "Min run (MW)",
        "Up cost",
        "Forced outage hours",
        "Must run (MW)",
        "Ton",
    ],
)
def test_headers_that_only_sound_like_it_are_not_read(rules, header):
    assert commitment_role(header) is None
    assert rules(header, "7") == [Commitment()]


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Min up time (min)", "90", 1.5),
        ("min_up_minutes", "30", 0.5),
        ("Min up time min", "30", 0.5),
        ("Up time (min)|Down time", "120|", 2),
        ("Up time min", "3", 3),
        ("Minimum run time (days)", "2", 48),
        ("Mindestlaufzeit [d]", "1", 24),
        ("Min up", "45 min", 0.75),
        ("Min up (min)", "2,5 h", 2.5),
        ("Min up", "36:30", 36.5),
    ],
)
def test_times_become_hours(rules, header, cell, hours):
    assert rules(header, cell) == [Commitment(min_up=hours)]


def test_a_workbook_may_hold_times_as_times(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Pmax", "Marginal cost", "Min up", "Min down", "Must run"])
    book.active.append(["A", 100, 30, time(1, 30), timedelta(hours=30), True])
    book.save(tmp_path / "fleet.xlsx")
    (unit,) = read((tmp_path / "fleet.xlsx").read_bytes(), commitment=True).units
    assert unit.commitment == Commitment(min_up=1.5, min_down=30, must_run=True)


WARMTHS = "Hot start cost|Warm start cost|Cold start cost|Start time hot|Start time warm|Start time cold"
COLD_HOURS = "Min down|Hot start cost|Cold start cost|Cold start hours"


@pytest.mark.parametrize(
    ("headers", "row", "cost"),
    [
        ("Start cost (k$)", "1.5", 1500),
        ("Start_Cost_per_MW", "90", 9000),
        ("Start cost", "0: 300; 8: 900", ((0, 300), (8, 900))),
        ("Start cost|Stop cost", "0: 1.500; 8: 2.500|0,5", ((0, 1500), (8, 2500))),
        ("Start fuel (MMBtu)|Non-fuel start cost|Fuel price ($/MMBtu)", "100|50|3", 350),
        ("Start_Fuel_MMBTU_per_MW|Start cost|Fuel price ($/GJ)", "1|50|2", pytest.approx(50 + 200 * 1.055056)),
        ("Start fuel cost ($)|Fixed start cost|Fuel price", "100|50|3", 150),
        ("Start heat hot|Start heat cold|Hot to cold time|Fuel price|Start cost", "10|20|9|2|5", ((0, 25), (9, 45))),
        (WARMTHS, "1|2|3|2|8|48", ((0, 1), (8, 2), (48, 3))),
        (WARMTHS, "1||3|||48", ((0, 1), (48, 3))),
        (WARMTHS, "1|2|3|0|0|5", ((0, 2), (5, 3))),
        (WARMTHS, "4|4|4|||", 4),
        (WARMTHS, "9|0|70|9999|9999|9999", 70),
        ("Warmstartkosten|Kaltstartkosten|Kaltstart nach (h)", "1|2|8", ((0, 1), (8, 2))),
        ("Coût démarrage à chaud|Coût démarrage à froid|Démarrage à froid (h)", "1|2|8", ((0, 1), (8, 2))),
        ("Start cost|Start cost (cold)|Cold start (h)", "1|2|8", ((0, 1), (8, 2))),
        (COLD_HOURS, "2|150|350|4", ((0, 150), (4, 350))),
        (COLD_HOURS, "8|4500|9000|5", ((0, 4500), (14, 9000))),
    ],
)
def test_start_costs(rules, headers, row, cost):
    assert rules(headers, row)[0].start_cost == cost


@pytest.mark.parametrize(
    ("headers", "rows", "hours"),
    [
        ("Status", ["8", "-5"], [8, -5]),
        ("Initial", ["8", "-5"], [8, -5]),
        ("Status", ["3", "2"], [None, None]),
        ("Initial status", ["1", "0"], [8760, -8760]),
        ("Anfangszustand", ["an", "aus"], [8760, -8760]),
        ("Initial state|Initial hours", ["on|3", "off|4"], [3, -4]),
        ("up_time_before|down_time_before", ["2|0", "0|6", "0|0", "|"], [2, -6, -8760, None]),
    ],
)
def test_initial_status(rules, headers, rows, hours):
    assert [unit.initial_hours for unit in rules(headers, *rows)] == hours


@pytest.mark.parametrize(
    ("headers", "rows", "answer", "expected"),
    [
        ("Status", ["1", "0"], {"status": "running"}, {"initial_hours": 8760}),
        ("Status", ["on", "off"], {"status": "unused"}, {}),
        ("Hot start cost|Cold start cost", ["1|2"], {"start_cost": "cold"}, {"start_cost": 2}),
        (COLD_HOURS, ["3|1|2|4", "5|1|2|4"], {"cold_hours": "after-stop"}, {"start_cost": ((0, 1), (4, 2))}),
        (COLD_HOURS, ["3|1|2|4", "5|1|2|4"], {"cold_hours": "after-min-down"}, {"start_cost": ((0, 1), (8, 2))}),
    ],
)
def test_two_readings_are_a_question(rules, headers, rows, answer, expected):
    with pytest.raises(CaseError, match="Choose with --" + next(iter(answer)).replace("_", "-")):
        rules(headers, *rows)
    assert replace(rules(headers, *rows, **answer)[0], min_down=None) == Commitment(**expected)


@pytest.mark.parametrize(
    ("headers", "row", "message"),
    [
        ("Min up", "soon", "cell E2 .*not a number"),
        ("Min up", "-1", "cell E2 .*cannot be negative"),
        ("Min up (periods)", "4", "counts periods"),
        ("Up time (min)|Down time", "4|4", "is min the minimum, or minutes"),
        ("Min up|MUT", "4|4", "all mean 'Least time up'"),
        ("Must run", "maybe", "cell E2 .*should say yes or no"),
        ("Start cost ($/MWh)", "4", "per unit of energy"),
        ("Start cost", "0: 3; x", "cell E2 .*steps of hours off"),
        ("Start heat", "4", "no column gives the price of the fuel"),
        ("Start fuel (litres)|Fuel price", "4|2", "must be in MMBtu"),
        (WARMTHS, "3|2|5|1|2|3", "cell F2 .*makes a warm start cost 2, less than the 3"),
        (WARMTHS, "1|2|3|1|9|3", "cell J2 .*less than the hours for a warm start"),
        (WARMTHS, "1|2|3|1||3", "cell I2 .*has no value"),
        ("Initial state|Initial hours", "on|-3", "cell F2 .*says on"),
        ("up_time_before|down_time_before", "1|1", "cannot both be above 0"),
    ],
)
def test_what_cannot_be_read_is_named(rules, headers, row, message):
    with pytest.raises(CaseError, match=message):
        rules(headers, row)


def test_only_units_that_have_a_use_for_it_get_commitment(read):
    rows = ["A,Coal,0,9,0", "B,Wind,0,9,0", "C,Hydro,0,9,0", "D,Hydro,0,9,2", "E,Solar,1,9,0", "F,,0,0,1", "G,,-5,9,1"]
    case = read("\n".join(["Name,Fuel,Pmin,Pmax,Min up,b", *(row + ",1" for row in rows)]), commitment=True)
    assert [unit.name for unit in case.units if unit.commitment] == ["A", "D", "E"]
    assert "3 of 7 units may start and stop" in read.notes
    assert not [finding for finding in check_case(replace(case, load=(5,))) if finding.is_error]


def test_an_empty_cell_is_no_rule_and_is_named(read, rules):
    assert rules("Min up|Start cost", "2|n/a") == [Commitment(min_up=2)]
    assert "no value is given in cell F2" in read.notes


def test_shares_of_the_size_and_a_column_that_says_who_may_stop(read):
    text = "name,committable,p_nom,marginal_cost,min_up_time,ramp_limit_start_up\nA,True,50,5,3,0.6\nB,False,9,5,3,1\n"
    first, second = read(text, commitment=True).units
    assert (first.commitment, second.commitment) == (Commitment(min_up=3, start_max=30), None)


def test_a_table_of_its_own_adds_to_the_units_that_it_names(read):
    units, starts = fleet("Remark", "x", "y"), "Unit,Min up time,Min down time,Initial (h)\nB,4,2,-1\n"
    assert [unit.commitment for unit in read(units, starts, commitment=True).units] == [
        Commitment(),
        Commitment(min_up=4, min_down=2, initial_hours=-1),
    ]
    assert read(units) == read(units, starts)
    assert "--commitment" in read.notes


def test_the_option_lets_the_units_of_a_case_file_stop_and_needs_units(read):
    assert all(unit.commitment for unit in read(case_to_json(example("wood_3")), commitment=True).units)
    with pytest.raises(CaseError, match="no file holds units"):
        read(case_to_json(Case(load=(1.0,))), commitment=True)


def test_matpower_gives_start_and_stop_costs_and_fuels(read):
    case = read(NETWORK, commitment=True)
    assert [unit.commitment for unit in case.units] == [
        Commitment(start_cost=1500, stop_cost=70),
        Commitment(),
        None,
        None,
    ]
    assert [unit.group for unit in case.units] == ["coal", "ng", "sync", "wind"]
    assert not any(unit.commitment for unit in read(NETWORK).units)
    assert "--commitment" in read.notes
    with pytest.raises(CaseError, match="STARTUP and SHUTDOWN costs of G1"):
        read(NETWORK.replace("1500 70", "1500 -70"), commitment=True)


@pytest.mark.parametrize(
    ("headers", "rows", "groups"),
    [
        ("Unit Group|Unit Type|Fuel", ["U1|CT|Gas", "U2|ST|Oil", "U3|CC|gas.", "U4|WT|"], ["Gas", "Oil", "Gas", "WT"]),
        ("Fuel|Technology", ["Gas|CT", "Gas|CC"], ["CT", "CC"]),
        ("Fuel|Group", ["Gas|North", "Oil|South"], ["North", "South"]),
        ("Typ|Energieträger", ["GT|Erdgas", "DT|Kohle"], ["Erdgas", "Kohle"]),
        ("Type", ["1", "2"], ["", ""]),
    ],
)
def test_fuel_or_technology_becomes_the_group(read, headers, rows, groups):
    assert [unit.group for unit in read(fleet(headers, *rows)).units] == groups


def pasted(*rows):
    return [record.values for record in read_pasted_units(find_units([*map(list, rows)]), ImportOptions())[0]]


def test_a_paste_reads_our_own_headings():
    fields = [field for field in UNIT_FIELDS if field.feature == STARTS_AND_STOPS]
    cells = ["yes", "4", "2", "0: 300; 8: 900", "50", "0", "40", "45", "no", "yes"]
    expected = [True, 4, 2, ((0, 300), (8, 900)), 50, 0, 40, 45, None, True]
    (values,) = pasted(["Name", "Group", *(field.heading(Case()) for field in fields)], ["A", "Gas", *cells])
    assert values == {"group": "Gas", "heat.start": None} | {
        field.key: value for field, value in zip(fields, expected, strict=True)
    }


def test_a_paste_gives_only_what_it_has_columns_for():
    assert pasted(["Must run", "MUT"], ["yes", "2"], ["no", None]) == [
        {"commitment.must_run": True, "commitment.min_up": 2},
        {"commitment.must_run": None, "commitment.min_up": None},
    ]
    assert pasted(["Pmax", "Status"], ["90", "1"]) == [{"p_max": 90}]


def test_a_mapping_stored_before_these_roles_gains_them_and_a_later_one_is_kept(tmp_path):
    (path := tmp_path / "fleet.csv").write_text(fleet("Min up", "4"))
    survey, store = survey_files([path]), tmp_path / "mappings.json"
    mapping = replace(survey.mappings[0], roles=("name", "p_min", "p_max", "b", "ignore"))
    remember(store, survey, [mapping], ImportOptions())
    assert recall(store, survey)[0] == [mapping]
    stored = json.loads(store.read_text())
    del stored["mappings"][0]["knows_commitment"]
    store.write_text(json.dumps(stored))
    assert recall(store, survey)[0][0].roles == (*mapping.roles[:4], "commitment.min_up")
