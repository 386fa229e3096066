"""Which inputs differ between a baseline and a result, in short sentences. They follow from the field tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dispatchdesk.case.fields import (
    BUDGET_FIELDS,
    BUS_FIELDS,
    CASE_FIELDS,
    FUEL_FIELDS,
    LINE_FIELDS,
    NETWORK,
    NETWORK_FIELDS,
    POWER_FLOW,
    STORE_FIELDS,
    UNIT_FIELDS,
    AnyOwner,
    Field,
    Kind,
)
from dispatchdesk.case.held import past_periods
from dispatchdesk.case.model import Budget, Bus, Case, Fuel, Line, Losses, Store, Unit
from dispatchdesk.case.wording import amount, counted, listed, period_noun
from dispatchdesk.results import Result
from dispatchdesk.studies.dispatch_sheet.outages import dated_in_words
from dispatchdesk.studies.dispatch_sheet.times import during, in_periods

NO_CHANGE = "The inputs and the method are the same."
Named = Unit | Store | Budget | Fuel | Bus | Line
_LISTS = (
    ("unit", "units", UNIT_FIELDS),
    ("fuel", "fuels", FUEL_FIELDS),
    ("store", "storage", STORE_FIELDS),
    ("budget", "budgets", BUDGET_FIELDS),
)
_MOST_TOLD_APART = 4
"""Where one field changes in more owners than these, they are only named."""
_LONGEST_TEXT, _MOST_PAIRS = 40, 4


def input_changes(baseline: Result, result: Result) -> list[str]:
    old, new = baseline.stated_case, result.stated_case
    changes = [*_held(old, new), *_outages(old, new)]
    if baseline.method != result.method:
        changes.append(f"Method: {baseline.method} → {result.method}.")
    changes += [f"{field.label}: {words}." for field in CASE_FIELDS if (words := _change(field, old, new, old, new))]
    # With a network that comes or goes, every unit's bus does.
    implied = (NETWORK, POWER_FLOW) if (old.network is None) != (new.network is None) else ()
    for noun, key, all_fields in _LISTS:
        fields = [field for field in all_fields if field.feature not in implied]
        changes += _of_list(noun, fields, getattr(old, key), getattr(new, key), old, new)
    return [*changes, *_network(old, new), *_losses(old, new)]


def _network(old: Case, new: Case) -> Iterator[str]:
    before, now = old.network, new.network
    if before and now:
        for field in NETWORK_FIELDS:
            if words := _change(field, before, now, old, new):
                yield f"{field.label}: {words}."
        # Where the diagram shows a bus is no input.
        of_buses = [field for field in BUS_FIELDS if field.key not in ("x", "y")]
        yield from _of_list("bus", of_buses, before.buses, now.buses, old, new)
        yield from _of_list("line", LINE_FIELDS, before.lines, now.lines, old, new)
    elif network := before or now:
        size = f"{counted(len(network.buses), 'bus')} and {counted(len(network.lines), 'line')}"
        yield f"Network {'added' if now else 'removed'}: {size}."


def _held(old: Case, new: Case) -> Iterator[str]:
    if old.held != new.held:
        past = range(past_periods(new))
        yield f"The plan is held as past {during(new, past)}." if past else "Nothing is held as past any more."


def _outages(old: Case, new: Case) -> Iterator[str]:
    for verb, case, other in (("added", new, old), ("removed", old, new)):
        own = [outage for outage in case.outages if outage not in other.outages]
        if len(own) > _MOST_TOLD_APART:
            yield f"{len(own):,} outages {verb}, of {listed(list(dict.fromkeys(outage.unit for outage in own)))}."
        else:
            yield from (f"Outage {verb}. {dated_in_words(case, outage)}." for outage in own)


def _of_list(
    noun: str, fields: Sequence[Field], before: Sequence[Named], now: Sequence[Named], old: Case, new: Case
) -> Iterator[str]:
    """They are matched by name."""
    olds, news = ({owner.name: owner for owner in owners} for owners in (before, now))
    for verb, own, other in (("added", news, olds), ("removed", olds, news)):
        if names := [name for name in own if name not in other]:
            yield f"{_noun_for(names, noun).capitalize()} {verb}: {listed(names)}."
    changed = [name for name in news if name in olds and olds[name] != news[name]]
    for field in fields:
        alike: dict[str, list[str]] = {}
        for name in changed:
            if words := _change(field, olds[name], news[name], old, new):
                alike.setdefault(words, []).append(name)
        if len(alike) > _MOST_TOLD_APART:
            names = [name for group in alike.values() for name in group]
            yield f"{field.label} changed for {counted(len(names), noun)}: {listed(names, most=3)}."
        else:
            for words, names in alike.items():
                # A measure such as p.u. brings its own full stop.
                yield f"{_subject(field, noun, names)}: {words.removesuffix('.')}."


def _subject(field: Field, noun: str, names: Sequence[str]) -> str:
    # Buses and lines are often named by numbers alone.
    kind, who = f"{_noun_for(names, noun)} " if noun in ("bus", "line") else "", listed(names, most=3)
    return f"{kind.capitalize()}{who}" if field.key == "online" else f"{field.label} of {kind}{who}"


def _noun_for(names: Sequence[str], noun: str) -> str:
    return counted(len(names), noun).partition(" ")[2]


def _change(field: Field, old_owner: AnyOwner, new_owner: AnyOwner, old: Case, new: Case) -> str:
    """Empty where there is none."""
    before, now = field.get(old_owner), field.get(new_owner)
    if before == now:
        return ""
    if field.kind is Kind.PROFILE and (isinstance(before, tuple) or isinstance(now, tuple)):
        before, now = (np.broadcast_to(own, len(case.load)).tolist() for own, case in ((before, old), (now, new)))
        return " ".join(_of_series(before, now, "", new).split())
    if field.kind is Kind.SERIES:
        # Without a series, a unit has its one value in every period.
        usual = field.key.removesuffix("_by_period")
        if usual != field.key:
            before = before or (getattr(old_owner, usual),) * len(old.load)
            now = now or (getattr(new_owner, usual),) * len(new.load)
        return _of_series(before, now, field.measure_in(new), new)
    if field.kind in (Kind.FLAGS, Kind.SWITCH):
        return _of_flags(field, _flags(field, before, old), _flags(field, now, new), new)
    measure = "" if field.is_share or now is None else field.measure_in(new)
    for digits in (6, 10, 17):
        was, has_become = _value(field, before, digits), _value(field, now, digits)
        if was != has_become:
            return f"{was} → {has_become} {measure}".rstrip()
    return "changed"


def _value(field: Field, value: Any, digits: int) -> str:
    if field.kind is Kind.FLAG:
        return "yes" if value else "no"
    if value is None or value == "":
        return "all" if field.kind is Kind.NAMES else "none"
    if field.kind is Kind.NAMES:
        return listed(value, most=3)
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_TEXT else f"{value[:_LONGEST_TEXT]}…"
    if isinstance(value, tuple):
        pairs = "; ".join(f"{first:,.{digits}g}: {second:,.{digits}g}" for first, second in value)
        return f"[{pairs}]" if len(value) <= _MOST_PAIRS else counted(len(value), "pair")
    if field.is_share:
        return f"{100 * value:.{digits}g}%"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:,.{digits}g}"


def _of_series(before: Sequence[float] | None, now: Sequence[float] | None, measure: str, case: Case) -> str:
    if not now:
        return "removed"
    if not before:
        return f"added, up to {amount(max(now))} {measure}"
    if len(before) != len(now):
        return f"{len(before):,} → {len(now):,} periods, highest {amount(max(before))} → {amount(max(now))} {measure}"
    change = np.subtract(now, before)
    periods = np.flatnonzero(change).tolist()
    if not periods:
        return ""
    when, olds, news = in_periods(case, periods), {before[at] for at in periods}, {now[at] for at in periods}
    was, has_become = amount(min(olds)), amount(min(news))
    if len(olds) == len(news) == 1 and was != has_become:
        return f"{was} → {has_become} {measure} {when}"
    return f"{up_and_down(change.min(), change.max(), measure)} {when}"


def up_and_down(least: float, most: float, measure: str) -> str:
    """Of changes that lie between the two."""
    sides = (("higher", most), ("lower", -least))
    return " or ".join(f"up to {amount(size)} {measure} {side}" for side, size in sides if size > 0)


def _flags(field: Field, value: bool | tuple[bool, ...] | None, case: Case) -> tuple[bool, ...]:
    if isinstance(value, tuple):
        return value
    # A unit or a line is in service unless the case says otherwise, but a unit is forced only where it says so.
    return (field.key == "online" if value is None else value,) * len(case.load)


def _of_flags(field: Field, before: tuple[bool, ...], now: tuple[bool, ...], case: Case) -> str:
    is_service = field.key == "online"
    if len(before) != len(now):
        noun = period_noun(case).lower()
        counts = f"{sum(before):,} of {len(before):,} → {sum(now):,} of {len(now):,} {noun}s"
        return f"in service in {counts}" if is_service else f"in {counts}"
    yes, no = ("back in service", "now out of service") if is_service else ("now yes", "now no")
    turned = ((yes, np.greater(now, before)), (no, np.less(now, before)))
    return "; ".join(
        f"{word} {in_periods(case, np.flatnonzero(where).tolist())}" for word, where in turned if where.any()
    )


def _losses(old: Case, new: Case) -> Iterator[str]:
    if old.losses and new.losses:
        shared = sorted({unit.name for unit in old.units} & {unit.name for unit in new.units})
        before, now = _terms(old, old.losses, shared), _terms(new, new.losses, shared)
        if changed := [key for key in now if not np.array_equal(before[key], now[key])]:
            yield f"Losses: {listed(changed)} changed."
    elif old.losses or new.losses:
        yield f"Losses: {'added' if new.losses else 'removed'}."


def _terms(case: Case, losses: Losses, names: Sequence[str]) -> dict[str, Any]:
    """Of these units only: the row that comes or goes with a unit is no change of its own."""
    place = {unit.name: index for index, unit in enumerate(case.units)}
    own = np.array([place[name] for name in names], dtype=int)
    return {
        "B": losses.B and np.array(losses.B)[np.ix_(own, own)],
        "B0": losses.B0 and np.array(losses.B0)[own],
        "B00": losses.B00,
    }
