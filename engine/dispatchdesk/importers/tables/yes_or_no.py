"""Cells that say yes or no, on or off."""

from dispatchdesk.importers.sources.cells import Cell, text_of
from dispatchdesk.importers.tables.table import rough_number
from dispatchdesk.importers.tables.vocabulary import folded, mentions

_WORDS = {
    True: "yes, y, x, true, on, up, online, running, oui, vrai, marche, en marche, si, verdadero, encendido, "
    "encendida, sim, verdadeiro, ligado, ligada, ja, wahr, an, ein, in betrieb",
    False: "no, n, false, off, down, offline, stopped, non, faux, arret, arrete, a l'arret, falso, apagado, apagada, "
    "parado, parada, nao, desligado, desligada, nein, falsch, aus",
}
_IN_SERVICE = r"^(?:operat(?:ing|ional)|op$|active|existing|in (?:service|operation)|available|commissioned|en servi)"
_NOT_IN_SERVICE = (
    r"retired|planned|proposed|construction|decommis|cancel|mothball|inactive|unavailable|out of service|^out(?:age)?$"
    r"|maintenance|hors service|fuera de servicio|stillgelegt|geplant"
)
_ANSWERS = {word: answer for answer, words in _WORDS.items() for word in words.split(", ")}


def yes_or_no(cell: Cell) -> bool | None:
    """None for a cell that says neither."""
    number = rough_number(cell)
    return number == 1 if number in (0, 1) else _ANSWERS.get(folded(text_of(cell)))


def in_service(cell: Cell) -> bool | None:
    """As `yes_or_no`, and for words such as Operating and Retired."""
    if mentions(_NOT_IN_SERVICE, text_of(cell)):
        return False
    return True if mentions(_IN_SERVICE, text_of(cell)) else yes_or_no(cell)
