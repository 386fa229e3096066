"""A record of the files that a case's dated series came from, and of how each was read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dispatchdesk.importers.interpreting import Import
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.importers.series.own_periods import LOAD, SeriesKey
from dispatchdesk.importers.survey import Survey
from dispatchdesk.importers.tables.table import Mapping, Table, View

# The others are about units, about one day, or about columns, whose roles are kept as they were used.
SERIES_OPTIONS = (
    "fill_gaps",
    "encoding",
    "decimal",
    "dates",
    "zone",
    "blank_rows",
    "load_unit",
    "period_minutes",
    "resample_minutes",
    "peak_percent",
    "forecast_unit",
    "forecast_shift",
    "price_unit",
)


@dataclass(frozen=True)
class SeriesTable:
    path: Path
    sheet: str
    titles: tuple[str, ...]
    corners: str
    """Empty unless the user gave its range."""
    headers: tuple[str, ...]
    mapping: Mapping
    gives: frozenset[SeriesKey]


@dataclass(frozen=True)
class Reading:
    """The tables of one import."""

    tables: tuple[SeriesTable, ...]
    options: ImportOptions
    load_factor: float | None = None
    superseded: frozenset[SeriesKey] = frozenset()
    """What later imports gave in their stead."""

    @property
    def gives_the_load(self) -> bool:
        return LOAD not in self.superseded and any(LOAD in table.gives for table in self.tables)


@dataclass(frozen=True)
class SeriesFiles:
    readings: tuple[Reading, ...]

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(table.path for reading in self.readings for table in reading.tables))

    @property
    def of_the_load(self) -> Reading | None:
        return next((reading for reading in self.readings if reading.gives_the_load), None)


def headers_of(table: Table, mapping: Mapping) -> tuple[str, ...]:
    return tuple(" ".join(header.split()) for header in View(table, mapping).written_headers)


def files_of(survey: Survey, options: ImportOptions, outcome: Import, earlier: SeriesFiles | None) -> SeriesFiles:
    """Those of a settled import, after what is left of the `earlier` ones. Undated tables cannot give another day."""
    case = outcome.case
    owners = {"", *(unit.name for unit in case.units), *(store.name for store in case.storage)}
    renewed = outcome.renewed | ({("", "reserve")} if LOAD in outcome.renewed else set())
    readings = [_without(reading, renewed, owners) for reading in (earlier.readings if earlier else ())]
    tables = tuple(_recorded(survey, outcome.mappings, index, gives) for index, gives in outcome.dated_series.items())
    kept_options = ImportOptions(**{option: getattr(options, option) for option in SERIES_OPTIONS})
    readings.append(Reading(tables, kept_options, outcome.load_factor))
    return SeriesFiles(tuple(reading for reading in readings if reading.tables))


def _without(reading: Reading, renewed: frozenset[SeriesKey], owners: set[str]) -> Reading:
    given = {key for table in reading.tables for key in table.gives}
    superseded = reading.superseded | {key for key in given if key in renewed or key[0] not in owners}
    tables = tuple(table for table in reading.tables if table.gives - superseded)
    return replace(reading, tables=tables, superseded=superseded)


def _recorded(survey: Survey, mappings: Sequence[Mapping], index: int, gives: frozenset[SeriesKey]) -> SeriesTable:
    table, mapping = survey.tables[index], mappings[index]
    path, corners = survey.paths[table.sheet].absolute(), table.corners if table.has_given_range else ""
    return SeriesTable(path, table.sheet.name, table.titles, corners, headers_of(table, mapping), mapping, gives)
