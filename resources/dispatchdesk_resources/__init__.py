"""Example cases, lessons, icons and the manual, and the one way to find them."""

from dataclasses import dataclass
from pathlib import Path

_ROOT = Path(__file__).parent


def resource(name: str) -> Path:
    """The path of a shipped file, such as `icons/dispatchdesk.svg`, in a checkout, a wheel or a bundle."""
    return _ROOT / name


def manual_folder() -> Path:
    """It holds README.md and docs. A wheel and a bundle carry those of the checkout that they were built from."""
    shipped = resource("manual")
    return shipped if shipped.is_dir() else _ROOT.parents[1]


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    teaches: str

    @property
    def path(self) -> Path:
        return resource(f"examples/{self.key}.json")


EXAMPLES = (
    Example(
        "paper_levels",
        "Case study 1: eight load levels",
        "Losses shift output between units, and CQP misses the optimum.",
    ),
    Example(
        "paper_day", "Case study 2: a 24-hour day", "A whole day with ramps and losses, 313 $ cheaper than published."
    ),
    Example(
        "paper_40", "Case study 3: 40 units", "In a large fleet, most units sit on a limit and a few set the price."
    ),
    Example("slow_ramps", "Slow ramps", "The λ iteration dead-ends in hour 14; looking ahead does not."),
    Example("wood_3", "Three units without losses", "The cheapest schedule has equal incremental costs."),
    Example(
        "saadat_3", "Three units with losses", "With losses, it is the penalised incremental costs that are equal."
    ),
    Example(
        "solar_outage_reserve",
        "Solar, an outage and reserve",
        "Reserve has a price during the outage, and solar is curtailed at noon.",
    ),
    Example("emissions", "Cost against emission", "A price on emission moves output to the cleaner units."),
    Example(
        "wood_4", "Starts and stops: 4 units", "Starts and least times tie the hours together: none is solved alone."
    ),
    Example(
        "wood_4_listed",
        "Starts and stops: by a priority list",
        "The same four units, started in order of average cost, make a dearer day.",
    ),
    Example(
        "kazarlis_10",
        "Starts and stops: 10 units",
        "Small, dear units start for the peaks, often only to hold reserve.",
    ),
    Example(
        "island_diesels",
        "An island's diesels",
        "Covering any trip keeps a second diesel on at noon, while solar is curtailed.",
    ),
    Example(
        "island_battery",
        "An island with a battery",
        "The battery stands by for a trip, and keeps noon's solar for after dark.",
    ),
    Example(
        "soroudi_storage",
        "Wind and a battery",
        "A store shifts energy only where the prices differ by more than it loses.",
    ),
    Example(
        "hydro_thermal",
        "A hydro-thermal day",
        "Water costs nothing, yet has a value, and a cap on CO₂ acts as a price.",
    ),
    Example("three_buses", "Three buses", "One full line gives three prices, the highest above every unit's cost."),
    Example("pjm_5", "Five buses (PJM)", "The cheapest unit is held back by a line, and the prices run from 10 to 40."),
    Example(
        "valve_3",
        "Valve points: 3 units",
        "With ripples in the costs, all units but one sit on a valve point or a limit.",
    ),
    Example(
        "valve_13", "Valve points: 13 units", "Identical units make a proof slow, unless their symmetry is broken."
    ),
    Example(
        "valve_40", "Valve points: 40 units", "The best cost and the bound close in on each other until they meet."
    ),
    Example("gaing_6", "Prohibited zones: 6 units", "Zones that the smooth optimum avoids anyway cost nothing."),
    Example("gaing_15", "Prohibited zones: 15 units", "Ramps from the initial outputs hold several units back."),
    Example("dynamic_5", "Valve points: 5 units, 24 hours", "A good schedule comes in seconds, long before any proof."),
    Example(
        "dynamic_10",
        "Valve points: 10 units, 24 hours",
        "Stop whenever you like: the gap says how much could still be gained.",
    ),
)
EXAMPLE = {example.key: example for example in EXAMPLES}


@dataclass(frozen=True)
class Lesson:
    page: str
    """Its path from the manual's folder."""
    title: str


LESSONS = (
    Lesson("docs/lesson.md", "Equal incremental costs"),
    Lesson("docs/lesson_commitment.md", "Which units to run"),
    Lesson("docs/lesson_prices.md", "Why prices differ by bus"),
)
