"""Print the dispatch sheet, or export it as a PDF."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from dispatchdesk import Result
from dispatchdesk.files.pages.boxes import Page
from dispatchdesk.files.pages.dispatch_pages import TITLE, dispatch_pages
from dispatchdesk.studies.dispatch_sheet.content import dispatch_sheet
from dispatchdesk.studies.explained_result import Reading
from dispatchdesk_gui import prompts
from dispatchdesk_gui.file_commands import FileCommands
from dispatchdesk_gui.jobs import Cancelled, Job
from dispatchdesk_gui.printing.pages import MARGINS_MM, draw_pages, write_pdf
from dispatchdesk_gui.session import Session


def pages_of(result: Result) -> list[Page]:
    return dispatch_pages(dispatch_sheet(Reading(result)))


class SheetCommands(QObject):
    """Both work on the files' writer, so they share its progress bar and its Cancel."""

    def __init__(self, window: QWidget, session: Session, files: FileCommands) -> None:
        super().__init__(window)
        self._window, self._session, self._files = window, session, files
        self._printer: QPrinter | None = None
        """Kept, so that the next print goes where the last one did."""

    def export_pdf(self) -> None:
        result, document = self._result(), self._session.document
        if result is None:
            return
        title, name = document.title, f"{document.stem} {TITLE.lower()}"
        if path := prompts.choose_target(self._window, "Export the dispatch sheet", name, {"PDF": "pdf"}):
            self._files.write(path, lambda job: write_pdf(pages_of(result), title, path, job.report_or_cancel))

    def print_sheet(self) -> None:
        result = self._result()
        if result is None or (printer := self._ask_for_printer()) is None:
            return
        files = self._files
        files.said.emit("")
        files.began_writing.emit(f"the {TITLE.lower()}")
        where = printer.outputFileName() or printer.printerName()
        files.writer.start(
            lambda job: _print(result, printer, where, job),
            lambda _: files.said.emit(f"Sent the {TITLE.lower()} to {where}"),
            lambda reason: prompts.show_error(self._window, reason),
            files.progressed.emit,
        )

    def _result(self) -> Result | None:
        return None if self._files.writer.is_busy else self._session.result_to_send

    def _ask_for_printer(self) -> QPrinter | None:
        if self._printer is None:
            self._printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            self._printer.setPageMargins(MARGINS_MM, QPageLayout.Unit.Millimeter)
        self._printer.setDocName(TITLE)
        dialog = QPrintDialog(self._printer, self._window)
        dialog.setWindowTitle("Print the dispatch sheet")
        is_accepted = dialog.exec()
        dialog.deleteLater()
        return self._printer if is_accepted else None


def _print(result: Result, printer: QPrinter, where: str, job: Job) -> None:
    pages, ranges = pages_of(result), printer.pageRanges()
    is_whole = printer.printRange() is not QPrinter.PrintRange.PageRange or ranges.isEmpty()
    wanted = [index for index in range(len(pages)) if is_whole or ranges.contains(index + 1)]
    if not wanted:
        raise OSError(f"Nothing was printed: the last page of the {TITLE.lower()} is page {len(pages)}.")
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()

    def report(share: float) -> None:
        if job.should_stop():
            printer.abort()
            raise Cancelled
        job.report(share)

    try:
        draw_pages(printer, pages, wanted * copies, report)
        if printer.printerState() is QPrinter.PrinterState.Error:
            raise OSError("The printer reported an error")
    except OSError as error:
        raise OSError(f"Could not print to {where}. {error}. Check the printer, or export a PDF.") from error
