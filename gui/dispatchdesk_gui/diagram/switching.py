"""Taking a line out of service, or putting it back, from the diagram."""

from dataclasses import dataclass

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Case, Network
from dispatchdesk.case.network_edits import first_cut_off, with_line_switched
from dispatchdesk.case.wording import listed
from dispatchdesk.verify.explain.spans import span, spans
from dispatchdesk_gui.diagram.picture import is_in_service


@dataclass(frozen=True)
class Switching:
    network: Network
    line: int
    periods: range
    in_service: bool

    @classmethod
    def of(cls, case: Case, network: Network, line: int, period: int, *, alone: bool) -> "Switching":
        """The opposite of what the line is in this period: for it alone, or for every period that is not past."""
        first = past_periods(case)
        period = max(period, first)
        periods = range(period, period + 1) if alone else range(first, len(case.load))
        return cls(network, line, periods, not is_in_service(network.lines[line], period))

    def in_words(self, case: Case) -> str:
        name, is_always = self.network.lines[self.line].name, len(self.periods) == len(case.load)
        when = "" if is_always else f" in {span(case, self.periods[0], self.periods[-1])}"
        words = f"Put line {name} back{when}" if self.in_service else f"Take line {name} out{when}"
        if outage := self.replaced_outage(case):
            return f"{words}, {'ending' if self.in_service else 'in place of'} its outage in {outage}"
        return words

    def replaced_outage(self, case: Case) -> str:
        """When the line is out, if that is in only some of the periods that are switched."""
        out = [period for period in self.periods if not is_in_service(self.network.lines[self.line], period)]
        return spans(case, out) if 0 < len(out) < len(self.periods) else ""

    def applied_to(self, case: Case) -> Case:
        return with_line_switched(case, self.network, self.line, self.periods, in_service=self.in_service)

    def objection(self, case: Case, *, has_errors: bool) -> str:
        """Empty if it can be done. Putting a line back may be what mends an error."""
        if self.in_service and self.periods:
            return ""
        if has_errors:
            return "Nothing was changed. Mend the errors in the Problems list first."
        changed = self.applied_to(case)
        names, periods = first_cut_off(changed, changed.network or self.network)
        if not names:
            return ""
        buses = f"bus {names[0]}" if len(names) == 1 else f"buses {listed(names, 12)}"
        when = "" if len(periods) == len(self.periods) else f" in {spans(case, periods)}"
        line = self.network.lines[self.line].name
        return f"Line {line} stays in service: without it, {buses} would be cut off from the rest{when}."
