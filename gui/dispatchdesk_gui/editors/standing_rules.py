"""What dated outages and the reserve rule come to in each period, while other cells of the case may still be bad."""

import math
from dataclasses import replace

from dispatchdesk.case.clock import read_time
from dispatchdesk.case.in_effect import required_reserve
from dispatchdesk.case.model import Case, Outage, Series, Unit
from dispatchdesk.case.outages import can_place, periods_of_outage, with_outages
from dispatchdesk_gui.typed_times import shown_time


class StandingRules:
    """Of one case. Each unit is worked out when it is first asked for."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._units: dict[int, Unit] = {}
        self._reserve: Series | None = None
        self._outages: dict[str, list[Outage]] = {}
        for outage in case.outages:
            if _is_readable(outage) and can_place(case, [outage]):
                self._outages.setdefault(outage.unit.strip(), []).append(outage)

    def unit(self, index: int) -> Unit:
        """With its dated outages and derates."""
        if index not in self._units:
            unit = self.case.units[index]
            own = self._outages.get(unit.name.strip())
            all_series = (unit.online, unit.p_min_by_period, unit.p_max_by_period)
            is_whole = all(len(series) == len(self.case.load) for series in all_series if series)
            self._units[index] = with_outages(self.case, unit, own) if own and is_whole else unit
        return self._units[index]

    def outages_in_words(self, index: int, period: int) -> str:
        own = self._outages.get(self.case.units[index].name.strip(), ())
        return "\n".join(_in_words(outage) for outage in own if period in periods_of_outage(self.case, outage))

    def reserve(self, period: int) -> float:
        """What the rule asks for, whatever is typed for the period."""
        if self._reserve is None:
            self._reserve = required_reserve(replace(self.case, reserve=None)) or ()
        return self._reserve[period] if self._reserve else 0.0


def _is_readable(outage: Outage) -> bool:
    has_times = all(read_time(text) for text in (outage.start, outage.end) if text)
    return has_times and math.isfinite(outage.p_max or 0)


def _in_words(outage: Outage) -> str:
    start = f" from {shown_time(outage.start)}" if outage.start else ""
    end = shown_time(outage.end) or "further notice"
    what = "Out of service" if outage.p_max is None else "Derated"
    return f"{what}{start} until {end}" + (f": {outage.note}" if outage.note else ".")
