"""The time zones that a case can name."""

from functools import cache
from zoneinfo import available_timezones

from PySide6.QtCore import QTimeZone

_REGIONS = ("Africa/", "America/", "Antarctica/", "Asia/", "Atlantic/", "Australia/", "Europe/", "Indian/", "Pacific/")


@cache
def zone_names() -> tuple[str, ...]:
    """The computer's own comes first."""
    own = bytes(QTimeZone.systemTimeZoneId().data()).decode()
    # These two are files of the zone database, and mean nothing on another computer.
    names = available_timezones() - {"localtime", "Factory"}
    return tuple(sorted(names, key=lambda name: (name != own, name)))


def regional_zone_names() -> list[str]:
    """UTC, and then those that are named after a place: a shorter list, for a box that cannot be typed in."""
    return ["UTC", *sorted(name for name in zone_names() if name.startswith(_REGIONS))]


def zone_meant_by(text: str) -> str:
    """Capitals do not matter, and a city will do where only one zone has it. Other text stays as it is."""
    wanted = text.lower().replace(" ", "_")
    in_full = [name for name in zone_names() if name.lower() == wanted]
    matches = in_full or [name for name in zone_names() if name.lower().endswith(f"/{wanted}")]
    return matches[0] if len(matches) == 1 else text
