"""The JSON case file, format 1."""

import difflib
import json
import math
from collections.abc import Collection, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from dispatchdesk.case.checks.whole_case import check_case
from dispatchdesk.case.fields import (
    BUDGET_FIELDS,
    BUS_FIELDS,
    CASE_FIELDS,
    FUEL_FIELDS,
    GROUPS,
    HELD_CHECKSUM,
    HELD_FIELDS,
    LINE_FIELDS,
    NETWORK_FIELDS,
    OUTAGE_FIELDS,
    STORE_FIELDS,
    UNIT_FIELD,
    UNIT_FIELDS,
    AnyOwner,
    Field,
    Kind,
    Owner,
)
from dispatchdesk.case.findings import CaseError, Finding, errors_in
from dispatchdesk.case.model import (
    MISSING,
    Assumption,
    Budget,
    Bus,
    Case,
    Fuel,
    Held,
    HeldLine,
    HeldStore,
    HeldUnit,
    Line,
    Losses,
    Network,
    Outage,
    Series,
    Store,
    Unit,
    Unreadable,
)
from dispatchdesk.files.atomic import FilePath, replacing

FORMAT = 1
_LISTS = {"units": UNIT_FIELDS, "storage": STORE_FIELDS, "budgets": BUDGET_FIELDS}
_LISTS |= {"fuels": FUEL_FIELDS, "outages": OUTAGE_FIELDS}
_NETWORK_LISTS = {"buses": BUS_FIELDS, "lines": LINE_FIELDS}
_HELD = {field.key: field for field in (*HELD_FIELDS, HELD_CHECKSUM)}


def save_case(case: Case, path: FilePath) -> None:
    """Write the case, complete or not, as JSON. A failure raises OSError and leaves any old file whole."""
    with replacing(path) as stream:
        stream.write(case_to_json(case).encode("utf-8", "backslashreplace"))


def case_to_json(case: Case, *, ascii_only: bool = False) -> str:
    """A line for each key, unit, store and budget, so that files read and compare well."""

    def dumped(value: object) -> str:
        return json.dumps(_plain(value), ensure_ascii=ascii_only, allow_nan=False)

    def listing(key: str, owners: Sequence[AnyOwner], table: Sequence[Field]) -> str:
        rows = ",\n  ".join(dumped(dict(_entries(owner, table))) for owner in owners)
        return f'"{key}": [\n  {rows}\n ]'

    lines = [f'"format": {FORMAT}', *(f'"{key}": {dumped(value)}' for key, value in _entries(case, CASE_FIELDS))]
    lines += [listing(key, getattr(case, key), table) for key, table in _LISTS.items() if getattr(case, key)]
    if network := case.network:
        members = [f'"{key}": {dumped(value)}' for key, value in _entries(network, NETWORK_FIELDS)]
        members += [listing(key, getattr(network, key), table) for key, table in _NETWORK_LISTS.items()]
        lines.append(f'"network": {{{", ".join(members)}}}')
    if case.losses:
        terms = {key: value for key, value in vars(case.losses).items() if value is not None}
        lines.append(f'"losses": {dumped(terms).replace("], [", "]," + chr(10) + "  [")}')
    if case.held:
        of_a_network = ("lines", HELD_CHECKSUM.key)
        past = {key: value for key, value in asdict(case.held).items() if value or key not in of_a_network}
        parts = ",\n  ".join(f'"{key}": {dumped(value)}' for key, value in past.items())
        lines.append(f'"held": {{\n  {parts}\n }}')
    if case.assumptions:
        assumptions = ",\n  ".join(dumped(vars(assumption)) for assumption in case.assumptions)
        lines.append(f'"assumptions": [\n  {assumptions}\n ]')
    return "{\n " + ",\n ".join(lines) + "\n}\n"


def _entries(owner: AnyOwner, table: Sequence[Field]) -> list[tuple[str, Any]]:
    entries = {}
    for field in table:
        key = field.key.partition(".")[0]
        value = getattr(owner, key)
        if value is not None and (value != field.default or field.kind is Kind.NUMBER):
            stated = {k: v for k, v in vars(value).items() if v is not None} if key in GROUPS else value
            entries[field.stored_as or key] = stated
    return list(entries.items())


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        if math.isfinite(value):
            return value
        return (value.text or None) if isinstance(value, Unreadable) else str(value)
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.item() if hasattr(value, "item") else value


def read_case_file(path: Path) -> Case:
    """For JSON that DispatchDesk itself wrote. Unlike load_case, it does not have to load the importers first."""
    return case_from_json(path.read_text("utf-8", "replace"))


