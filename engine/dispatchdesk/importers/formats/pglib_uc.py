"""A file of the pglib-uc benchmark library as a case: thermal units that start and stop, then renewable ones."""

import difflib
import json
import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from dispatchdesk.case.findings import CaseError, Finding
from dispatchdesk.case.model import MISSING, Case, Commitment, Pairs, Series, Unit
from dispatchdesk.case.wording import counted

_MOST_REFUSALS = 50
_CASE_KEYS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
_RENEWABLE_KEYS = ("power_output_minimum", "power_output_maximum")
_THERMAL_KEYS = (
    *_RENEWABLE_KEYS,
    "must_run",
    "ramp_up_limit",
    "ramp_down_limit",
    "ramp_startup_limit",
    "ramp_shutdown_limit",
    "time_up_minimum",
    "time_down_minimum",
    "power_output_t0",
    "unit_on_t0",
    "time_up_t0",
    "time_down_t0",
    "startup",
    "piecewise_production",
)


def is_pglib(text: str) -> bool:
    """For JSON. Within a string the quotes would be escaped, so only a key can match."""
    return re.search(r'"(?:thermal|renewable)_generators"\s*:', text) is not None


def case_from_pglib(text: str) -> Case:
    """Raises CaseError, with a finding for each key that is unknown, missing or malformed."""
    refusals: list[str] = []
    try:
        case = _case(_Entry(json.loads(text, object_pairs_hook=_Members, parse_int=float), "", _CASE_KEYS, refusals))
    except json.JSONDecodeError as error:
        raise CaseError(f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}.") from error
    except RecursionError as error:
        raise CaseError("The JSON is nested too deeply to be a pglib-uc case.") from error
    if refusals:
        more = [f"And {len(refusals) - _MOST_REFUSALS:,} more."] * (len(refusals) > _MOST_REFUSALS)
        raise CaseError(map(Finding, refusals[:_MOST_REFUSALS] + more))
    return case


