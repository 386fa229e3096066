"""Cases that between them use every key of the format, with awkward names and numbers."""

from dataclasses import replace

from dispatchdesk import Budget, Case, Commitment, Emission, Losses, Store, Unit, Valve
from dispatchdesk.case.model import Bus, Line, Network

EVERYTHING = Case(
    units=(
        Unit("=1+1", 10, 200, a=0.1 + 0.2 - 0.29, b=10, c=5, ramp_up=300, ramp_down=350, p_initial=90, reserve_max=40,
             emission=Emission(0.001, 0.5, 2)),
        Unit("<b>x: Müller 発電", 0, 100, cost_points=((0, 0), (50, 700), (100, 1700)), online=(True, False, True)),
        Unit("007", 0, 60, p_min_by_period=(0, 5, 0), p_max_by_period=(20, 60, 1 / 3)),
    ),
    load=(150, 160.5, 140),
    name="Every key \x07 _x0041_",
    source="Invented.\nOn two lines.",
    currency="€",
    period_hours=1 / 6,
    start="2027-03-01T06:00",
    losses=Losses(((1e-4 / 3, 1e-6, 0), (1e-6, 2e-5, 0), (0, 0, 1e-5)), (1e-3, 0, -1e-3), 0.05),
    reserve=(10, 0, 12.5),
    emission_price=3,
)  # fmt: skip

ROUGH = replace(
    EVERYTHING,
    units=(
        replace(EVERYTHING.units[0], p_initial=None, valve=Valve(20, 0.05), zones=((20, 30), (40, 45))),
        *EVERYTHING.units[1:],
    ),
    cyclic=True,
)

COMMITTED = Case(
    units=(
        Unit("Base", 20, 200, b=10, c=50, ramp_up=400, p_initial=90, group=" =Coal ",
             commitment=Commitment(must_run=True, must_stop=False)),
        Unit("x: Must run", 10, 150, b=20, c=30, group="007", commitment=Commitment(
            min_up=1, min_down=0.5, start_cost=((0, 100), (1.5, 1000 / 3)), stop_cost=7, initial_hours=-2,
            start_max=120, stop_max=130, must_run=(True, True, False, False, True, True),
            must_stop=(False, False, True, True, False, False))),
        Unit("=Peak", 0, 150, b=30, c=5, online=(True, True, True, False, True, True), group="007",
             commitment=Commitment(start_cost=12.5, initial_hours=0, must_run=(False, False, True, True, True, False),
                                   must_stop=(True, True, False, False, False, False))),
        Unit("Spare", 5, 50, b=90, c=500, commitment=Commitment()),
        Unit("One step", 5, 50, b=90, c=500, p_initial=0,
             commitment=Commitment(start_cost=((3, 0),), min_up=0, must_run=(False,) * 6, must_stop=True)),
        Unit("Grid", 0, 300, b=40, online=(True, True, True, True, False, True)),
    ),
    load=(120, 130, 100, 90, 100, 110),
    name="Every key for starts and stops",
    currency="€",
    period_hours=0.5,
    start="2027-03-01T06:00",
    reserve_within_ramps=True,
    reserve_covers_largest=True,
)  # fmt: skip
"""Its rules leave little choice of who runs, so that tests know the starts and stops."""

OVER_TIME = Case(
    units=(
        Unit("Steam; old", 20, 150, a=0.02, b=18, c=40, emission=Emission(0.0004, 0.9, 1)),
        Unit("=Tie, north", -40, 50, b_by_period=(12, -5, 30.5, 1000 / 3, 80, 20), reserve_max=0),
        Unit("007", 0, 60, b=45, emission=Emission(b=0.4)),
    ),
    load=(90, 70, 180, 340, 200, 100),
    name="Every key for energy over time",
    currency="€",
    period_hours=0.5,
    start="2027-03-01T06:00",
    reserve=(5, 5, 10, 0, 10, 5),
    storage=(
        Store("<b>Battery", 30, 25, 40, energy_min=4, energy_initial=10, energy_final=8, charge_efficiency=0.95,
              discharge_efficiency=0.9, self_discharge=0.001, cost=1.5, reserve_max=12),
        Store("=Lake: Inflow", 0, 20, 15, inflow=(60, 50, 0, 0, 10 / 3, 5)),
    ),
    budgets=(
        Budget("=Cap", "emission", max=290),
        Budget("Take or pay", "energy", units=("007", "=Tie, north"), first=2, last=3, min=70, max=500),
        Budget("Fuel", "cost", units=("Steam; old",), last=5, max=9000),
    ),
    unserved_cost=2000,
    emission_unit="t",
)  # fmt: skip
"""It charges, exports, spills and sheds load."""

WIRED = Case(
    units=(
        Unit("Cheap", 0, 300, a=0.01, b=10, bus="007", p_flow=120, q_flow=-5),
        Unit("=Dear", 0, 300, a=0.02, b=30, bus=" =North: Load share"),
    ),
    load=(100, 220, 200, 90),
    name="Every key of a network",
    currency="€",
    start="2027-03-01T06:00",
    storage=(Store("Battery", 10, 10, 20, energy_initial=5, bus="3"),),
    network=Network(
        (
            Bus("007", x=0, y=-1 / 3, voltage=1.02, reference=True),
            Bus(" =North: Load share", (1, 2, 2.5, 0), x=10.5, y=4),
            Bus("3", 4, reactive_share=1.5, shunt_mw=0.1, shunt_mvar=-2),
        ),
        (
            Line("=1-2", "007", " =North: Load share", 0.1, 70, resistance=0.01, charging=0.02),
            Line("Cheap", "007", "3", 0.2 / 3, shift=-1.5, online=True, tap=0.98),
            Line("2-3", " =North: Load share", "3", 0.1, 500, online=(True, True, True, False)),
            Line("<b>Spare", "007", "3", 0.1, 50, online=False),
        ),
        base_mva=50,
    ),
)
"""Its first line is full in hours 2 and 3."""
