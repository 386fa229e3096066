"""Telling a fuel from a group's name, only to give it its customary colour and place in a stack."""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Fuel:
    colours: tuple[str, ...]
    """From the palette, the most fitting first."""
    words: str
    """A pattern for a whole word, in small letters and without accents."""
    follows_weather: bool = False


# From the bottom of a stack to its top.
FUELS = (
    Fuel(("CC79A7",), r"nucle\w*|nuklir|kern\w*|uran\w*"),
    Fuel(("332288", "999933"), r"coal|lignit\w*|\w*kohle|charbon|carbon|carvao|carbone|batubara"),
    Fuel(("999933",), r"geot\w*|pltp"),
    Fuel(("009E73",), r"bio\w*|wood|waste"),
    Fuel(("0072B2", "44AA99"), r"h[yi]dr(?!og)\w*|idro\w*|water|\w*wasser\w*|ror|plta"),
    Fuel(("E69F00", "D55E00"), r"gas\w*|gaz|erdgas|l?ng|[co]cgt|ngcc|pltgu?"),
    Fuel(("882255", "D55E00"), r"oil|diesels?|gas(?:oil|oleo|olio)|fioul|(?:heiz)?ol|petrol\w*|[hld]fo|pltd"),
    Fuel(("44AA99",), r"storage|batter\w*|imports?"),
    Fuel(("56B4E9", "44AA99"), r"wind\w*|eoli\w*|pltb", follows_weather=True),
    Fuel(("F0E442", "E69F00"), r"solar\w*|solaire|sun|(?:rt)?pv|csp|(?:ph|f)otovolt\w*|plts", follows_weather=True),
    Fuel(("009E73",), r"renewables?", follows_weather=True),
)
_MACHINES = {"cc": "gas", "ct": "oil", "gt": "gas", "steam": "coal"}
"""What a kind of machine most often burns, for a name that gives no fuel."""


def fuel_of(group: str) -> Fuel | None:
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", group) if not unicodedata.combining(letter))
    words = re.findall(r"[^\W\d_]+", plain.casefold())
    for word in [*words, *(_MACHINES[word] for word in words if word in _MACHINES)]:
        # From the top, so that "gasoil" is met as an oil before it passes for a gas.
        if found := next((fuel for fuel in reversed(FUELS) if re.fullmatch(fuel.words, word)), None):
            return found
    return None
