"""Assumptions that say which series are still yesterday's, for as long as they are."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from dispatchdesk.case.model import Assumption, Case, Series, Store, Unit
from dispatchdesk.case.wording import listed

STILL = "Still yesterday's: "
Renewed = Collection[tuple[str, str]]
"""Series that are new, each by its owner's name, or "" for the case's own, and its key."""


@dataclass(frozen=True)
class _Kind:
    key: str
    about: str
    """An import that replaces this part of the case takes the reminder away too."""
    words: str


_KINDS = (
    _Kind("load", "load", "the load"),
    _Kind("reserve", "reserve", "the reserve in MW by period. A reserve rule would follow the load"),
    _Kind("p_max_by_period", "forecasts", "the forecast or maximum by period of {}"),
    _Kind("p_min_by_period", "minimums", "the minimum by period of {}"),
    _Kind("b_by_period", "prices", "the prices of {}"),
    _Kind("inflow", "inflows", "the inflow of {}"),
    _Kind("load_share", "load shares", "the buses' load shares by period"),
)
_BUDGETS = "budgets"


def _series(case: Case, key: str) -> dict[str, Series]:
    """By the name of the owner."""
    if key in ("load", "reserve"):
        series: Series = getattr(case, key) or ()
        # The same MW in every period are a standing requirement.
        is_standing = key == "reserve" and len(set(series)) < 2
        return {} if is_standing else {"": series}
    if key == "load_share":
        buses = case.network.buses if case.network else ()
        return {bus.name: bus.load_share for bus in buses if isinstance(bus.load_share, tuple)}
    owners: tuple[Unit | Store, ...] = case.storage if key == "inflow" else case.units
    return {owner.name: series for owner in owners if (series := getattr(owner, key))}


def with_reminders(case: Case, renewed: Renewed = ()) -> Case:
    """They come first, and take the place of any from the day before."""
    reminders = []
    for kind in _KINDS:
        if old := [name for name in _series(case, kind.key) if (name, kind.key) not in renewed]:
            reminders.append(Assumption(f"{STILL}{kind.words.replace('{}', listed(old))}.", kind.about))
    if case.budgets:
        reminders.append(Assumption(f"{STILL}the limits of {listed([own.name for own in case.budgets])}.", _BUDGETS))
    return replace(case, assumptions=(*reminders, *(own for own in case.assumptions if not is_reminder(own))))


def is_reminder(assumption: Assumption) -> bool:
    return assumption.text.startswith(STILL)


def still_true(before: Case, after: Case) -> tuple[Assumption, ...]:
    """The assumptions of `before`, less the reminders of what the edit has replaced. A touch-up replaces nothing."""
    subjects = {assumption.about for assumption in before.assumptions if is_reminder(assumption)}
    replaced = {kind.about for kind in _KINDS if kind.about in subjects and _is_replaced(before, after, kind.key)}
    if _BUDGETS in subjects and not set(before.budgets) & set(after.budgets):
        replaced.add(_BUDGETS)
    return tuple(own for own in before.assumptions if not (is_reminder(own) and own.about in replaced))


def _is_replaced(before: Case, after: Case, key: str) -> bool:
    def is_mostly_new(old: Series, new: Series) -> bool:
        # A solar forecast is 0 at night on any day.
        pairs = [pair for pair in zip(old, new, strict=False) if any(pair)]
        return len(old) == len(new) and 2 * sum(then != now for then, now in pairs) > len(pairs)

    earlier, later = _series(before, key), _series(after, key)
    # A unit that was only renamed still has its series.
    has_gone = {name: name not in later and old not in later.values() for name, old in earlier.items()}
    return all(has_gone[name] or is_mostly_new(old, later.get(name, old)) for name, old in earlier.items())
