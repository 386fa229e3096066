"""The dispatch sheet from the window, and the baseline's account of what changed."""

import re
import shutil
import subprocess
import zlib
from dataclasses import replace

import pytest
from PySide6.QtGui import QPageRanges
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QDialog, QMessageBox

from dispatchdesk import Case, Unit
from dispatchdesk.case.model import Assumption
from dispatchdesk_gui import theme
from tests.support.cases import cheap_and_peaker

THREE_PAGES = Case([Unit("A", 0, 100, b=10)], [50] * 120)


@pytest.fixture
def commands(desk):
    return desk.window.sheet


def export(desk, commands, path):
    desk.choose_file(path)
    commands.export_pdf()
    desk.settle()


def print_to(desk, commands, path, pages=""):
    def choose(dialog):
        printer = dialog.printer()
        printer.setOutputFileName(str(path))
        printer.setPrintRange(QPrinter.PrintRange.PageRange if pages else QPrinter.PrintRange.AllPages)
        printer.setPageRanges(QPageRanges.fromString(pages))
        QDialog.done(dialog, QDialog.DialogCode.Accepted)

    desk.on_dialog(choose)
    commands.print_sheet()


def count_pages(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def drawing_of(path):
    streams = re.findall(rb"stream\r?\n(x.*?)endstream", path.read_bytes(), re.DOTALL)
    return next(drawing for drawing in map(zlib.decompress, streams) if b" Tj" in drawing)


def test_the_pdf_is_one_page_of_vectors_in_the_same_colours_under_a_dark_theme(desk, commands, tmp_path):
    export(desk, commands, tmp_path / "light.pdf")
    assert desk.window.statusBar().currentMessage().endswith("light.pdf")
    theme.apply_theme("Dark")
    try:
        export(desk, commands, tmp_path / "dark.pdf")
    finally:
        theme.apply_theme("System")
    light, dark = (set(re.findall(rb"[\d. ]+ scn", drawing_of(tmp_path / name))) for name in ("light.pdf", "dark.pdf"))
    assert light == dark and len(light) > 6
    assert count_pages(tmp_path / "dark.pdf") == 1
    assert b"/Subtype /Image" not in (tmp_path / "dark.pdf").read_bytes()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
def test_it_has_the_assumptions_as_they_now_stand_and_as_plain_text(desk, commands, tmp_path):
    kept, dismissed = Assumption("<b>Kept</b> & shown"), Assumption("Dismissed")
    desk.open(replace(cheap_and_peaker([123]), assumptions=(kept, dismissed)))
    desk.window.document.dismiss([1])
    export(desk, commands, tmp_path / "sheet.pdf")
    text = subprocess.run(["pdftotext", tmp_path / "sheet.pdf", "-"], capture_output=True, check=True).stdout.decode()
    assert (kept.text in text, dismissed.text in text, "123.00" in text) == (True, False, True)


def test_an_outdated_result_is_neither_printed_nor_exported(desk, commands):
    desk.session.set_follows_edits(False)
    desk.window.document.edit("Load", replace(desk.case, load=(900.0,)))
    commands.export_pdf()
    commands.print_sheet()
    assert not desk.window.files.writer.is_busy


def test_a_pdf_that_cannot_be_written_is_reported_and_the_old_one_stays(desk, commands, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    desk.choose_file(tmp_path / "sheet.pdf")
    told = desk.answer(QMessageBox.StandardButton.Ok)
    commands.export_pdf()
    (tmp_path / "sheet.pdf").write_text("old")
    desk.settle()
    assert "sheet.pdf: the disk is full" in told[0]
    assert (tmp_path / "sheet.pdf").read_text() == "old"


def test_printing_takes_the_pages_asked_for_and_reports_a_failure(desk, commands, tmp_path):
    desk.open(THREE_PAGES)
    for name, pages, count in (("all.pdf", "", 3), ("some.pdf", "2-9", 2)):
        print_to(desk, commands, tmp_path / name, pages)
        desk.settle()
        assert count_pages(tmp_path / name) == count
    for path, pages, words in (
        (tmp_path / "gone" / "x.pdf", "", "Could not print"),
        (tmp_path / "x.pdf", "7", "page 3"),
    ):
        print_to(desk, commands, path, pages)
        told = desk.answer(QMessageBox.StandardButton.Ok)
        desk.settle()
        assert words in told[0]


def test_the_baseline_tab_says_which_inputs_changed_and_who_moves(desk):
    desk.open(Case([Unit("<i>A", 0, 100, b=1), Unit("B", 0, 100, b=2)], [50, 150]))
    desk.run("Pin as baseline")
    desk.select(desk.editors.units, 0, 2)
    desk.type("90\n")
    desk.settle()
    view = desk.results.baseline
    desk.results.tabs.setCurrentWidget(view)
    assert view.inputs.toPlainText().splitlines() == ["Inputs changed", "Maximum of <i>A: 100 → 90 MW."]
    assert "B is up to 10 MW higher in hour 2." in view.plan.toPlainText().splitlines()
