"""Mappings that the user made, kept for the next file with the same headers."""

from dataclasses import asdict, replace
from pathlib import Path

from dispatchdesk.importers.entry_store import read_entries, write_entries
from dispatchdesk.importers.fleet.commitment_roles import with_commitment_roles
from dispatchdesk.importers.fleet.store_rows import StoreRows
from dispatchdesk.importers.network.placing import with_bus_role
from dispatchdesk.importers.options import ImportOptions, Log
from dispatchdesk.importers.series.choice import closeness
from dispatchdesk.importers.survey import Survey
from dispatchdesk.importers.tables.role_questions import OPEN
from dispatchdesk.importers.tables.table import Mapping, Table, View

FORMAT = 1
_MOST_KEPT = 200
# These describe a kind of file. A range of days, or leave to fill gaps, is a choice for one file only.
_LASTING_OPTIONS = {
    "units": (
        "decimal",
        "quadratic",
        "curves",
        "status",
        "start_cost",
        "cold_hours",
        "blocks",
        "ramp_unit",
        "fuel_unit",
    ),
    "load": ("columns", "decimal", "dates", "zone", "load_unit", "period_minutes", "forecast_unit", "price_unit"),
    "storage": ("decimal",),
    "buses": ("decimal",),
    "lines": ("decimal",),
}
# Marks a mapping whose maker could have chosen the roles for starts and stops.
_KNOWS_COMMITMENT = "knows_commitment"
_KNOWS_STORES = "knows_stores"
_KNOWS_BUSES = "knows_buses"


def _headers(table: Table, guess: Mapping) -> list[str]:
    """Empty for a table without any, which cannot be told from another."""
    headers = View(table, guess).written_headers
    return [" ".join(header.lower().split()) for header in headers] if any(headers) else []


def recall(store: Path, survey: Survey) -> tuple[list[Mapping], ImportOptions] | None:
    """The mappings and options to start from, or None if no table is known."""
    entries, mappings, options, known = (
        read_entries(store, "mappings", FORMAT) or [],
        list(survey.mappings),
        ImportOptions(),
        False,
    )
    for index, table in enumerate(survey.tables):
        headers = _headers(table, survey.mappings[index])
        for entry in (entry for entry in entries if headers and entry.get("headers") == headers):
            try:
                mappings[index] = Mapping(**entry["mapping"] | {"roles": tuple(entry["mapping"]["roles"])})
                if not entry.get(_KNOWS_COMMITMENT):
                    mappings[index] = _with_commitment(table, mappings[index])
                if not entry.get(_KNOWS_STORES):
                    mappings[index] = _open_to_stores(table, mappings[index])
                if not entry.get(_KNOWS_BUSES):
                    mappings[index] = _with_its_bus(table, mappings[index])
                options = replace(options, **entry["options"])
                options = replace(options, columns=tuple(options.columns))
            except (LookupError, TypeError, AttributeError):
                continue
            known = True
    return (mappings, options) if known else None


def _with_commitment(table: Table, mapping: Mapping) -> Mapping:
    if mapping.kind != "units" or len(mapping.roles) != (view := View(table, mapping)).width:
        return mapping
    return replace(mapping, roles=tuple(with_commitment_roles(view, list(mapping.roles), ImportOptions(), Log())))


def _open_to_stores(table: Table, mapping: Mapping) -> Mapping:
    """The columns about the stores among a fleet's rows could only be left unused then, and are guessed anew."""
    if mapping.kind != "units" or len(mapping.roles) != (view := View(table, mapping)).width:
        return mapping
    roles = list(mapping.roles)
    guessed = StoreRows(view, roles, range(view.width), Log()).roles
    return replace(mapping, roles=tuple(own if own == new else OPEN for own, new in zip(roles, guessed, strict=True)))


def _with_its_bus(table: Table, mapping: Mapping) -> Mapping:
    if mapping.kind not in ("units", "storage") or len(mapping.roles) != (view := View(table, mapping)).width:
        return mapping
    return replace(mapping, roles=tuple(with_bus_role(view, list(mapping.roles))))


def remember(store: Path, survey: Survey, mappings: list[Mapping], options: ImportOptions) -> None:
    entries = read_entries(store, "mappings", FORMAT)
    if entries is None:
        return
    for table, guess, mapping in zip(survey.tables, survey.mappings, mappings, strict=True):
        applying = _LASTING_OPTIONS.get(mapping.kind, ())
        lasting = {key: value for key in applying if (value := getattr(options, key))}
        # A table of forecasts is imported beside the one that has those columns.
        if "columns" in lasting and not all(closeness(View(table, mapping), name) > 1 for name in options.columns):
            del lasting["columns"]
        if headers := _headers(table, guess):
            entries = [entry for entry in entries if entry.get("headers") != headers]
            if lasting or mapping != guess:
                known = dict.fromkeys((_KNOWS_COMMITMENT, _KNOWS_STORES, _KNOWS_BUSES), True)
                entries.append({"headers": headers, "mapping": asdict(mapping), "options": lasting, **known})
    write_entries(store, "mappings", FORMAT, entries[-_MOST_KEPT:], indent=1)
