"""The Qt model over a sheet of the document."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from dispatchdesk import Case, CaseError, Finding
from dispatchdesk.case.fields import Kind
from dispatchdesk.case.model import Unreadable
from dispatchdesk_gui import cell_text, notation, theme
from dispatchdesk_gui.document import Document
from dispatchdesk_gui.editors.sheet import Caption, Sheet, Values
from dispatchdesk_gui.selection import Cell
from dispatchdesk_gui.tables import RIGHT, Index, Role, TableModel
from dispatchdesk_gui.typed_numbers import learn_habit
from dispatchdesk_gui.typed_times import day_of, read_typed_time, shown_time
from dispatchdesk_gui.widgets import tooltip

_USABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _USABLE | Qt.ItemFlag.ItemIsEditable
_FLAGS = {None: _USABLE, Kind.FLAG: _EDITABLE | Qt.ItemFlag.ItemIsUserCheckable}
_LONGEST_UNWRAPPED = 10


class SheetModel(TableModel):
    """A sheet that can grow shows one more row, and typing there adds it."""

    edited = Signal(str, object)
    """What to call the change, and the case after it."""
    remarked = Signal(str)
    """On an entry that was refused, or that could have meant something else. Empty once that cell is typed again."""

    def __init__(self, document: Document, sheet: Sheet) -> None:
        super().__init__()
        self.document, self.sheet = document, sheet
        self.case: Case = document.case
        self.filled_rows = 0
        self._doubtful_cell: Cell | None = None
        self._findings: dict[Cell, list[Finding]] = {}

    def refresh(self) -> None:
        self.case, self._findings = self.document.case, {}
        for finding in self.document.findings:
            if finding.place and (cell := self.sheet.cell_of(self.case, finding.place)):
                self._findings.setdefault(cell, []).append(finding)
        self.filled_rows, columns = self.sheet.shape(self.case)
        self.announce((self.filled_rows + bool(self.sheet.row_noun), columns))

    def value(self, row: int, column: int) -> Any:
        return self.sheet.value(self.case, row, column) if row < self.filled_rows else None

    def widest_rows(self, column: int) -> Iterable[int]:
        if not self.filled_rows or self.sheet.kind(self.case, 0, column) is not Kind.TEXT:
            return ()
        return [max(range(self.filled_rows), key=lambda row: len(cell_text.shown(self.value(row, column))))]

    def set_values(self, description: str, values: Values) -> None:
        try:
            if (case := self._with_values(values)) is not self.case:
                self.edited.emit(description, case)
        except CaseError as refusal:
            self.remarked.emit(f"Nothing was changed. {refusal}")
        else:
            self._remark_on_overruled(values)

    def overruled(self, cells: Iterable[Cell]) -> list[str]:
        return self.sheet.remarks_on_overruled(self.case, (cell for cell in cells if cell[0] < self.filled_rows))

    def _remark_on_overruled(self, cells: Iterable[Cell]) -> None:
        if remarks := self.overruled(cells):
            self.remarked.emit(" ".join(remarks))

    def _with_values(self, values: Values) -> Case:
        case, sheet = self.case, self.sheet
        values = {
            (row, column): value
            for (row, column), value in values.items()
            if sheet.kind(case, row, column) and (row < self.filled_rows or value is not None)
        }
        if any(row >= self.filled_rows for row, _ in values):
            case = sheet.with_rows(case, [*range(self.filled_rows), None])
        return sheet.with_values(case, values) if values else case

    def refuses(self, cell: Cell, text: str) -> bool:
        """Whether the text is one that cannot even be kept as a bad cell. If so, a remark quotes it and says why."""
        kind = self.sheet.kind(self.case, *cell)
        if kind not in (Kind.FLAG, Kind.SWITCH):
            return False
        try:
            self._with_values({cell: cell_text.read(text, kind)[0]})
        except CaseError as refusal:
            quoted = "" if f"'{text.strip()}'" in str(refusal) else f"'{text.strip()}' does not fit. "
            self._remark_on(cell, f"{quoted}{refusal} The cell has not been changed.")
            return True
        return False

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        return _FLAGS.get(self.sheet.kind(self.case, index.row(), index.column()), _EDITABLE)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return self._text(row, column)
        if role == Role.EditRole:
            text = cell_text.exact(self.value(row, column))
            return shown_time(text) if self.sheet.is_time(row, column) else text
        if role == Role.TextAlignmentRole:
            is_number = self.sheet.kind(self.case, row, column) in (Kind.NUMBER, Kind.STEPS)
            return RIGHT if self.sheet.aligns_numbers and is_number else None
        if role == Role.BackgroundRole:
            return self._background(row, column)
        if role == Role.ForegroundRole:
            caption = self._caption(row, column)
            return theme.ink(faint=True) if caption and caption.is_faint else None
        if role == Role.CheckStateRole and self.sheet.kind(self.case, row, column) is Kind.FLAG:
            return Qt.CheckState.Checked if self.value(row, column) else Qt.CheckState.Unchecked
        if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole):
            text = "\n".join(map(notation.message_of, self._findings.get((row, column), ())))
            text = text or (self._caption(row, column) or Caption("")).help
            return tooltip(text) if role == Role.ToolTipRole else text
        return None

    def _caption(self, row: int, column: int) -> Caption | None:
        return self.sheet.caption(self.case, row, column) if row < self.filled_rows else None

    def _text(self, row: int, column: int) -> str:
        value, caption = self.value(row, column), self._caption(row, column)
        text = caption.text if caption else cell_text.shown(value)
        text = shown_time(text) if self.sheet.is_time(row, column) else text
        is_unreadable = isinstance(value, Unreadable) and bool(value.text)
        is_wrong = is_unreadable or any(found.is_error for found in self._findings.get((row, column), ()))
        return f"⚠ {text}" if is_wrong and row < self.filled_rows else text

    def _background(self, row: int, column: int) -> QColor | None:
        if row >= self.filled_rows:
            return None
        if found := self._findings.get((row, column)):
            return theme.tint("error" if any(finding.is_error for finding in found) else "warning")
        if self.sheet.kind(self.case, row, column) is None:
            return theme.tint("muted")
        if shade := self.sheet.shade(self.case, row, column):
            colour = QColor("#3d9be0" if shade > 0 else "#e69f00")
            colour.setAlphaF(0.5 * min(abs(shade), 1))
            return colour
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        cell = index.row(), index.column()
        kind = self.sheet.kind(self.case, *cell)
        if role == Role.CheckStateRole:
            self.set_values("Edit", {cell: Qt.CheckState(value) == Qt.CheckState.Checked})
        elif value == self.data(index, Role.EditRole):
            self._remark_on_overruled([cell])
        elif kind and not self.refuses(cell, value):
            self._type(cell, value, kind)
        return True

    def _type(self, cell: Cell, text: str, kind: Kind) -> None:
        value, remark = cell_text.read(text, kind)
        if value and self.sheet.is_time(*cell):
            value, remark = read_typed_time(text, day_of(self.case))
        elif kind is Kind.TEXT and value:
            alike = [each for each in self.sheet.options(self.case, *cell) if each.casefold() == value.casefold()]
            value = alike[0] if len(alike) == 1 else value
        learn_habit(cell_text.numbers_in(text, kind))
        if cell == self._doubtful_cell:
            self._doubtful_cell = None
            self.remarked.emit("")
        before = self.case
        self.set_values("Edit", {cell: value})
        if remark:
            self._remark_on(
                cell, " ".join([remark, *self.sheet.remarks_on(before, self.case), *self.overruled([cell])])
            )

    def _remark_on(self, cell: Cell, remark: str) -> None:
        self._doubtful_cell = cell
        name = self.sheet.cell_name(self.case, *cell) if cell[0] < self.filled_rows else f"New {self.sheet.row_noun}"
        self.remarked.emit(f"{name}: {remark}")

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if role not in (Role.DisplayRole, Role.ToolTipRole) or (across and section >= self.sheet.shape(self.case)[1]):
            return None
        if not across and section >= self.filled_rows:
            return "+" if role == Role.DisplayRole else f"Type here to add a {self.sheet.row_noun}."
        heading = (self.sheet.heading if across else self.sheet.row_heading)(self.case, section)
        if role == Role.ToolTipRole:
            return tooltip(heading.help or heading.label)
        wraps = across and self.sheet.is_compact and len(heading.label) > _LONGEST_UNWRAPPED
        text = heading.label.replace(" ", "\n", 1) if wraps else heading.label
        return text + (f"{chr(10) if across else ' '}({heading.measure})" if heading.measure else "")
