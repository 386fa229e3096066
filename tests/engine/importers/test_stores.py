"""Tables of stores as people have them."""

import math
from dataclasses import replace

import pytest

from dispatchdesk import CaseError, Store, check_case
from dispatchdesk.case.model import MISSING

PLAIN = Store("B", 10, 10, 40)
HEADER = "Name,Power (MW),Energy (MWh)"
LOAD = "Hour,Load\n1,80\n2,90\n"


def both_ways(share):
    return {"charge_efficiency": share, "discharge_efficiency": share}


def assert_alike(found, wanted):
    assert vars(found) == {key: pytest.approx(value) for key, value in vars(wanted).items()}


@pytest.mark.parametrize(
    ("headers", "cells", "wanted"),
    [
        ("Efficiency", "81", both_ways(0.9)),
        ("Round-trip efficiency (%)", "0.81", both_ways(0.9)),
        ("RTE", "81%", both_ways(0.9)),
        ("Round-trip losses (%)", "19", both_ways(0.9)),
        ("Charge/discharge efficiency", "0.9", both_ways(0.9)),
        ("Charging loss,Discharging loss", "0.1,0.1", both_ways(0.9)),
        ("Round trip efficiency,Charge efficiency", "0.81,0.9", both_ways(0.9)),
        (
            "Min SoC (%),Max SoC (%),Initial SoC (%)",
            "10,90,50",
            {"energy_min": 4, "energy_max": 36, "energy_initial": 20},
        ),
        ("SoC range (%)", "10-90", {"energy_min": 4, "energy_max": 36}),
        ("SOC0,Final SoC", "0.5,0.25", {"energy_initial": 20, "energy_final": 10}),
        ("Initial SoC", "50", {"energy_initial": 20}),
        ("Initial level", "15", {"energy_initial": 15}),
        ("Initial SoC (kWh)", "500", {"energy_initial": 0.5}),
        ("DoD", "80%", {"energy_min": 8}),
        ("State of health (%)", "80", {"energy_max": 32}),
        ("Self-discharge (%/day)", "2", {"self_discharge": 1 - 0.98 ** (1 / 24)}),
        ("Self-discharge", "3%/month", {"self_discharge": 1 - 0.97 ** (1 / 730)}),
        ("Storage efficiency (per hour)", "0.999", {"self_discharge": 0.001}),
        ("Degradation cost (c/kWh),CAPEX ($/kWh)", "3,350", {"cost": 30}),
        ("LCOS ($/MWh),Lower reservoir (MWh),Max final SoC (%)", "150,90,80", {}),
        ("Initial state", "full", {"energy_initial": 40}),
        ("Pmin (MW)", "-8", {"charge_max": 8}),
        ("Charge time (h)", "8", {"charge_max": 5}),
        ("Reserve (MW)", "3", {"reserve_max": 3}),
    ],
)
def test_further_columns(read, headers, cells, wanted):
    (store,) = read(f"{HEADER},{headers}\nB,10,40,{cells}\n", storage=True).storage
    assert_alike(store, replace(PLAIN, **wanted))


@pytest.mark.parametrize(
    "text",
    [
        "Name,Power (kW),Energy (GWh)\nB,10000,0.04\n",
        "Name,Power (kW),Storage capacity\nB,10000,40000\n",
        "name,max_power_w,capacity_wh\nB,10000000,40000000\n",
        "Name,Power,Energy\nB,10000 kW,40 MWh\n",
        "Power in MW and energy in kWh\nBattery,Power,Energy\nB,10,40000\n",
        "Name,Capacity (MW),Duration (min)\nB,10,240\n",
        "Name,Capacity (MWh),C-rate\nB,40,0.25C\n",
        "Battery,Size (MW/MWh),Bus\nB,10/40,7\n",
        "Name,Power (MW),Nominal energy (MWh),Usable energy (MWh)\nB,10,44,40\n",
        f"{HEADER},Status\nB,10,40,Operating\nC,5,9,Retired\nTotal,15,49,\n",
        "Speicher;Ladeleistung [kW];Entladeleistung [kW];Kapazität [MWh]\nB;10000;10000;40,0\n",
        "Nom;Puissance de charge (MW);Puissance de décharge (MW);Capacité (MWh)\nB;10;10;40\n",
        "Nombre;Potencia nominal (MW);Energía (MWh)\nB;10;40\n",
        "Name,B\nChemistry,LFP\nPower,10 MW\nSupplier,Acme\nEnergy,40000 kWh\n",
        "Parameter,B,Unit,Comment\nRated power,10000,kW,AC side\nStorage duration,4,hours,\n",
        "Storage,Property,Value,Units\nB,Max Power,10,MW\nB,Capacity,0.04,GWh\n",
    ],
)
def test_layouts_and_units_of_measure(read, text):
    case = read(text, storage=True)
    assert (case.storage, case.units) == ((PLAIN,), ())


