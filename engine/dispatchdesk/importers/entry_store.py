"""A small JSON file of entries in the program's data folder. One that is damaged counts as empty."""

import json
from pathlib import Path
from typing import Any

from dispatchdesk.files.atomic import replacing

Entry = dict[str, Any]


def read_entries(store: Path, key: str, version: int) -> list[Entry] | None:
    """None for a store that must be left alone, because it is a later version's."""
    try:
        stored = json.loads(store.read_text("utf-8"))
        return [entry for entry in stored[key] if isinstance(entry, dict)] if stored["format"] == version else None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []


def write_entries(store: Path, key: str, version: int, entries: list[Entry], indent: int | None = None) -> None:
    store.parent.mkdir(parents=True, exist_ok=True)
    with replacing(store) as stream:
        stream.write(json.dumps({"format": version, key: entries}, indent=indent).encode())
