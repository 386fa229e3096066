"""The import dialog remembers dated files, and reads series for a case's own periods."""

from dataclasses import replace

from PySide6.QtCore import QDate

from dispatchdesk.importers.same_files import STORE_NAME, read_again, recall_files
from dispatchdesk.importers.survey import survey_files
from dispatchdesk_gui.dialogs.importing import ImportDialog
from dispatchdesk_gui.storage import data_folder
from tests.support.importing import importing


def load(first, header="Time"):
    return f"{header},Load\n" + "".join(f"2027-07-{20 + n // 24} {n % 24}:00,{first + n}\n" for n in range(72))


def test_the_files_are_remembered_and_new_ones_are_read_for_the_moved_case(desk, tmp_path):
    def first_day_scaled(dialog, read):
        dialog.form.last_day.setDate(QDate(2027, 7, 20))
        dialog.form.some_days.click()
        dialog.form.scale.click()

    importing(desk, tmp_path / "load.csv", load(77), first_day_scaled)
    factor, moved = max(desk.case.load) / 100, replace(desk.case, start="2027-07-21 14:00")
    files = recall_files(data_folder() / STORE_NAME, desk.case)
    assert read_again(files, moved).settled_case().load[0] == 115 * factor

    paths = [tmp_path / "fleet.csv", tmp_path / "newer.csv"]
    for path, text in zip(paths, ("Name,Pmax,Cost\nA,5,2\n", load(60)), strict=True):
        path.write_text(text)
    dialog = ImportDialog(desk.window, paths, survey_files(paths), moved, as_new=False, for_its_periods=True)
    dialog.show()
    desk.qtbot.waitUntil(dialog.ok.isEnabled)
    form = dialog.form
    assert not any(box.isVisible() for box in (dialog.mode, form.some_days, form.scale, form.boxes["time_zone"]))
    assert form.same_factor.isVisible()
    assert dialog.outcome.case == replace(moved, load=tuple(factor * megawatts for megawatts in range(98, 122)))
    form.same_factor.click()
    desk.qtbot.waitUntil(dialog.ok.isEnabled)
    dialog.ok.click()
    assert (dialog.outcome.case.load[0], dialog.series_files.paths) == (98, (paths[1],))
    assert recall_files(data_folder() / STORE_NAME, dialog.outcome.case) == dialog.series_files


def test_a_time_zone_is_chosen_for_a_load_in_utc(desk, tmp_path):
    def choose_the_zone(dialog, _):
        dialog.form.boxes["time_zone"].setCurrentText("Europe/Berlin")

    importing(desk, tmp_path / "load.csv", load(900, "Time (UTC)"), choose_the_zone)
    assert (desk.case.time_zone, desk.case.start) == ("Europe/Berlin", "2027-07-20T02:00")
