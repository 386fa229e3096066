"""Excel's "XML Spreadsheet" clipboard format, which is SpreadsheetML 2003."""

import re
from datetime import datetime, time, timedelta
from xml.etree import ElementTree

from dispatchdesk.importers.sources.cells import Cell, Fault, Rows
from dispatchdesk.importers.sources.day_zero import DAY_ZERO_OF_1904
from dispatchdesk_gui.clipboard.cells import (
    Damaged,
    Spot,
    WholeDay,
    as_rows,
    number_from,
    spots_covered,
    without_literals,
)

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
# Excel writes a time of day, or a duration, as counted from this day, or in some workbooks from 1904.
_DAY_ZERO = datetime(1899, 12, 31)


def read_excel(data: bytes) -> Rows:
    """Raises Damaged."""
    try:
        # Windows hands over the whole allocation: the text, a NUL, and whatever lay behind that.
        text = data.partition(b"\0")[0].decode("utf-8-sig")
        # Excel writes no DOCTYPE, and one could define entities that expand without end.
        if "<!DOCTYPE" in text:
            raise Damaged
        return as_rows(_cells(ElementTree.fromstring(text)))
    except (ElementTree.ParseError, ValueError, TypeError, OverflowError) as error:
        raise Damaged from error


def _cells(book: ElementTree.Element) -> dict[Spot, Cell]:
    table = book.find(f"{_SS}Worksheet/{_SS}Table")
    if table is None:
        raise Damaged
    formats, column_styles = _number_formats(book), _column_styles(table)
    cells: dict[Spot, Cell] = {}
    row = -1
    for line in table.iterfind(f"{_SS}Row"):
        row, column = _position(line, row), -1
        for element in line.iterfind(f"{_SS}Cell"):
            column = _position(element, column)
            inherited = next((style for columns, style in column_styles if column in columns), _style(table))
            style = _style(element) or _style(line) or inherited or "Default"
            height, width = (_count(element, name) + 1 for name in ("MergeDown", "MergeAcross"))
            if (value := _value(element, formats.get(style, ""))) is not None:
                cells |= dict.fromkeys(spots_covered((row, column), height, width, len(cells)), value)
            column += width - 1
        row += _count(line, "Span")
    return cells


def _style(element: ElementTree.Element) -> str:
    return element.get(f"{_SS}StyleID", "")


def _count(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_SS}{name}", 0))


def _position(element: ElementTree.Element, previous: int) -> int:
    """Empty rows and cells are left out, and the next one then says where it is."""
    position = int(element.get(f"{_SS}Index", previous + 2)) - 1
    if position <= previous:
        raise Damaged
    return position


def _number_formats(book: ElementTree.Element) -> dict[str, str]:
    formats: dict[str, str] = {}
    for style in book.iterfind(f"{_SS}Styles/{_SS}Style"):
        own, inherited = style.find(f"{_SS}NumberFormat"), formats.get(style.get(f"{_SS}Parent", ""), "")
        formats[style.get(f"{_SS}ID", "")] = inherited if own is None else own.get(f"{_SS}Format", "")
    return formats


def _column_styles(table: ElementTree.Element) -> list[tuple[range, str]]:
    styles, last = [], -1
    for element in table.iterfind(f"{_SS}Column"):
        first = _position(element, last)
        last = first + _count(element, "Span")
        styles += [(range(first, last + 1), _style(element))] if _style(element) else []
    return styles


def _value(element: ElementTree.Element, number_format: str) -> Cell:
    data = element.find(f"{_SS}Data")
    if data is None:
        return None
    text = "".join(data.itertext()).strip()
    match data.get(f"{_SS}Type"):
        case "Number":
            return number_from(text, number_format)
        case "String":
            return text or None
        case "Boolean":
            return text == "1"
        case "Error":
            return Fault(f"the error {text}")
        case "DateTime":
            moment = _moment(datetime.fromisoformat(text))
            is_midnight = isinstance(moment, datetime) and moment.time() == time()
            return WholeDay.fromisoformat(str(moment)) if is_midnight and _is_for_days(number_format) else moment
    raise Damaged


def _is_for_days(number_format: str) -> bool:
    """Whether it shows a date without a time of day."""
    form = without_literals(number_format).lower()
    return form in ("short date", "medium date", "long date") or bool(re.fullmatch(r"[dmy\W]+", form))


def _moment(moment: datetime) -> datetime | time | timedelta:
    if moment.year == DAY_ZERO_OF_1904.year:
        moment -= DAY_ZERO_OF_1904 - _DAY_ZERO
    since = timedelta(seconds=round((moment - _DAY_ZERO).total_seconds()))
    if since.days == 0:
        return (_DAY_ZERO + since).time()
    return since if moment.year == 1900 else _DAY_ZERO + since
