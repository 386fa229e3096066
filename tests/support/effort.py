"""How many random cases the property tests try. DISPATCHDESK_THOROUGH=1 in the environment asks for all of them."""

import math
import os

_QUICK_SHARE = 1 / 3


def some_of(count):
    return count if os.environ.get("DISPATCHDESK_THOROUGH") else math.ceil(_QUICK_SHARE * count)


def seeds(count, first=0):
    return range(first, first + some_of(count))
