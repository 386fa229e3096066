"""Adding a tie line: a unit with a negative minimum, and a price for each period."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QWidget

from dispatchdesk.case.edits import arrange_periods, arrange_units, unused_name
from dispatchdesk.case.model import MISSING, Case, Unit
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.plots.scale import peak_load
from dispatchdesk_gui.prompts import fill_in

_EXPLANATION = (
    "A tie line buys and sells at the price of each period. It is a unit whose maximum is the import limit, and "
    "whose minimum is minus the export limit. You give the prices next."
)


def ask_for_tie_line(parent: QWidget, case: Case) -> Case | None:
    """The case with the line as its last unit. None for Cancel."""
    name = QLineEdit("Tie line")
    name.setAccessibleName("Name")
    imports = NumberBox("The import limit", peak_load(case), 0, 1e12, "MW")
    exports = NumberBox("The export limit", 0, 0, 1e12, "MW")
    if not fill_in(parent, "Add a tie line", _EXPLANATION, {"Name": name, "Imports": imports, "Exports": exports}):
        return None
    case = case if case.load else arrange_periods(case, [None])
    taken = {*(unit.name for unit in case.units), *(store.name for store in case.storage)}
    line = Unit(
        unused_name(name.text().strip() or "Tie line", taken),
        0.0 - exports.value,
        imports.value,
        b_by_period=(MISSING,) * len(case.load),
    )
    return replace(arrange_units(case, [*range(len(case.units)), None]), units=(*case.units, line))