def case_from_json(text: str) -> Case:
    """Bad numbers are kept, for the checks to name. What a case cannot hold raises CaseError."""
    try:
        # What is just shallow enough to be parsed can still be too deep to be quoted in a message.
        return _case_from(json.loads(text, object_pairs_hook=_without_repeats, parse_int=float))
    except json.JSONDecodeError as error:
        raise CaseError(f"Line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}.") from error
    except RecursionError as error:
        raise CaseError("The JSON is nested too deeply to be a case.") from error


def _case_from(data: Any) -> Case:
    if not isinstance(data, dict):
        raise CaseError("A case is a JSON object with the keys format, units and load.")
    if "format" not in data:
        raise CaseError(f'The key "format" is missing. A case file starts with "format": {FORMAT}.')
    if data["format"] != FORMAT or data["format"] is True:
        found = json.dumps(data["format"]).removesuffix(".0")
        raise CaseError(f"The file has format {found}, but this version of DispatchDesk reads format {FORMAT}.")
    reader = _Reader()
    case = reader.case(data)
    if reader.refusals:
        raise CaseError([*reader.refusals, *errors_in(check_case(case))])
    return case


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise CaseError(f"The key '{key}' is given twice in one object.")
        seen[key] = value
    return seen


def _number(value: Any) -> float:
    if isinstance(value, float):
        return value
    return MISSING if value is None else Unreadable(value if isinstance(value, str) else json.dumps(value))


