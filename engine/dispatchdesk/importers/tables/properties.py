"""A table with a row for each thing and property, laid out with a row for each thing."""

from dataclasses import dataclass

from dispatchdesk.importers.sources.cells import Rows, text_of
from dispatchdesk.importers.tables.vocabulary import mentions

_PROPERTY = r"^(?:propert|paramet|attribut|eigenschaft|propriet|propiedad)"
_VALUE, _MEASURE = r"^(?:value|wert|valeur|valor)\b", r"^(?:units?|uom|einheit|unite|unidade?)$"
_THING = r"child|name|nom|object|batter|stor|asset"
_MOST_ROWS, _MOST_PROPERTIES = 200_000, 200


@dataclass(frozen=True)
class Pivot:
    headers: list[str]
    body: Rows
    origins: dict[tuple[int, int], tuple[int, int]]
    """The row and the column that each cell had."""


def pivoted(headers: list[str], body: Rows) -> Pivot | None:
    """None for any other layout. A property that a thing has twice gets a second column."""

    def headed(pattern: str) -> list[int]:
        return [column for column, header in enumerate(headers[:30]) if mentions(pattern, header)]

    if not headed(_PROPERTY) or not headed(_VALUE) or not 0 < len(body) <= _MOST_ROWS:
        return None
    key, value = headed(_PROPERTY)[0], headed(_VALUE)[0]
    things = [column for column in (*headed("child"), *headed(_THING), *range(key)[-1:]) if column < key]
    if not things or (things[0] not in headed(_THING) and len({cells[key] for cells in body}) == len(body)):
        return None
    measures = [column for column in headed(_MEASURE) if column != things[0]]
    rows, columns, origins = dict[str, int](), dict[tuple[str, int], int](), dict[tuple[int, int], tuple[int, int]]()
    name, row = "", 0
    for line, cells in enumerate(body):
        name = text_of(cells[things[0]]) or name
        row = rows.setdefault(name, len(rows))
        origins.setdefault((row, 0), (line, things[0]))
        measure = text_of(cells[measures[0]]).strip("-") if measures else ""
        header = text_of(cells[key]) + f" ({measure})" * bool(measure)
        repeats = 0
        while (row, column := columns.setdefault((header, repeats), len(columns) + 1)) in origins:
            repeats += 1
        if len(columns) > _MOST_PROPERTIES:
            return None
        origins[row, column] = line, value
    cells_by_thing: Rows = [[None] * (len(columns) + 1) for _ in rows]
    for (row, column), (line, source) in origins.items():
        cells_by_thing[row][column] = body[line][source]
    return Pivot([headers[things[0]], *(header for header, _ in columns)], cells_by_thing, origins)
