"""Joining the stores that were read to those of a case, by name."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dispatchdesk.case.edits import unused_name
from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import MISSING, Case, Store, Unit
from dispatchdesk.case.wording import listed
from dispatchdesk.importers.options import Log
from dispatchdesk.importers.stores.completion import StoreMaker
from dispatchdesk.importers.stores.records import StoreRecord
from dispatchdesk.importers.stores.role_names import POWERS
from dispatchdesk.importers.stores.words import is_reservoir
from dispatchdesk.importers.tables.vocabulary import WEATHER, mentions

_SIZES = {*POWERS, "energy_max", "energy_top"}


def joined_records(records: Sequence[StoreRecord], case: Case, *, add: bool) -> list[StoreRecord]:
    """One for each store, under the name that it will have. A table of stores overrules a fleet's row."""
    joined: dict[str, StoreRecord] = {}
    taken = {record.name for record in records}
    own = {store.name.strip(): store.name for store in case.storage}
    spellings = {_as_it_looks(store.name): store.name.strip() for store in case.storage}
    for number, record in enumerate(sorted(records, key=lambda record: not record.is_among_units), 1):
        name = record.name or unused_name(f"Store {number}", taken)
        # Units are often numbered from 1 too.
        name = f"Store {name}" if name.isdigit() else name
        name = name if name in own else spellings.setdefault(_as_it_looks(name), name)
        before = joined.get(name, record)
        sizes = _SIZES & before.values.keys() & record.values.keys()
        if not before.is_among_units and any(before.values[role] != record.values[role] for role in sizes):
            raise CaseError(f"Two tables give different sizes for the store '{name}'. Import one, or rename a store.")
        is_reservoir, is_among_units = before.is_reservoir or record.is_reservoir, record.is_among_units
        values, bus = before.values | record.values, record.bus or before.bus
        joined[name] = StoreRecord(name, values, is_reservoir, is_among_units, bus)
    taken = {*own.values(), *(unit.name for unit in case.units), *joined}
    renamed = []
    for name, record in joined.items():
        is_another = add and name in own and _SIZES & record.values.keys()
        renamed.append(replace(record, name=unused_name(name, taken) if is_another else own.get(name, name)))
        taken.add(renamed[-1].name)
    return renamed


def _as_it_looks(name: str) -> str:
    """A no-break space, or an accent that is stored apart from its letter, makes no other store."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def with_stores(case: Case, records: Sequence[StoreRecord], log: Log) -> Case:
    known, units = {store.name: store for store in case.storage}, {unit.name: unit for unit in case.units}
    strangers = [repr(r.name) for r in records if r.name not in known and not _SIZES & r.values.keys()]
    if strangers and not all(record.is_among_units for record in records):
        log.fail(
            f"A table gives no power or capacity, and the stores that it names are not known: {listed(strangers)}."
        )
    maker, made, of_units, unsized = StoreMaker(), dict[str, Store](), list[str](), list[str]()
    for record in records:
        store = maker.made(record, known.get(record.name))
        if record.name in units and _only_describes(units[record.name], record):
            of_units.append(record.name)
        elif record.is_among_units and _lacks_a_size(store):
            unsized.append(record.name)
        else:
            made[record.name] = store
    maker.report(set(made), log)
    log.assume_some(
        "The storage of {} was left out: each is a unit too, and runs with no limit on its energy.", of_units
    )
    log.assume_some("Left out, as a store needs both a power and a capacity in MWh or hours: {}.", unsized)
    log.note_some(
        "The power or the capacity of {} was not found. It must be filled in before solving.",
        [name for name, store in made.items() if _lacks_a_size(store)],
    )
    log.assume_some("A unit and a store are both called {}. Remove or rename one.", [n for n in made if n in units])
    log.note_some("The case had {} already, and keeps what the file does not give.", [n for n in made if n in known])
    if made.keys() - known.keys():
        log.note_some("The case keeps its other stores too: {}.", [name for name in known if name not in made])
    updated = [made.pop(store.name, store) for store in case.storage]
    return replace(case, storage=(*updated, *made.values()))


def _only_describes(unit: Unit, record: StoreRecord) -> bool:
    """A table may give the reservoir behind a generator, which could give nothing as a store without its inflow."""
    described = f"{unit.name} {unit.group}"
    is_fed = is_reservoir(described) or mentions(WEATHER, described)
    return is_fed and not {"charge_max", "discharge_max", "inflow"} & record.values.keys()


def _lacks_a_size(store: Store) -> bool:
    return MISSING in (store.charge_max, store.discharge_max, store.energy_max)


def with_steady_inflows(case: Case, inflows: Mapping[str, float], log: Log) -> Case:
    if not case.load:
        log.assume_some("The inflow of {} was left out, as there is no load yet. Import them together.", [*inflows])
        return case
    stores = (replace(s, inflow=(inflows[s.name],) * len(case.load)) if s.name in inflows else s for s in case.storage)
    return replace(case, storage=tuple(stores))
