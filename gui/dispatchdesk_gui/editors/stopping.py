"""Letting units start and stop, taking that back, and what the user should be told of either."""

from collections.abc import Collection
from dataclasses import replace

from dispatchdesk.case.curves import widest_limits
from dispatchdesk.case.fields import UNIT_FIELD
from dispatchdesk.case.model import Case, Commitment, Unit
from dispatchdesk.case.wording import listed


def can_stop(unit: Unit) -> bool:
    """One that can consume power cannot. A minimum that is still missing is no obstacle."""
    return not widest_limits(unit)[0] < 0


def with_stopping(case: Case, rows: Collection[int], may_stop: bool) -> Case:
    """Units that may already stop keep their rules."""
    chosen, field = set(rows), UNIT_FIELD["commitment"]
    units = (field.set(unit, may_stop) if row in chosen else unit for row, unit in enumerate(case.units))
    return replace(case, units=tuple(units))


def remarks_on_stopping(before: Case, after: Case) -> list[str]:
    """The rules for starts and stops exist only in a unit that may stop, so an edit of one can change the other."""
    old = {unit.name: unit.commitment for unit in before.units}
    kept = [(unit.name, old[unit.name], unit.commitment) for unit in after.units if unit.name in old]
    about = {
        "{} may now stop, as the rules for starts and stops need that.": [
            name for name, was, now in kept if was is None and _has_rules(now)
        ],
        "The rules for starts and stops of {} were removed too. Undo brings them back; Must run would keep them.": [
            name for name, was, now in kept if now is None and _has_rules(was)
        ],
    }
    return [text.format(listed(names)) for text, names in about.items() if names]


def _has_rules(commitment: Commitment | None) -> bool:
    return commitment not in (None, Commitment())