class _Members(dict[str, Any]):
    """A JSON object that knows which keys it was given twice, since only the last of them is kept."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]


def _is_number(value: Any) -> bool:
    return isinstance(value, float) and math.isfinite(value)


class _Entry:
    """One object of the file. What is wrong with it goes to `refusals`, and reads as a stand-in."""

    def __init__(self, data: Any, who: str, keys: Sequence[str], refusals: list[str]) -> None:
        self._who, self._refusals = who, refusals
        self._data = data if isinstance(data, _Members) else _Members([])
        if data is not self._data:
            self.refuse(f"it must be an object with {', '.join(keys)}.")
            return
        for key in data.repeated:
            self.refuse(f"the key '{key}' is given twice.")
        for key in (key for key in data if key not in (*keys, "name")):
            hint = "".join(f" Did you mean '{near}'?" for near in difflib.get_close_matches(key.lower(), keys, 1))
            self.refuse(f"the key '{key}' is not known in a pglib-uc file.{hint}")
        for key in (key for key in keys if key not in data):
            self.refuse(f"the key '{key}' is missing.")

    def refuse(self, complaint: str) -> None:
        self._refusals.append(f"{self._who or 'Case'}: {complaint}")

    def _malformed(self, key: str, rule: str) -> None:
        if key in self._data:
            self.refuse(f"{key} must be {rule}, not {json.dumps(self._data[key])[:40]}.")

    def number(self, key: str) -> float:
        if _is_number(value := self._data.get(key, MISSING)):
            return float(value)
        self._malformed(key, "a number")
        return MISSING

    def hours(self, key: str) -> float:
        if (hours := self.number(key)) < 0:
            self._malformed(key, "0 or more hours")
        return hours

    def flag(self, key: str) -> bool:
        if self._data.get(key) not in (0, 1):
            self._malformed(key, "0 or 1")
        return self._data.get(key) == 1

    def series(self, key: str, periods: float) -> Series:
        values = self._data.get(key)
        if not isinstance(values, list):
            self._malformed(key, "a list with a number for each period")
            return ()
        if bad := [period for period, value in enumerate(values, 1) if not _is_number(value)]:
            self.refuse(f"{key} is not a number in period {bad[0]}.")
            return ()
        if math.isfinite(periods) and len(values) != periods:
            self.refuse(f"{key} has {counted(len(values), 'value')}, but time_periods is {periods:g}.")
        return tuple(values)

    def pairs(self, key: str, first: str, second: str) -> Pairs:
        items = self._data.get(key)
        if not isinstance(items, list) or not items:
            self._malformed(key, f"a list of one or more objects with {first} and {second}")
            return ()
        entries = [
            _Entry(item, f"{self._who}, {key} {place}", (first, second), self._refusals)
            for place, item in enumerate(items, 1)
        ]
        return tuple((entry.number(first), entry.number(second)) for entry in entries)

    def units(self, key: str, unit_keys: Sequence[str]) -> "list[tuple[str, _Entry]]":
        units = self._data.get(key)
        if not isinstance(units, _Members):
            self._malformed(key, "an object with each unit under its name")
            return []
        for name in units.repeated:
            self.refuse(f"{key} has two units called '{name}'.")
        return [(name, _Entry(data, f"Unit '{name}'", unit_keys, self._refusals)) for name, data in units.items()]


def _case(file: _Entry) -> Case:
    periods = file.number("time_periods")
    load, reserve = file.series("demand", periods), file.series("reserves", periods)
    units = [_thermal(name, entry) for name, entry in file.units("thermal_generators", _THERMAL_KEYS)]
    units += [_renewable(name, entry, periods) for name, entry in file.units("renewable_generators", _RENEWABLE_KEYS)]
    return Case(tuple(units), load, reserve=reserve, reserve_within_ramps=True)


def _thermal(name: str, entry: _Entry) -> Unit:
    low, high = entry.number("power_output_minimum"), entry.number("power_output_maximum")
    ramp_up, ramp_down = entry.number("ramp_up_limit"), entry.number("ramp_down_limit")
    hours_on, hours_off = entry.hours("time_up_t0"), entry.hours("time_down_t0")
    was_on = entry.flag("unit_on_t0")
    if was_on and hours_on == 0:
        entry.refuse("it was running (unit_on_t0), so time_up_t0 must be above 0.")
    commitment = Commitment(
        min_up=entry.hours("time_up_minimum"),
        min_down=entry.hours("time_down_minimum"),
        start_cost=entry.pairs("startup", "lag", "cost"),
        initial_hours=hours_on if was_on else -hours_off,
        # The library's ramps hold for the output above the minimum, in the hour of a start or a stop too.
        start_max=min(entry.number("ramp_startup_limit"), low + ramp_up),
        stop_max=min(entry.number("ramp_shutdown_limit"), low + ramp_down),
        must_run=entry.flag("must_run") or None,
    )
    return Unit(
        name,
        low,
        high,
        cost_points=_on_the_limits(entry.pairs("piecewise_production", "mw", "cost"), low, high),
        ramp_up=ramp_up,
        ramp_down=ramp_down,
        p_initial=entry.number("power_output_t0"),
        commitment=commitment,
    )


def _on_the_limits(points: Pairs, low: float, high: float) -> Pairs:
    """The end points are the limits, but some were computed and miss them in the last digit."""

    def exact(output: float) -> float:
        return next((limit for limit in (low, high) if math.isclose(output, limit, rel_tol=1e-12)), output)

    return tuple((exact(output), cost) for output, cost in points)


def _renewable(name: str, entry: _Entry, periods: float) -> Unit:
    low, high = (entry.series(key, periods) for key in _RENEWABLE_KEYS)
    return Unit(
        name, 0.0, max(high, default=0.0), reserve_max=0.0, p_min_by_period=low, p_max_by_period=high, group="Renewable"
    )