def test_the_layout_of_pypsa(read):
    battery, pumped, lake = read(
        "name,bus,carrier,p_nom,p_min_pu,max_hours,efficiency_store,efficiency_dispatch,standing_loss,"
        "state_of_charge_initial,cyclic_state_of_charge\n"
        "b,n,battery,20,-1,4,0.95,0.9,0.001,5,True\np,n,PHS,100,-0.8,6,1,1,0,0.5,False\nh,n,hydro,50,0,40,0,0.9,0,0,True\n",
        storage=True,
    ).storage
    assert battery == Store("b", 20, 20, 80, charge_efficiency=0.95, discharge_efficiency=0.9, self_discharge=0.001)
    assert pumped == Store("p", 80, 100, 600, energy_initial=0.5, energy_final=0)
    assert lake == Store("h", 0, 50, 2000, discharge_efficiency=0.9)


def test_a_reservoir_does_not_charge_and_has_its_steady_inflow(read):
    table = "Reservoir,Capacity (MW),Storage (GWh),Initial (%),Inflow (MWh/day)\nLake,40,0.9,50,240\n"
    assert read(table, LOAD, storage=True).storage == (Store("Lake", 0, 40, 900, energy_initial=450, inflow=(10, 10)),)
    assert "inflow of Lake was left out" in read(table, storage=True).assumptions[-1].text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER},Discharge efficiency\nB,10,40,1.05\n", "cell D2 .* should hold a share"),
        (f"{HEADER},Efficiency\nB,10,40,0.9\nC,10,tbd,0.9\n", "cell C3 .* 'tbd'"),
        (f"{HEADER}\nB,10,40\nB,5,20\n", "'B' is in row 2 and in row 3"),
        ("Battery,Power (kW),Capacity (Ah)\nB,10,2000\n", "'Capacity .Ah.' is not in MW or MWh"),
        ("Storage,Property,Value\nB,Max Power,10\nB,Capacity,40\nB,Charge efficiency,x\n", "cell C4 .row 4"),
        (f"{HEADER},Initial SoC\nB,10,200,50\n", "in MWh, or a share"),
        (f"{HEADER},Self-discharge (%)\nB,10,40,2\n", "over what time"),
        (f"{HEADER},Cost ($/kWh)\nB,10,40,350\n", "or of building"),
        (f"{HEADER},Number of cells\nB,10,40,4000\n", "what is 'Number of cells'"),
        ("Battery,Capacity (MWh),Charge rate,Discharge rate\nB,400,0.25,0.5\n", "or a C-rate"),
        (f"{HEADER},Start,End\nB,10,40,2025,2045\n", "what is 'Start'"),
        ("Name,Power (kW),Capacity\nBattery,2000,8\n", "in kWh, MWh or hours"),
        ("Battery,Initial SoC (%)\nB,50\n", "not known: 'B'"),
    ],
)
def test_what_is_refused_or_asked(read, text, cause):
    with pytest.raises(CaseError, match=cause):
        read(text, storage=True)


def test_guesses_and_limits_that_are_left_out_stay_with_the_case(read):
    case = read(f"{HEADER},RTE,Ramp (MW/min),Cycles per day,Standby loss (kW)\nB,10,40,0.85,1,2,9\n", storage=True)
    said = " ".join(assumption.text for assumption in case.assumptions)
    assert case.storage[0].charge_efficiency == math.sqrt(0.85)
    assert "split evenly" in said
    assert "'Ramp (MW/min)', 'Cycles per day' and 'Standby loss (kW)'" in said


def test_a_size_that_is_not_given_is_missing(read):
    case = read("Battery,Power (MW),Round-trip efficiency\nB,10,0.9\n", storage=True)
    assert case.storage[0].energy_max == MISSING
    assert any(finding.place.store == 0 and finding.is_error for finding in check_case(case))


