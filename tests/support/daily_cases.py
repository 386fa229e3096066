"""A case with every standing rule, and awkward names and numbers."""

from dispatchdesk import Case, Commitment, Fuel, Heat, Outage, Store, Unit

STANDING = Case(
    units=(
        Unit("=Steam: Output", 20, 150, b=2, c=10, ramp_up=90, fuel="=Coal", heat=Heat(0.002, 9, 40)),
        Unit("007", 10, 80, b=1, p_initial=0, fuel="Gas", heat=Heat(points=((10, 130), (50, 480), (80, 2500 / 3)),
             start=((0, 20), (6, 50))), commitment=Commitment(min_up=2, start_cost=((0, 5), (3, 9)))),
        Unit("Grid", 0, 200, b=95),
    ),
    load=(100, 120, 190, 210, 160, 110),
    name="Every key for the daily round",
    currency="€",
    start="2027-10-31 00:00",
    time_zone="Europe/Berlin",
    reserve_share=0.1,
    reserve_fixed=15,
    storage=(Store("Battery", 10, 10, 20, charge_efficiency=0.9),),
    fuels=(Fuel("=Coal", 2.5, "GJ"), Fuel("Gas", 20 / 3, "GJ")),
    outages=(
        Outage("=Steam: Output", "2027-10-31 02:30+01:00", "2027-10-31 04:00", p_max=120, note="=Mill <b>2"),
        Outage("007", "", "2027-10-30"),
        Outage("Grid", "2027-11-02"),
    ),
)  # fmt: skip
"""Its clocks go back in the fourth period."""
