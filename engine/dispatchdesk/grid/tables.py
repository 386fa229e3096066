"""A network in MATPOWER's tables, with the columns that are used."""

from dataclasses import dataclass

import numpy as np

from dispatchdesk.case.curves import Array, Mask

BUS_NUMBER, BUS_TYPE, DEMAND, REACTIVE_DEMAND, CONDUCTANCE, SUSCEPTANCE, MAGNITUDE, ANGLE = 0, 1, 2, 3, 4, 5, 7, 8
GEN_BUS, OUTPUT, REACTIVE_OUTPUT, SET_POINT, GEN_STATUS, P_MAX, P_MIN, RAMP_30 = 0, 1, 2, 5, 7, 8, 9, 18
Q_MAX, Q_MIN = 3, 4
FROM_BUS, TO_BUS, RESISTANCE, REACTANCE, CHARGING, RATING, TAP, SHIFT, BRANCH_STATUS = 0, 1, 2, 3, 4, 5, 8, 9, 10
ANGLE_LIMITS = slice(11, 13)
LOAD_BUS, HELD_BUS, REFERENCE_BUS, ISOLATED_BUS = 1, 2, 3, 4


@dataclass(frozen=True, eq=False)
class GridTables:
    name: str
    base_mva: float
    bus: Array
    gen: Array
    branch: Array
    gencost: Array
    has_dc_lines: bool
    fuels: tuple[str, ...] = ()
    """One for each generator, or none."""
    changes: tuple[tuple[int, str], ...] = ()
    """The lines of the file that changed a table after it was given, each with the table's name."""
    unread: tuple[str, ...] = ()
    """The file's further fields that would bear on a dispatch."""

    @property
    def live_buses(self) -> Array:
        return np.asarray(self.bus[self.bus[:, BUS_TYPE] != ISOLATED_BUS])

    @property
    def in_service(self) -> Mask:
        return np.asarray((self.gen[:, GEN_STATUS] > 0) & np.isin(self.gen[:, GEN_BUS], self.live_buses[:, BUS_NUMBER]))

    @property
    def generating(self) -> Mask:
        return np.asarray(self.in_service & ~self.consuming)

    @property
    def consuming(self) -> Mask:
        """MATPOWER writes a load that bids, or a fixed export, as a generator that can only consume."""
        return np.asarray(self.in_service & (self.gen[:, P_MIN] < 0) & (self.gen[:, P_MAX] <= 0))

    @property
    def shunt_load(self) -> float:
        """MW that the shunts draw at 1 p.u. That is load; what other voltages add to it is a loss."""
        return float(self.live_buses[:, CONDUCTANCE].sum())


def generator_name(row: int) -> str:
    return f"G{row + 1}"