class _Reader:
    def __init__(self) -> None:
        self.refusals: list[Finding] = []

    def case(self, data: dict[str, Any]) -> Case:
        parts = ("format", *_LISTS, "network", "losses", "held", "assumptions")
        values = self._fields(data, CASE_FIELDS, "Case", also=parts)
        return Case(
            units=self._rows(data, "units", "Unit", Unit("", MISSING, MISSING)),
            storage=self._rows(data, "storage", "Store", Store("", MISSING, MISSING, MISSING)),
            budgets=self._rows(data, "budgets", "Budget", Budget("", "")),
            fuels=self._rows(data, "fuels", "Fuel", Fuel("", MISSING)),
            outages=self._rows(data, "outages", "Outage", Outage("")),
            network=self._network(data.get("network")),
            losses=self._losses(data.get("losses")),
            held=self._held(data.get("held")),
            assumptions=self._assumptions(data.get("assumptions")),
            **values,
        )

    def _assumptions(self, data: Any) -> tuple[Assumption, ...]:
        assumptions = []
        for number, entry in enumerate(self._shaped(data, list, "Case: assumptions must be a list") or (), 1):
            if isinstance(entry, dict) and "text" in entry and all(isinstance(part, str) for part in entry.values()):
                self._refuse_unknown(entry, ("text", "about"), f"Assumption {number}")
                assumptions.append(Assumption(entry["text"], entry.get("about", Assumption.about)))
            else:
                example = '{"text": "The load is in MW.", "about": "load"}'
                self.refusals.append(Finding(f"Assumption {number} must be an object such as {example}."))
        return tuple(assumptions)

    def _rows(self, data: dict[str, Any], key: str, noun: str, blank: Owner) -> tuple[Owner, ...]:
        rows = []
        for number, entry in enumerate(self._shaped(data.get(key), list, f"Case: {key} must be a list") or (), 1):
            row = self._shaped(entry, dict, f"{noun} {number} must be an object") or {}
            who = f"{noun} {number}" + (f" ({row['name']})" if isinstance(row.get("name"), str) else "")
            rows.append(replace(blank, **self._fields(row, (_LISTS | _NETWORK_LISTS)[key], who)))
        return tuple(rows)

    def _network(self, data: Any) -> Network | None:
        if self._shaped(data, dict, "Case: network must be an object with buses and lines") is None:
            return None
        return Network(
            self._rows(data, "buses", "Bus", Bus("")),
            self._rows(data, "lines", "Line", Line("", "", "", MISSING)),
            **self._fields(data, NETWORK_FIELDS, "Network", also=tuple(_NETWORK_LISTS)),
        )

    def _held(self, data: Any) -> Held | None:
        if (values := self._record(data, Held, "Case: held")) is None:
            return None
        for key, kind in (("units", HeldUnit), ("storage", HeldStore), ("lines", HeldLine)):
            entries = self._shaped(data.get(key), list, f"Case: held: {key} must be a list") or ()
            records = (self._record(entry or {}, kind, f"Case: held: each of {key}") for entry in entries)
            values[key] = tuple(kind(**record) for record in records if record)
        return Held(**values)

    def _record(self, data: Any, kind: type[Any], who: str) -> dict[str, Any] | None:
        """A part of the past. What it lacks is left empty, for the checks to name."""
        keys = [member.name for member in fields(kind)]
        if self._shaped(data, dict, f"{who} must be an object with {', '.join(keys)}") is None:
            return None
        self._refuse_unknown(data, keys, who)
        read = {key: self._value(_HELD[key], data.get(key), f"{who}: {key}") for key in keys if key in _HELD}
        return {key: _HELD[key].default if value is None else value for key, value in read.items()}

    def _losses(self, data: Any) -> Losses | None:
        if not self._shaped(data, dict, "Case: losses must be an object with B, B0 or B00"):
            return None
        self._refuse_unknown(data, ("B", "B0", "B00"), "Losses")
        rows = self._shaped(data.get("B"), list, "Losses: B must be a list of rows")
        return Losses(
            None if rows is None else tuple(self._series(row, "Losses: each row of B") or () for row in rows),
            self._series(data.get("B0"), "Losses: B0"),
            None if data.get("B00") is None else _number(data["B00"]),
        )

    def _fields(
        self, data: dict[str, Any], table: Sequence[Field], who: str, also: Sequence[str] = ()
    ) -> dict[str, Any]:
        by_key = {field.file_key.partition(".")[0]: field for field in table}
        self._refuse_unknown(data, [*by_key, *also], who)
        values = {}
        for key, raw in data.items():
            if field := by_key.get(key):
                value = self._group(key, raw, who) if key in GROUPS else self._value(field, raw, f"{who}: {key}")
                values[field.key.partition(".")[0]] = value
        return {key: value for key, value in values.items() if value is not None}

    def _group(self, key: str, raw: Any, who: str) -> Any:
        members = [member.name for member in fields(GROUPS[key])]
        if self._shaped(raw, dict, f"{who}: {key} must be an object with {', '.join(members)}") is None:
            return None
        self._refuse_unknown(raw, members, f"{who}, {key}")
        blank, given = GROUPS[key](), {}
        for member in (member for member in members if member in raw):
            is_optional = getattr(blank, member) is None
            field, what = UNIT_FIELD[f"{key}.{member}"], f"{who}: {member}"
            given[member] = self._value(field, raw[member], what) if is_optional else _number(raw[member])
        return GROUPS[key](**given)

    def _value(self, field: Field, raw: Any, what: str) -> Any:
        match field.kind:
            case Kind.NUMBER:
                return None if raw is None and field.default is None else _number(raw)
            case Kind.TEXT:
                return self._shaped(raw, str, f"{what} must be text in quotes")
            case Kind.FLAG:
                return self._shaped(raw, bool, f"{what} must be true or false")
            case Kind.SERIES:
                return self._series(raw, what)
            case Kind.PROFILE:
                return self._series(raw, what) if isinstance(raw, list) else _number(raw)
            case Kind.STEPS if not isinstance(raw, list):
                return None if raw is None else _number(raw)
            case Kind.SWITCH if not isinstance(raw, list):
                return self._shaped(raw, bool, f"{what} must be true or false, or a list of those for each period")
        if self._shaped(raw, list, f"{what} must be a list") is None:
            return None
        if field.kind is Kind.NAMES:
            if all(isinstance(name, str) for name in raw):
                return tuple(raw)
            self.refusals.append(Finding(f"{what} must be a list of names in quotes."))
        elif field.kind in (Kind.FLAGS, Kind.SWITCH):
            if all(flag in (True, False) for flag in raw):
                return tuple(map(bool, raw))
            self.refusals.append(Finding(f"{what} must be true or false for each period."))
        elif all(isinstance(pair, list) and len(pair) == 2 for pair in raw):
            return tuple((_number(first), _number(second)) for first, second in raw)
        else:
            self.refusals.append(Finding(f"{what} must be a list of pairs, such as [[10, 20], [30, 40]]."))
        return None

    def _series(self, raw: Any, what: str) -> Series | None:
        values = self._shaped(raw, list, f"{what} must be a list of numbers")
        return None if values is None else tuple(map(_number, values))

    def _shaped(self, raw: Any, shape: type, rule: str) -> Any:
        if raw is None or isinstance(raw, shape):
            return raw
        self.refusals.append(Finding(f"{rule}."))
        return None

    def _refuse_unknown(self, data: dict[str, Any], known: Collection[str], who: str) -> None:
        for key in data:
            if key not in known:
                self.refusals.append(Finding(f"{who}: the key '{key}' is not known.{_hint(key, known)}"))


def _hint(key: str, known: Collection[str]) -> str:
    # The nearest spelling to min_up is ramp_up, which would be bad advice.
    if "commitment" in known and f"commitment.{key}" in UNIT_FIELD:
        return " It belongs inside commitment."
    return "".join(f" Did you mean '{near}'?" for near in difflib.get_close_matches(key.lower(), known, 1))
