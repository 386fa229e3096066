"""New, open, import, save and export."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from dispatchdesk import (
    Case,
    ImportOptions,
    save_case,
    write_report,
    write_schedule_csv,
    write_template,
)
from dispatchdesk.files.casefile import read_case_file
from dispatchdesk_gui import disk_state, prompts
from dispatchdesk_gui.case_summary import summary_of
from dispatchdesk_gui.drafting import BLANK_CASE
from dispatchdesk_gui.jobs import Job, Runner
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.storage import settings
from dispatchdesk_resources import Example

if TYPE_CHECKING:
    from dispatchdesk.importers.survey import Survey

_MOST_RECENT = 8
READABLE = "Cases and tables (*.json *.xlsx *.xlsm *.xls *.ods *.csv *.tsv *.txt *.dat *.m);;All files (*)"
_WORKBOOK = {"Excel workbook": "xlsx"}
_SAVE_ELSEWHERE, _KEEP_BOTH = "Save under another name…", "Replace it, and keep a copy"


def recent_files() -> list[Path]:
    stored = settings().value("recent") or []
    return [Path(name) for name in ([stored] if isinstance(stored, str) else stored)]


def _remember(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_files()])
    settings().setValue("recent", [str(recent) for recent in paths][:_MOST_RECENT])


class FileCommands(QObject):
    said = Signal(str)
    finished_reading = Signal()
    """Just before the files take effect. The user may have begun to type meanwhile."""
    began_writing = Signal(str)
    """With the file's name."""
    progressed = Signal(float)
    network_imported = Signal(object)

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session, self._document = window, session, session.document
        self.reader, self.writer = Runner(self), Runner(self)

    def may_discard(self) -> bool:
        if not self._document.is_modified:
            return True
        answer = prompts.ask_to_save(self._window, self._document.title)
        return self.save() if answer == prompts.Button.Save else answer == prompts.Button.Discard

    def new(self) -> None:
        self._replace(BLANK_CASE)

    def open_example(self, example: Example) -> None:
        if self._replace(read_case_file(example.path)):
            self.said.emit(f"{example.teaches} Its source is on the Case tab.")

    def choose_and_open(self) -> None:
        if paths := prompts.choose_files(self._window, "Open", READABLE):
            self.open(paths)

    def choose_and_import(self) -> None:
        if paths := prompts.choose_files(self._window, "Import", READABLE):
            self.open(paths, as_new=False)

    def open(self, paths: Sequence[Path], *, as_new: bool | None = True) -> None:
        """`as_new` None, as for a drop, leaves it to the files: a whole case opens, and tables join the open one."""

        def read(_: Job) -> "tuple[Survey, Case | None, str]":
            from dispatchdesk.importers.interpreting import interpret
            from dispatchdesk.importers.survey import survey_files

            # Taken first, so that a change during the reading counts as one.
            fingerprint = disk_state.fingerprint(paths[0])
            survey = survey_files(paths)
            if survey.tables or survey.network or len(paths) > 1 or as_new is False:
                return survey, None, fingerprint
            return survey, interpret(survey, ImportOptions()).settled_case(), fingerprint

        def opened(outcome: "tuple[Survey, Case | None, str]") -> None:
            self.finished_reading.emit()
            # The runner would say so only after any dialog below has closed.
            self.reader.busy_changed.emit()
            survey, case, fingerprint = outcome
            if case is None:
                self._import(paths, survey, as_new=bool(survey.wholes) if as_new is None else as_new)
            elif self._replace(case, paths[0].absolute() if survey.is_case_file else None, fingerprint):
                _remember(paths[0])
                if survey.is_case_file and disk_state.has_changed(paths[0], fingerprint):
                    # The question about unsaved changes may just have saved them to this very file.
                    self.open(paths)

        self.reader.start(read, opened, self._refuse)

    def _import(self, paths: Sequence[Path], survey: "Survey", *, as_new: bool) -> None:
        from dispatchdesk_gui.dialogs.importing import ImportDialog

        dialog = ImportDialog(self._window, paths, survey, self._document.case, as_new=as_new)
        if dialog.exec() and dialog.outcome:
            if not dialog.starts_new_case:
                self._document.take_import(dialog.outcome.case)
            elif self.may_discard():
                self._document.open(dialog.outcome.case, unsaved=True)
            if self._document.case == dialog.outcome.case:
                self.said.emit(" ".join(summary_of(self._document.case)))
                if survey.network:
                    self.network_imported.emit(survey.network)
        dialog.deleteLater()

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        return self._save_under(self._document.stem)

    def _save_under(self, suggested_name: str) -> bool:
        path = prompts.choose_target(self._window, "Save the case", suggested_name, {"DispatchDesk case": "json"})
        return path is not None and self._save_to(path)

    def export_report(self) -> None:
        from dispatchdesk.files.report.limits import TooLargeForExcel, refuse_what_excel_cannot_hold

        result, baseline = self._session.result_to_send, self._session.baseline
        if result is None:
            return
        try:
            refuse_what_excel_cannot_hold(result, baseline)
        except TooLargeForExcel as refusal:
            offer = f"There can be no Excel report. {refusal}\n\nThe schedule can be exported as CSV instead."
            if prompts.ask_which(self._window, offer, ("Export as CSV…",)):
                self.export_csv()
            return
        if path := prompts.choose_target(self._window, "Export the report", f"{self._document.stem} report", _WORKBOOK):
            self.write(
                path, lambda job: write_report(result, path, baseline=baseline, on_progress=job.report_or_cancel)
            )

    def export_csv(self) -> None:
        result = self._session.fresh_result
        if result and (
            path := prompts.choose_target(
                self._window, "Export the schedule", f"{self._document.stem} schedule", {"CSV": "csv"}
            )
        ):
            self.write(path, lambda _: write_schedule_csv(result, path))

    def new_template(self) -> None:
        if path := prompts.choose_target(self._window, "New Excel template", "template", _WORKBOOK):
            self.write(path, lambda _: write_template(path))

    def cancel(self) -> None:
        self.reader.cancel()
        self.writer.stop()
        self.said.emit("Cancelled.")

    def _replace(self, case: Case, path: Path | None = None, fingerprint: str = disk_state.UNKNOWN) -> bool:
        if not self.may_discard():
            return False
        self._document.open(case, path, fingerprint)
        return True

    def _save_to(self, path: Path) -> bool:
        document = self._document
        is_own_file = document.path is not None and path.resolve() == document.path.resolve()
        if not (is_own_file and disk_state.has_changed(path, document.fingerprint)):
            return self._write_case(path)
        question = (
            f"{path.name} has been changed by someone else or another program since you opened or saved it.\n\n"
            "Either choice keeps both versions. The copy of theirs goes in the same folder."
        )
        answer = prompts.ask_which(self._window, question, (_SAVE_ELSEWHERE, _KEEP_BOTH))
        if answer == _SAVE_ELSEWHERE:
            return self._save_under(f"{path.stem} mine")
        return answer == _KEEP_BOTH and self._write_case(path, keep_old=True)

    def _write_case(self, path: Path, *, keep_old: bool = False) -> bool:
        try:
            copy = disk_state.keep_a_copy(path) if keep_old else None
            save_case(self._document.case, path)
        except OSError as error:
            self._refuse(str(error))
            return False
        self._document.mark_saved(path, disk_state.fingerprint(path))
        _remember(path)
        self.said.emit(f"Saved {path}" + (f". The version that it replaced is now {copy.name}" if copy else ""))
        return True

    def write(self, path: Path, work: Callable[[Job], None]) -> None:
        self.said.emit("")
        self.began_writing.emit(path.name)
        self.writer.start(work, lambda _: self.said.emit(f"Wrote {path}"), self._refuse, self.progressed.emit)

    def _refuse(self, reason: str) -> None:
        self.said.emit("")
        prompts.show_error(self._window, reason)
