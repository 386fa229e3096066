"""Another day from the same files: keeping their record, finding it by its case, and reading them again."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from dispatchdesk.case.clock import time_after
from dispatchdesk.case.model import Case
from dispatchdesk.importers.entry_store import read_entries, write_entries
from dispatchdesk.importers.interpreting import Import
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.importers.rereading import reread
from dispatchdesk.importers.series_files import SERIES_OPTIONS, Reading, SeriesFiles, SeriesTable
from dispatchdesk.importers.tables.table import Mapping

__all__ = ["STORE_NAME", "SeriesFiles", "read_again", "recall_files", "recall_files_before", "remember_files"]

STORE_NAME = "series-files.json"
FORMAT = 1
_MOST_KEPT = 60
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class _Marks:
    """What a case is known by. It has no name that would last through saving, editing and its report."""

    start: str
    period_seconds: float
    units: dict[str, str]
    """The maximum of each, by its name."""
    load: str
    peak: str

    @classmethod
    def of(cls, case: Case) -> "_Marks | None":
        if (start := time_after(case, 0)) is None:
            return None
        # A workbook keeps fewer digits than a case file.
        figures = [f"{megawatts:.8g}" for megawatts in case.load]
        digest = hashlib.sha256(" ".join(figures).encode()).hexdigest()[:16]
        peak = f"{max((megawatts for megawatts in case.load if megawatts > 0), default=0):.8g}"
        units = {unit.name.strip(): f"{unit.p_max:.8g}" for unit in case.units}
        return cls(start.replace(tzinfo=None).isoformat(), round(case.period_hours * 3600, 0), units, digest, peak)

    def is_of_the_fleet(self, other: "_Marks") -> bool:
        """A load may have been imported before any unit; then only the load itself can tell."""
        if not self.units or not other.units:
            return self.load == other.load
        shared = self.units.keys() & other.units.keys()
        # Many fleets are named G1, G2 and so on.
        are_as_large = 2 * sum(self.units[name] == other.units[name] for name in shared) >= len(shared)
        return 2 * len(shared) > max(len(self.units), len(other.units)) and (are_as_large or self.load == other.load)


def read_again(files: SeriesFiles, case: Case) -> Import:
    """The series of the case's own periods, from the files as they are on the disk now."""
    outcome = Import(case, (), (), (), ())
    for reading in sorted(files.readings, key=lambda reading: not reading.gives_the_load):
        new = reread(reading, outcome.case)
        outcome = Import(
            new.case,
            tuple(dict.fromkeys((*outcome.notes, *new.notes))),
            (*outcome.problems, *(replace(problem, table=None) for problem in new.problems)),
            (*outcome.questions, *(replace(question, table=None) for question in new.questions)),
            (),
            outcome.renewed | new.renewed,
            load_factor=outcome.load_factor or new.load_factor,
        )
    return outcome


def recall_files(store: Path, case: Case) -> SeriesFiles | None:
    """Those of a case with this start and period length and most of these units; first, one with this load too."""

    def is_of_its_day(marks: _Marks, own: _Marks) -> bool:
        return (marks.start, marks.period_seconds) == (own.start, own.period_seconds)

    return _best(store, case, is_of_its_day)


def recall_files_before(store: Path, case: Case) -> SeriesFiles | None:
    """For a case that was moved on: the files of the day before, or of the earlier day whose load it still has."""

    def is_earlier(marks: _Marks, own: _Marks) -> bool:
        since = datetime.fromisoformat(own.start) - datetime.fromisoformat(marks.start)
        return since >= timedelta() and (marks.peak == own.peak or since <= timedelta(days=1))

    return _best(store, case, is_earlier)


def remember_files(store: Path, files: SeriesFiles, case: Case) -> None:
    """Raises OSError if the store cannot be written."""
    entries, marks = read_entries(store, "cases", FORMAT), _Marks.of(case)
    if entries is None or marks is None:
        return
    known = asdict(marks)
    entries = [entry for entry in entries if entry.get("case") != known]
    entries.append({"case": known, "readings": [*map(_as_json, files.readings)]})
    write_entries(store, "cases", FORMAT, entries[-_MOST_KEPT:])


def _best(store: Path, case: Case, fits: Callable[[_Marks, _Marks], bool]) -> SeriesFiles | None:
    own, found = _Marks.of(case), dict[tuple[bool, bool], SeriesFiles]()
    for entry in read_entries(store, "cases", FORMAT) or ():
        try:
            marks = _Marks(**entry["case"])
            if own and fits(marks, own) and marks.is_of_the_fleet(own):
                likeness = marks.load == own.load, marks.peak == own.peak
                found[likeness] = SeriesFiles(tuple(map(_from_json, entry["readings"])))
        except _MALFORMED:
            continue
    files = found[max(found)] if found else None
    return files if files and files.readings else None


def _as_json(reading: Reading) -> dict[str, Any]:
    options = {option: getattr(reading.options, option) for option in SERIES_OPTIONS}
    return {
        "tables": [asdict(table) | {"path": str(table.path), "gives": sorted(table.gives)} for table in reading.tables],
        "options": {option: value for option, value in options.items() if value is not None},
        "load_factor": reading.load_factor,
        "superseded": sorted(reading.superseded),
    }


def _from_json(stored: dict[str, Any]) -> Reading:
    def keys(pairs: list[list[str]]) -> frozenset[tuple[str, str]]:
        return frozenset((str(owner), str(key)) for owner, key in pairs)

    def table(own: dict[str, Any]) -> SeriesTable:
        mapping = Mapping(**own["mapping"] | {"roles": tuple(own["mapping"]["roles"])})
        titles, headers = tuple(own["titles"]), tuple(own["headers"])
        return SeriesTable(
            Path(own["path"]), own["sheet"], titles, own["corners"], headers, mapping, keys(own["gives"])
        )

    factor = None if stored["load_factor"] is None else float(stored["load_factor"])
    options = ImportOptions(**stored["options"])
    return Reading(tuple(map(table, stored["tables"])), options, factor, keys(stored["superseded"]))
