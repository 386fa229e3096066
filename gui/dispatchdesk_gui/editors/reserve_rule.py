"""Asking for the spinning reserve."""

from dataclasses import replace
from typing import Protocol

from dispatchdesk.files.numbers import scaled
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.grid import Grid
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.prompts import fill_in


class PageWithGrid(Protocol):
    document: Document
    grid: Grid


def edit_reserve_rule(page: PageWithGrid) -> None:
    share = NumberBox("The share of the load", 10, 0, 1000, "%")
    if fill_in(
        page.grid,
        "Spinning reserve",
        "Fills in the reserve of every period. 0% removes it. The Case tab then has two stricter rules: reserve "
        "within ramps, and reserve that covers any trip.",
        {"Share of the load": share},
    ):
        case = page.document.case
        reserve = tuple(scaled(mw, share.value / 100) for mw in case.load) if share.value else None
        page.grid.change_case("Fill in the reserve", replace(case, reserve=reserve))
