"""Which units may stop when an import asks for commitment, and their files do not say."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dispatchdesk.case.commitment import FREE_FIRST_STATE, has_a_free_first_state
from dispatchdesk.case.model import Commitment, Heat, Unit
from dispatchdesk.case.wording import counted
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.tables.vocabulary import WATER, WEATHER, mentions


def burns_no_fuel(description: str) -> bool:
    return mentions(rf"{WEATHER}|{WATER}|renewable", description)


def has_idle_cost(unit: Unit) -> bool:
    if unit.cost_points:
        return bool(unit.cost_points[0][1])
    heat = unit.heat or Heat()
    return bool(unit.c or heat.c or (heat.points and heat.points[0][1]))


def letting_stop(units: Sequence[Unit], log: Log, settled: Collection[int] = ()) -> tuple[Unit, ...]:
    """The units at the `settled` places stay as they are."""
    result, staying = list(units), dict[str, list[str]]()
    for index, unit in enumerate(units):
        if unit.commitment or index in settled:
            continue
        if reason := _reason_to_stay(unit):
            staying.setdefault(reason, []).append(unit.name)
        else:
            result[index] = replace(unit, commitment=Commitment())
    stopping = [unit for unit in result if unit.commitment]
    log.note(f"{len(stopping):,} of {counted(len(result), 'unit')} may start and stop.")
    for reason, names in staying.items():
        log.note_some(f"No starts or stops are planned for {{}}: {reason}.", names)
    if has_a_free_first_state(stopping):
        log.assume(FREE_FIRST_STATE)
    return tuple(result)


def _reason_to_stay(unit: Unit) -> str | None:
    if unit.p_min < 0:
        return "a unit that can consume power cannot be given them"
    if unit.p_max == 0:
        return "a unit with no output has no use for them"
    if unit.p_min == 0 and not has_idle_cost(unit) and burns_no_fuel(f"{unit.name} {unit.group}"):
        return "wind, sun and water can go down to 0 at no cost"
    return None
