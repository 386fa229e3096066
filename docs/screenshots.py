"""Regenerates docs/images from the real window: xvfb-run -a -s "-screen 0 1920x1080x24" python docs/screenshots.py"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage, QPainter

from dispatchdesk import Outage, Place
from dispatchdesk.files.pages.boxes import PAGE_WIDTH
from dispatchdesk.importers.survey import survey_files
from dispatchdesk.studies.replanning import as_earlier_plan, holding, with_trip
from dispatchdesk_gui.app import create_application
from dispatchdesk_gui.daily.commands import THIS_PLAN
from dispatchdesk_gui.daily.next_day_dialog import NextDayDialog
from dispatchdesk_gui.dialogs.importing import ImportDialog
from dispatchdesk_gui.forcing import Force, Order
from dispatchdesk_gui.jobs import Runner
from dispatchdesk_gui.main_window import MainWindow
from dispatchdesk_gui.plots.over_time import STORED_ENERGY
from dispatchdesk_gui.printing.commands import pages_of
from dispatchdesk_gui.printing.pages import draw_page
from dispatchdesk_resources import EXAMPLE

IMAGES = Path(__file__).with_name("images")


def settle(widget):
    """Until two looks in a row find it idle, as a result that has just come in is not laid out yet."""
    idle_looks = 0
    while idle_looks < 2:
        loop = QEventLoop()
        QTimer.singleShot(400, loop.quit)
        loop.exec()
        idle_looks = 0 if any(runner.is_busy for runner in widget.findChildren(Runner)) else idle_looks + 1


def save(widget, name):
    settle(widget)
    widget.grab().save(str(IMAGES / f"{name}.png"))


def show_import(window, folder):
    rows = [
        f"21.06.2027;{hour:02}:00;{round(mw * 1.01)};{round(mw)}" for hour, mw in enumerate(window.document.case.load)
    ]
    path = folder / "Lastgang.csv"
    path.write_text("\n".join(["Netzlast", "", "Datum;Uhrzeit;Prognose [MW];Last [MW]", *rows]), "utf-8")
    dialog = ImportDialog(window, [path], survey_files([path]), window.document.case, as_new=False)
    dialog.show()
    settle(dialog)
    dialog.form.answers["columns"].setCurrentIndex(1)
    save(dialog, "import")
    dialog.reject()


def show_commitment(window):
    window.files.open_example(EXAMPLE["kazarlis_10"])
    settle(window)
    window.session.force(Order(Force.ON, 5, range(14, 19)))
    settle(window)
    window.session.select_unit(6)
    window.session.select_period(9)
    window.editors.go_to(Place("commitment", 5))
    grid = window.editors.units.grid
    grid.scroll_to_left(grid.currentIndex().column())
    save(window, "commitment")


def show_storage(window):
    window.files.open_example(EXAMPLE["island_battery"])
    settle(window)
    window.editors.open_page(window.editors.stores)
    window.results.plots.bottom.picture.setCurrentText(STORED_ENERGY)
    window.session.select_period(19)
    save(window, "storage")


def show_network(window):
    window.files.open_example(EXAMPLE["pjm_5"])
    window.editors.open_page(window.editors.lines)
    window.results.tabs.setCurrentWidget(window.results.network)
    settle(window)
    window.results.diagram.canvas.line_chosen.emit(0, False)
    save(window, "network")
    window.results.tabs.setCurrentWidget(window.results.plots)
    window.document.history.setClean()


def show_dispatch_sheet(result):
    page, zoom, margin = pages_of(result)[0], 1.4, 14
    width, height = PAGE_WIDTH + 2 * margin, sum(row.height for row in page) + 2 * margin
    image = QImage(round(zoom * width), round(zoom * height), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        painter.scale(zoom, zoom)
        painter.translate(margin, margin)
        draw_page(painter, page)
    image.save(str(IMAGES / "dispatch_sheet.png"))


def show_daily_round(window):
    document = window.document
    outage = Outage(document.case.units[1].name, "2027-06-22 09:00", "2027-06-22 15:00", note="Service")
    document.open(replace(document.case, start="2027-06-21 00:00", outages=(outage,)))
    settle(window)
    result = window.session.fresh_result
    show_dispatch_sheet(result)
    dialog = NextDayDialog(window, document.case, as_earlier_plan(result, THIS_PLAN), None)
    dialog.show()
    save(dialog, "next_day")
    dialog.reject()
    window.session.set_baseline(result)
    document.edit("Re-plan", with_trip(holding(result, 13), [document.case.units[2].name], 13, 4))
    window.editors.open_page(window.editors.outages)
    window.results.plots.bottom.picture.setCurrentText("Who runs")
    save(window, "replan")
    document.history.setClean()


def main(folder):
    IMAGES.mkdir(exist_ok=True)
    os.environ["DISPATCHDESK_HOME"] = str(folder)
    application, window = create_application(), MainWindow()
    editors, results = window.editors, window.results
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 740)
    window.begin([])
    window.show()
    settle(window)
    window.session.select_period(14)
    save(window, "window")
    show_import(window, folder)

    results.tabs.setCurrentWidget(results.incremental)
    window.session.select_period(0)
    window.present(True)
    save(window, "classroom")
    window.present(False)

    window.files.open_example(EXAMPLE["solar_outage_reserve"])
    window.choose_theme("Dark")
    editors.open_page(editors.losses)
    results.tabs.setCurrentWidget(results.schedule)
    save(window, "schedule")

    window.choose_theme("Light")
    results.tabs.setCurrentWidget(results.plots)
    editors.open_page(editors.availability)
    editors.availability.grid.cells.set_values("Outage", {(hour, 0): "out" for hour in range(18, 21)})
    save(window, "infeasible")
    window.document.history.setClean()
    show_commitment(window)
    window.document.history.setClean()
    show_network(window)
    show_storage(window)
    show_daily_round(window)
    window.close()
    application.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
