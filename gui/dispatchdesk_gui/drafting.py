"""A case that is being typed in from nothing, whose empty cells are no mistakes yet."""

from PySide6.QtCore import QObject

from dispatchdesk import Case, Finding, Unit
from dispatchdesk.case.findings import FindingKind
from dispatchdesk.case.model import MISSING
from dispatchdesk_gui.document import Document

BLANK_CASE = Case((Unit("G1", MISSING, MISSING, b=MISSING),), (MISSING,))
NEEDED_OF_A_UNIT = {"p_min": "minimum", "p_max": "maximum", "b": "cost b"}


def _is_unfilled(case: Case, finding: Finding) -> bool:
    """Text that is not a number is a mistake even in a draft."""
    place = finding.place
    if finding.kind is not FindingKind.VALUE or place is None:
        return finding.kind in (FindingKind.NO_LOAD, FindingKind.NO_UNITS)
    if place.key == "load" and place.period is not None:
        return case.load[place.period] == MISSING
    if place.key in NEEDED_OF_A_UNIT and place.unit is not None:
        return bool(getattr(case.units[place.unit], place.key) == MISSING)
    return False


class DraftingDocument(Document):
    """From the blank case until the draft is ended, empty cells stop a solve but are not among the findings."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.is_draft = False
        self._unfilled: list[Finding] = []
        # Connected before any view, which therefore never sees what is set aside.
        self.replaced.connect(self._begin)
        self.changed.connect(self._set_aside)

    @property
    def error_count(self) -> int:
        return super().error_count + len(self._unfilled)

    def end_draft(self) -> None:
        """From now on an empty cell is an error like any other."""
        self.is_draft = False
        if self._unfilled:
            self.findings = self._checks(self.case)
            self.changed.emit()

    def _begin(self) -> None:
        self.is_draft, self._unfilled = self.case is BLANK_CASE, []

    def _set_aside(self) -> None:
        self._unfilled = []
        if self.is_draft:
            found = self._checks(self.case)
            self._unfilled = [finding for finding in found if _is_unfilled(self.case, finding)]
            self.findings = [finding for finding in found if not _is_unfilled(self.case, finding)]
