"""The sheet of the case's own settings, a row for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dispatchdesk import Case, Place
from dispatchdesk.case.fields import (
    BY_PERIOD,
    CASE_FIELDS,
    NETWORK,
    NETWORK_FIELDS,
    Field,
    Kind,
)
from dispatchdesk.case.model import Network, Unreadable
from dispatchdesk.files.numbers import scaled
from dispatchdesk_gui import cell_text
from dispatchdesk_gui.editors.case_sheets import FieldSheet, heading_of
from dispatchdesk_gui.editors.sheet import Caption, Heading, Values
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.time_zones import zone_meant_by, zone_names
from dispatchdesk_gui.typed_numbers import share_in


class SettingsSheet(FieldSheet):
    aligns_numbers = False
    _OF_THE_NETWORK = tuple(replace(field, feature=NETWORK) for field in NETWORK_FIELDS)
    all_fields = (*(field for field in CASE_FIELDS if field.kind not in BY_PERIOD), *_OF_THE_NETWORK)

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self.fields), 1

    def heading(self, case: Case, column: int) -> Heading:
        return Heading("Value")

    def row_heading(self, case: Case, row: int) -> Heading:
        return heading_of(self.fields[row], case)

    def cell_name(self, case: Case, row: int, column: int) -> str:
        return self.fields[row].label

    def column_named(self, case: Case, header: str) -> int | None:
        return None

    def field_at(self, row: int, column: int) -> Field:
        return self.fields[row]

    def kind(self, case: Case, row: int, column: int) -> Kind | None:
        return None if self._owner(case, row) is None else self.fields[row].kind

    def _owner(self, case: Case, row: int) -> Case | Network | None:
        return case.network if self.fields[row] in self._OF_THE_NETWORK else case

    def options(self, case: Case, row: int, column: int) -> Sequence[str]:
        return zone_names() if self.fields[row].key == "time_zone" else super().options(case, row, column)

    def has_arrow(self, case: Case, row: int, column: int) -> bool:
        """Listing the zones takes too long to be done for the arrow alone."""
        return self.fields[row].key == "time_zone" or super().has_arrow(case, row, column)

    def caption(self, case: Case, row: int, column: int) -> Caption | None:
        share = self.value(case, row, column)
        if not self.fields[row].is_share or share is None or isinstance(share, Unreadable):
            return None
        return Caption(f"{cell_text.shown(scaled(share, 100))}%", is_faint=False)

    def value(self, case: Case, row: int, column: int) -> Any:
        owner = self._owner(case, row)
        return owner and self.fields[row].get(owner)

    def with_values(self, case: Case, values: Values) -> Case:
        for (row, _), value in values.items():
            field, owner = self.fields[row], self._owner(case, row)
            if isinstance(owner, Network):
                case = replace(case, network=field.set(owner, value))
            else:
                case = field.set(case, self._understood(field, value))
        return case

    @staticmethod
    def _understood(field: Field, value: Any) -> Any:
        if field.is_share and isinstance(value, Unreadable) and (share := share_in(value.text)) is not None:
            return share
        return zone_meant_by(value) if field.key == "time_zone" and value else value

    def cell_of(self, case: Case, place: Place) -> Cell | None:
        row = self.position(place.key)
        is_of_the_case = place == Place(place.key, period=place.period)
        return (row, 0) if row is not None and is_of_the_case else None
