"""Hourly prices and inflows, which are matched to the load as forecasts are."""

import pytest

from dispatchdesk import CaseError

FLEET = "Name,Pmin,Pmax,Cost\nGas,0,100,60\nGrid,-50,50,\nRidge,0,30,0\n"
LAKE = "Name,Charge (MW),Discharge (MW),Capacity (MWh)\nLake,0,40,900\n"


def timed(header, values, minutes=60):
    rows = (f"2027-03-01 {n * minutes // 60:02}:{n * minutes % 60:02},{value}\n" for n, value in enumerate(values))
    return f"Time,{header}\n" + "".join(rows)


LOAD = timed("Load", [80, 90])


@pytest.mark.parametrize(
    "prices",
    [
        timed("Grid price", [30, -5]),
        timed("Grid (EUR/MWh)", [30, -5, 999]),
        timed("grid_price_eur_per_kwh", [0.03, -0.005]),
        timed("Preis Grid [ct/kWh]", [3, -0.5]),
        timed("Grid price\n,c/kWh", [3, -0.5]),
        timed("Grid price", [20, 40, -10, 0], minutes=30),
        "Prices in $/kWh\n" + timed("Grid", [0.03, -0.005]),
        timed("Unit,Price", ["Grid,30", "Grid,-5"]),
        "Grid price by hour\nDate," + ",".join(map(str, range(1, 25))) + "\n2027-03-01,30,-5" + ",9" * 22,
        "Grid price\n30\n-5\n",
    ],
)
def test_prices(read, prices):
    case = read(FLEET, LOAD, prices)
    assert [unit.b_by_period for unit in case.units] == [None, (30, -5), None]
    assert (case.load, case.units[1].p_max_by_period) == ((80, 90), None)


def test_prices_beside_the_load_are_averaged_and_never_scaled(read):
    table = timed("Load (kW),Ridge,Grid price", ["80000,10,30", "90000,20,40", "70000,6,-8", "60000,4,2"])
    _, grid, ridge = read(FLEET, table, resample_minutes=120, peak_percent=50).units
    assert (grid.b_by_period, ridge.p_max_by_period) == ((35, -3), (15, 5))


def test_a_unit_with_prices_lacks_no_cost(read):
    assert read("Name,Pmin,Pmax\nGrid,0,100\n", LOAD, timed("Grid price", [30, 10])).units[0].b == 20


@pytest.mark.parametrize("header", ["Price", "Gas price", "Gas price ($/MMBtu)", "Grid export price"])
def test_a_price_that_is_not_clearly_a_units_is_left_out(read, header):
    case = read(FLEET, timed(f"Load,{header}", ["80,3", "90,4"]))
    assert not any(unit.b_by_period for unit in case.units)
    assert "price:NAME" in read.notes


def test_a_role_reads_any_column(read):
    case = read(
        FLEET, LAKE, timed("Load,X,Y", ["80,30,1", "90,40,2"]), roles=("X=price:Grid", "Y=inflow:Lake"), storage=True
    )
    assert (case.units[1].b_by_period, case.storage[0].inflow) == ((30, 40), (1, 2))


@pytest.mark.parametrize(
    "inflows",
    [
        timed("Lake inflow (MW)", [10, 12]),
        timed("Zufluss Lake [kW]", [10000, 12000]),
        timed("Inflow to Lake (MWh)", [4, 6, 6, 6], minutes=30),
        timed("Lake inflow (MWh/day)", [240, 288]),
        timed("Reservoir,Inflow (MW)", ["Lake,10", "Lake,12"]),
    ],
)
def test_inflows(read, inflows):
    assert read(FLEET, LAKE, LOAD, inflows, storage=True).storage[0].inflow == (10, 12)


def test_an_energy_without_times_is_spread_over_the_loads_periods(read):
    case = read(FLEET, LAKE, timed("Load", [80, 90], minutes=15), "Lake inflow (MWh)\n1\n2\n", storage=True)
    assert case.storage[0].inflow == (4, 8)


@pytest.mark.parametrize(
    ("table", "roles", "cause"),
    [
        (timed("Grid price", [30, "", 40]), (), "cell B3 .* has no value"),
        (timed("Grid price", [30, ""]), (), "the price covers"),
        (timed("Grid price", [0.03, 0.04]), (), "--price-unit"),
        (timed("Ridge,Grid price", ["5,peak", "6,low"]), (), "'peak', which is not a number"),
        (timed("Price", [30, 40]), (), "whose price"),
        (timed("Fuel ($/GJ)", [3, 4]), ("B=price:Gas",), "not a price per MWh"),
        (timed("Tariff", [30, 40]), ("Tariff=price:Tie",), "'Tie', which is no unit"),
        (timed("Lake inflow (m³/s)", [3, 4]), (), "depends on the head"),
        (timed("Lake inflow", [3, -4]), (), "no inflow can be negative"),
        (timed("Inflow", [3, 4]), (), "whose inflow"),
    ],
)
def test_what_is_refused_or_asked(read, table, roles, cause):
    roles = tuple(role.replace("B=", "file4.dat: B=") for role in roles)
    with pytest.raises(CaseError, match=cause):
        read(FLEET, LAKE, LOAD, table, storage=True, roles=roles)


def test_cost_points_have_no_price_to_replace(read):
    bids = "Name,Pmax,MW1,Price1,MW2,Price2\nG,100,40,10,60,20\n"
    with pytest.raises(CaseError, match="given by points"):
        read(bids, timed("Load,Tariff", ["80,30", "90,40"]), roles=("Tariff=price:G",))


@pytest.mark.parametrize("measure", ["ML/d", "cusecs", "kcfs", "TMC", "GJ", "sluice heads"])
def test_an_inflow_in_a_measure_that_is_not_known_is_refused(read, measure):
    with pytest.raises(CaseError, match="Give it in MW or MWh"):
        read(FLEET, LAKE, LOAD, timed(f"Lake inflow ({measure})", [3, 4]), storage=True)


@pytest.mark.parametrize("header", ["Lake inflow (forecast)", "Inflow (Lake)"])
def test_a_remark_in_brackets_is_no_measure(read, header):
    assert read(FLEET, LAKE, LOAD, timed(header, [3, 4]), storage=True).storage[0].inflow == (3, 4)
