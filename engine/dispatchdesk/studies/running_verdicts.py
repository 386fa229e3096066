"""The reasons for which a unit is on or off."""

from dataclasses import dataclass
from enum import Enum


class Reason(Enum):
    """The values head lists of units."""

    ALWAYS = "Never stopped"
    OUT = "Out of service"
    FORCED_ON = "Set to run"
    EARNS = "Earning more than the costs"
    COVERS = "Covering the running cost only"
    LOAD = "On for the load"
    RESERVE = "On for reserve"
    LINE = "On to keep a line within its limit"
    LEAST_AMOUNT = "On for a budget's least amount"
    STORES = "On to charge or spare the stores"
    TIME_UP = "On for the least time up"
    RAMPING = "On to ramp up or down in time"
    BRIDGING = "On rather than stop and start again"
    STOP_COST = "On rather than pay for a stop"
    AT_A_LOSS = "On at a loss"
    FORCED_OFF = "Set to be off"
    TIME_DOWN = "Off for the least time down"
    CANNOT_START = "Off for the start limit"
    RUNNING_COST = "Off, as the price is below the running cost"
    BUDGET = "Off for a budget"
    START_COST = "Off, as a start would not pay"
    NO_ROOM = "Off, as the load leaves no room"
    NO_ROOM_ON_A_LINE = "Off, as a line has no room"
    NOT_NEEDED = "Off, though these prices alone might pay for a run"


@dataclass(frozen=True)
class Verdict:
    reason: Reason
    words: str
    """What follows the unit's name."""
