"""Whether a row of a table of buses or of lines is in service."""

import re
from collections.abc import Collection, Iterable

from dispatchdesk.importers.network.columns import NetworkColumns
from dispatchdesk.importers.network.remarks import is_remark
from dispatchdesk.importers.sources.cells import Cell, text_of
from dispatchdesk.importers.tables.table import is_blank, rough_number
from dispatchdesk.importers.tables.vocabulary import folded, mentions
from dispatchdesk.importers.tables.yes_or_no import in_service, yes_or_no

_STATES = {
    **dict.fromkeys(("closed", "connected", "in", "on", "online"), True),
    **dict.fromkeys(("open", "disconnected", "off", "offline"), False),
}
_DENIAL = r"\b(?:open|out|off|not|disconnected)\b"
_OUT = (
    r"(?:out of|not in) service|^(?:normally )?open$|^o(?:ut|ff)$|retired|planned|proposed|future|candidate|decommis"
    r"|disconnected|de-?energi[sz]ed|under construction"
)
_UNLIKE_A_LINE = r"\b(?:hv)?dc\b|^double$|(?:double|twin).(?:circuit|ckt)|^d/c$"


def _state_in(cell: Cell) -> bool | None:
    """Of a word such as Closed or Retired, which means the same under any header."""
    text = folded(text_of(cell))
    if text in _STATES or yes_or_no(cell) is not None:
        return _STATES.get(text)
    state = in_service(cell)
    return None if state and mentions(_DENIAL, text) else state


def _yes_means_in_service(header: str, role: str) -> bool:
    """A header may have a key, as in "Status (1 = open)"."""
    for digit, meaning in re.findall(r"\b([01]) ?[=:] ?([a-z ]+)", folded(header)):
        if (state := _state_in(meaning.strip())) is not None:
            return state if digit == "1" else not state
    return role == "in_service"


def _says_out(columns: NetworkColumns, row: int, role: str) -> bool:
    cell = columns.cell(row, role)
    if is_blank(cell):
        return False
    if (state := _state_in(cell)) is not None:
        return not state
    if (answer := yes_or_no(cell)) is not None:
        return answer != _yes_means_in_service(columns.view.headers[columns.roles.index(role)], role)
    columns.refuse(row, role, f"holds '{text_of(cell)[:40]}', and should say yes or no, closed or open, or 1 or 0")
    return False


def is_out_of_service(columns: NetworkColumns, row: int) -> bool:
    return _says_out(columns, row, "in_service") or _says_out(columns, row, "out_of_service")


def say_what_was_passed_over(columns: NetworkColumns, rows: Iterable[int], used: Collection[str]) -> None:
    """Words in unused columns or between the rows, by which a row might not be what it was read as."""
    view, kept = columns.view, [row for row in rows if not is_out_of_service(columns, row)]
    if columns.has("in_service"):
        blank = [view.line(row) for row in kept if is_blank(columns.cell(row, "in_service"))]
        columns.log.assume_some("without a status, and taken as in service: {}.", blank)
    unread = [column for column, role in enumerate(columns.roles) if role not in used or role == "circuit"]
    headings = [row for row in range(max(kept, default=0)) if is_remark(view.body[row])]
    places = [(row, column) for row in kept for column in unread]
    places += [(row, column) for row in headings for column in range(view.width)]
    pattern = f"{_OUT}|{_UNLIKE_A_LINE}" if "circuit" in used else _OUT
    texts = {place: cell for place in places if isinstance(cell := view.body[place[0]][place[1]], str)}
    doubtful = {text for text in set(texts.values()) if rough_number(text) is None and mentions(pattern, text)}
    found = [f"'{text[:40]}' in {view.address(*place)}" for place, text in texts.items() if text in doubtful]
    columns.log.assume_some("these words were not acted on, and their rows were read like any other: {}.", found)
