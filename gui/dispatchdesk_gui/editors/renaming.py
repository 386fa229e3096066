"""Keeping budgets, prices and inflows with their units and stores while names are edited.

Names that change alone are renamed rows. Names that change with their figures are a table in another order, or another
table, and what is kept elsewhere then goes with the name wherever that survives.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from dispatchdesk.case.edits import with_units
from dispatchdesk.case.model import Budget, Case, Held, Store, Unit
from dispatchdesk.case.wording import counted, listed
from dispatchdesk_gui.editors.unit_edits import edited

Row = TypeVar("Row", Unit, Store)
_MOST_REMARKS = 3


def _moved(before: Sequence[Row], after: Sequence[Row]) -> Iterator[tuple[int, Row | None]]:
    """The rows that a name has moved to or from, each with what had its new name before."""
    renamed = [
        (row, old, new) for row, (old, new) in enumerate(zip(before, after, strict=True)) if old.name != new.name
    ]
    if all(replace(old, name=new.name) == new for _, old, new in renamed):
        return
    known, surviving = {old.name: old for old in before}, {new.name for new in after}
    for row, old, new in renamed:
        if new.name in known or old.name in surviving:
            yield row, known.get(new.name)


def with_edited_units(case: Case, units: Sequence[Unit]) -> Case:
    """`units` has one for each of the case's."""
    final, successors = list(units), list(units)
    for row, namesake in _moved(case.units, units):
        final[row] = edited(units[row], {"b_by_period": namesake.b_by_period if namesake else None})
        successors[row] = case.units[row]
    return replace(with_units(case, successors), units=tuple(final))


def with_edited_stores(case: Case, stores: Sequence[Store]) -> Case:
    final = list(stores)
    for row, namesake in _moved(case.storage, stores):
        final[row] = replace(stores[row], inflow=namesake.inflow if namesake else None)
    return replace(case, storage=tuple(final), held=case.held and _held_under_new_names(case.held, case.storage, final))


def _held_under_new_names(held: Held, before: Sequence[Store], after: Sequence[Store]) -> Held:
    surviving = {store.name for store in after}
    names = {old.name: new.name for old, new in zip(before, after, strict=True) if old.name not in surviving}
    return replace(held, storage=tuple(replace(own, name=names.get(own.name, own.name)) for own in held.storage))


def remarks_on_budgets(before: Case, after: Case) -> list[str]:
    """After a change to the units."""
    if before.budgets is after.budgets:
        return []
    pairs = zip(before.budgets, after.budgets, strict=False)
    remarks = [_change_of_members(old, new) for old, new in pairs if set(old.units or ()) != set(new.units or ())]
    if len(remarks) > _MOST_REMARKS + 1:
        remarks[_MOST_REMARKS:] = [f"{counted(len(remarks) - _MOST_REMARKS, 'other budget')} changed too."]
    return remarks


def _change_of_members(old: Budget, new: Budget) -> str:
    was, now = old.units or (), new.units or ()
    gone, come = listed([name for name in was if name not in now]), listed([name for name in now if name not in was])
    change = f"now counts {come} in place of {gone}" if come else f"no longer counts {gone}"
    return f"The budget '{new.name}' {change}{'' if now else ', and has no unit left'}."