def test_roles_and_kinds_can_be_given(read):
    roles = ("A=name", "B=power", "C=hours", "D=soc_initial")
    assert read("B,10,4,50\nC,1,2,20\n", roles=roles).storage[0] == replace(PLAIN, energy_initial=20)
    assert read(f"{HEADER}\nB,10,40\n", holds=("=storage",)).storage == (PLAIN,)
    assert read(f"{HEADER},Cost\nB,10,40,3\n", holds=("=units",), storage=True).units[0].b == 3


FLEET = "Name,Type,Pmin,Pmax,Cost,Energy (MWh),Initial level (MWh)\nG,Gas,5,100,50,,\nB,Battery,-8,10,2,40,7\n"


def test_stores_among_a_fleet(read):
    case = read(FLEET + "C,Flywheel,0,5,0,,\nH,Solar + storage,0,9,0,20,\n", storage=True)
    assert [unit.name for unit in case.units] == ["G"]
    assert case.storage == (Store("B", 8, 10, 40, cost=2, energy_initial=7),)
    assert "needs both a power and a capacity in MWh or hours: C" in read.notes
    assert "a generator and a store in one row: row 5" in read.notes


def test_without_the_option_no_store_is_read_and_a_note_names_it(read):
    fleet = "Name,Pmax,Cost\nG,100,50\n"
    for files in ([fleet + "Battery,10,0\n"], [fleet, "Battery,Charge (MW),Discharge (MW),MWh\nB,5,5,9\n"]):
        case = read(*files)
        assert (len(case.units), case.storage) == (1, ())
        assert "--storage" in read.notes


def test_a_second_table_completes_a_fleets_row_and_leaves_its_reservoirs(read):
    fleet = "GEN UID,Unit Type,PMax MW,Cost,Pump Load MW\nG,CT,20,50,0\nH,HYDRO,50,1,0\nS,STORAGE,50,0,45\n"
    volumes = (
        "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,Start Energy,Rating MVA,position\n"
        "S,S_HEAD,0.15,0.075,NA,50,head\nS,S_TAIL,0.2,0.1,NA,50,tail\nH,H_RESERVOIR,1,0.5,0.04,50,head\n"
    )
    case = read(fleet, volumes, storage=True)
    assert case.storage == (Store("S", 45, 50, 150, energy_initial=75),)
    assert "The storage of H was left out" in read.notes


@pytest.mark.parametrize(
    "text",
    [
        "Name,Capacity (MW),Energy (GWh),Cost\nAlder,100,400,2\n",
        "Name,Pmax,Cost,Fuel storage (MWh)\nStore Street,100,50,4000\n",
        "Name,Pmax,Cost,Max run duration (h)\nG,100,50,8\n",
        "Name,Type,Pmax,Cost,Reservoir (MWh)\nLake,Hydro,40,2,900\nG,Gas,9,50,\n",
        "Block,Load (MW),Duration (h)\nPeak,900,4\nBase,500,20\n",
    ],
)
def test_what_only_resembles_a_store(read, text):
    case = read(text, storage=True)
    assert case == read(text)
    assert case.units or case.load == (900, *[500] * 5)


def test_a_data_sheet_above_a_load_is_no_title(read):
    case = read(f"Power (kW),100\nCapacity (kWh),400\n\n{LOAD}", storage=True)
    assert (case.storage, case.load) == ((Store("Store 1", 0.1, 0.1, 0.4),), (80, 90))


@pytest.mark.parametrize(
    ("cells", "place"),
    [
        ("8-,10,2,40,0.9", "C3"),
        ("#REF!,10,2,40,0.9", "C3"),
        ("-8,10,#REF!,40,0.9", "E3"),
        ("-8,10,2,#REF!,0.9", "F3"),
        ("-8,10,2,40,#DIV/0!", "G3"),
    ],
)
def test_a_bad_cell_of_a_store_among_units_is_refused(read, cells, place):
    header = "Name,Type,Pmin,Pmax,Cost,Energy (MWh),Round-trip efficiency\n"
    with pytest.raises(CaseError, match=f"cell {place}"):
        read(f"{header}G,Gas,5,100,50,,\nB,Battery,{cells}\n", storage=True)


def test_names_that_look_the_same_are_one_store(read):
    levels = "Name,Initial SoC (%)\nGrand\u00a0Pre\u0301,25\n"
    (store,) = read(f"{HEADER}\nGrand Pré,10,40\n", levels, storage=True).storage
    assert (store.name, store.energy_initial) == ("Grand Pré", 10)
