"""Asking for the reserve rule."""

from dataclasses import replace
from typing import Protocol

from PySide6.QtWidgets import QCheckBox, QWidget

from dispatchdesk.case.in_effect import has_reserve_rule
from dispatchdesk.files.numbers import scaled
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.grid import Grid
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.prompts import fill_in

_USUAL_PERCENT = 10
_EXPLANATION = (
    "The rule follows the load, today and on the next day. In each period the greatest of its parts counts, and 0 "
    "switches a part off."
)


class PageWithGrid(Protocol):
    document: Document
    grid: Grid


def edit_reserve_rule(page: PageWithGrid) -> None:
    case = page.document.case
    has_rule = has_reserve_rule(case) or case.reserve_covers_largest
    percent = scaled(_readable(case.reserve_share), 100) if has_rule else _USUAL_PERCENT
    share = NumberBox("The share of the load", percent, 0, 1000, "%")
    fixed = NumberBox("The least reserve", _readable(case.reserve_fixed), 0, 1e9, "MW")
    largest, typed = QCheckBox("Cover the trip of any running unit"), QCheckBox("Clear them")
    largest.setChecked(case.reserve_covers_largest)
    typed.setChecked(not has_reserve_rule(case))
    fields: dict[str, QWidget] = {"Share of the load": share, "At least": fixed, "Largest unit": largest}
    if case.reserve:
        fields["MW typed by period"] = typed
    if fill_in(page.grid, "Spinning reserve", _EXPLANATION, fields):
        changed = replace(
            case,
            reserve_share=scaled(share.value, 0.01) or None,
            reserve_fixed=fixed.value or None,
            reserve_covers_largest=largest.isChecked(),
            reserve=None if typed.isChecked() else case.reserve,
        )
        page.grid.change_case("Set the reserve rule", changed)


def _readable(value: float | None) -> float:
    return value if value and value > 0 else 0.0
