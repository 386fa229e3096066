"""A triangle of equal lines. Line 1-3 is full at 450 MW of load, and the prices are then 27, 36 and 45."""

from dispatchdesk import Case, Unit
from dispatchdesk.case.model import Bus, Line, Network

THREE_BUSES = Case(
    [Unit("G1", 0, 200, a=0.1, bus="1"), Unit("G2", 0, 200, a=0.1, bus="1"), Unit("G3", 0, 500, a=0.1, bus="2")],
    [450],
    network=Network(
        [Bus("1"), Bus("2"), Bus("3", 1)],
        [Line("1-2", "1", "2", 0.01, 300), Line("1-3", "1", "3", 0.01, 240), Line("2-3", "2", "3", 0.01, 300)],
    ),
)
