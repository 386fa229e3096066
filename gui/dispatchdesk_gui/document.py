"""The open case. Every change to it goes through one undo stack."""

from collections.abc import Collection
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from dispatchdesk import Case, Finding
from dispatchdesk.case.assumptions import shares_inputs, with_assumptions
from dispatchdesk.case.checks.whole_case import CaseChecks
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.case.reminders import still_true
from dispatchdesk.case.wording import counted, period_time
from dispatchdesk_gui.disk_state import UNKNOWN


class Document(QObject):
    changed = Signal()
    assumptions_changed = Signal()
    """No input has. It comes instead of `changed`, so that results stay and no solve is disturbed."""
    buses_moved = Signal()
    """In the diagram, which is no input either. It comes just before `assumptions_changed`."""
    replaced = Signal()
    """Another case was opened. It comes just before `changed`."""
    revisited = Signal(object)
    """An edit was undone or redone. It gives the scene that the edit was made with."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.case = Case()
        self.path: Path | None = None
        self.fingerprint = UNKNOWN
        """Of the file at `path`, when it was last opened or saved."""
        self.findings: list[Finding] = []
        self.history = QUndoStack(self)
        self.history.setUndoLimit(1000)
        self._checks = CaseChecks()
        self._worked_out = self.case, self.case

    @property
    def in_effect(self) -> Case:
        """The case with its fuels, dated outages and reserve rule worked out. With errors, it is the case itself."""
        if self._worked_out[0] is not self.case:
            self._worked_out = self.case, self.case if self.error_count else in_effect(self.case)
        return self._worked_out[1]

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.case.name or "Untitled"

    @property
    def stem(self) -> str:
        """For the names of its files. A day without a file yet has its date, so that each day's files stay apart."""
        start = period_time(self.case, 0)
        return self.path.stem if self.path else f"{self.title} {start.date()}" if start else self.title

    @property
    def is_modified(self) -> bool:
        return not self.history.isClean()

    @property
    def error_count(self) -> int:
        return sum(finding.is_error for finding in self.findings)

    def open(self, case: Case, path: Path | None = None, fingerprint: str = UNKNOWN, *, unsaved: bool = False) -> None:
        self.case, self.path, self.fingerprint, self.findings = case, path, fingerprint, self._checks(case)
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        else:
            # Clearing a stack that is already empty leaves it as unsaved as it was.
            self.history.setClean()
        self.replaced.emit()
        self.changed.emit()

    def edit(self, description: str, case: Case, scene: object = None) -> None:
        """One undo step. Cases are immutable and share their parts, so a step holds little more than its change.

        The assumptions stay as they are now, since an editor may have begun from a case that had more. Only a reminder
        that a series is yesterday's goes when that series is replaced.
        """
        self._push(description, with_assumptions(case, still_true(self.case, case)), scene)

    def take_next_day(self, case: Case) -> None:
        """One undo step. The new day has no file yet, so that saving it cannot replace the day before."""
        self.history.push(_NextDay(self, "Next day", case, None))

    def turn_to(self, case: Case) -> None:
        """Opens a case that has no file as one undo step, so that nothing need be saved first."""
        self.history.push(_Turn(self, f"Open {case.name}", case, None))
        self.history.setClean()

    def take_import(self, case: Case) -> None:
        """One undo step, which brings its own assumptions."""
        outdated = set(self.case.assumptions).difference(still_true(self.case, case))
        self._push("Import", with_assumptions(case, (own for own in case.assumptions if own not in outdated)))

    def dismiss(self, positions: Collection[int]) -> None:
        """One undo step, which removes the assumptions at these positions."""
        kept = (assumption for at, assumption in enumerate(self.case.assumptions) if at not in positions)
        self._push(f"Dismiss {counted(len(positions), 'assumption')}", with_assumptions(self.case, kept))

    def _push(self, description: str, case: Case, scene: object = None) -> None:
        if case == self.case:
            case = with_assumptions(self.case, case.assumptions)
        if case is not self.case:
            self.history.push(_Edit(self, description, case, scene))

    def mark_saved(self, path: Path, fingerprint: str) -> None:
        self.path, self.fingerprint = path, fingerprint
        self.history.setClean()

    def _become(self, case: Case) -> None:
        before, self.case = self.case, case
        if shares_inputs(case, before):
            if case.network is not before.network:
                self.buses_moved.emit()
            self.assumptions_changed.emit()
        else:
            self.findings = self._checks(case)
            self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, document: Document, description: str, case: Case, scene: object) -> None:
        super().__init__(description)
        self._document, self._before, self._after = document, document.case, case
        self._scene, self._was_undone = scene, False

    def _show(self, case: Case) -> None:
        self._document._become(case)

    def redo(self) -> None:
        self._show(self._after)
        if self._was_undone:
            self._document.revisited.emit(self._scene)

    def undo(self) -> None:
        self._was_undone = True
        self._show(self._before)
        self._document.revisited.emit(self._scene)


class _NextDay(_Edit):
    """Each of the two days keeps its own file."""

    _other_file: tuple[Path | None, str] = None, UNKNOWN

    def _swap_files(self) -> None:
        document, other = self._document, self._other_file
        self._other_file = document.path, document.fingerprint
        document.path, document.fingerprint = other

    def redo(self) -> None:
        self._swap_files()
        super().redo()

    def undo(self) -> None:
        self._swap_files()
        super().undo()


class _Turn(_NextDay):
    def _show(self, case: Case) -> None:
        document = self._document
        document.case, document.findings = case, document._checks(case)
        document.replaced.emit()
        document.changed.emit()
