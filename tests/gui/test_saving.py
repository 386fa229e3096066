import json
import os
import shutil
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QMessageBox

from dispatchdesk import load_case, save_case, solve
from dispatchdesk_gui.baseline_file import UnusableBaseline, read_baseline, write_baseline
from dispatchdesk_gui.disk_state import fingerprint
from dispatchdesk_gui.storage import data_folder
from dispatchdesk_resources import EXAMPLE
from tests.support.cases import example

Button = QMessageBox.StandardButton
ORIGINAL = example("wood_3")
MINE, THEIRS = replace(ORIGINAL, load=(900.0,)), replace(ORIGINAL, load=(700.0,))
ELSEWHERE, KEEP_BOTH = "Save under another name…", "Replace it, and keep a copy"


@pytest.fixture
def path(tmp_path):
    save_case(ORIGINAL, tmp_path / "plan.json")
    return tmp_path / "plan.json"


@pytest.fixture
def edited(launch, path):
    desk = launch(path)
    desk.select(desk.editors.load, 0, 0)
    desk.type("900\n")
    return desk


def leave_as_a_kill_does(desk):
    """Gives the copy of the unsaved work, which no window owns any more."""
    desk.window.recovery.save_now()
    (copy,) = data_folder().glob("unsaved/*.json")
    for part in {*copy.parent.iterdir()} - {copy.with_suffix(".lock")}:
        shutil.copy(part, part.with_stem("left"))
    desk.window.document.history.setClean()
    desk.window.close()
    return copy.with_name("left.json")


def test_a_change_on_disk_is_noticed_even_at_the_same_size_and_time(edited, path):
    before = path.stat()
    save_case(THEIRS, path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    question = edited.answer(Button.Cancel)
    edited.run("Save")
    assert "plan.json has been changed" in question[0]
    assert (load_case(path), edited.case, edited.window.isWindowModified()) == (THEIRS, MINE, True)


def test_saving_under_another_name_leaves_their_file_alone(edited, path):
    save_case(THEIRS, path)
    edited.choose(ELSEWHERE)
    edited.choose_file(path.with_name("mine.json"))
    edited.run("Save")
    assert (load_case(path), load_case(path.with_name("mine.json"))) == (THEIRS, MINE)
    assert edited.window.document.title == "mine.json"


def test_replacing_keeps_every_version_that_it_displaces(edited, path):
    for version in (THEIRS, ORIGINAL):
        save_case(version, path)
        edited.choose(KEEP_BOTH)
        edited.run("Save")
    names = "plan.json", "plan (other version).json", "plan (other version 2).json"
    assert [load_case(path.with_name(name)) for name in names] == [MINE, THEIRS, ORIGINAL]
    assert names[2] in edited.window.statusBar().currentMessage()


def test_cancelling_the_question_on_closing_keeps_the_window_open(edited, path):
    save_case(THEIRS, path)
    edited.answer(Button.Save)
    edited.answer(Button.Cancel)
    assert not edited.window.close()
    assert (load_case(path), edited.case) == (THEIRS, MINE)


@pytest.mark.parametrize("meanwhile", [os.utime, os.remove])
def test_nothing_is_asked_where_nothing_would_be_lost(edited, path, meanwhile):
    meanwhile(path)
    edited.run("Save")
    edited.run("Undo")
    edited.run("Save")
    assert (load_case(path), list(path.parent.iterdir())) == (ORIGINAL, [path])


def test_opening_the_open_file_again_shows_what_was_just_saved_to_it(edited, path):
    edited.choose_file(path)
    edited.answer(Button.Save)
    edited.run("Open")
    edited.settle()
    assert edited.case == load_case(path) == MINE


def test_recovered_work_saves_to_its_unchanged_file_without_a_question(launch, edited, path):
    leave_as_a_kill_does(edited)
    launch().run("Save")
    assert load_case(path) == MINE


def test_recovered_work_does_not_overwrite_a_newer_file(launch, edited, path):
    leave_as_a_kill_does(edited)
    save_case(THEIRS, path)
    desk = launch()
    desk.choose(KEEP_BOTH)
    desk.run("Save")
    assert (load_case(path), load_case(path.with_name("plan (other version).json"))) == (MINE, THEIRS)


@pytest.mark.parametrize("origin", ["", "[]", '{"path": "a.json", "fingerprint": "", "copy": "of another case"}'])
def test_recovered_work_of_doubtful_origin_has_no_file(launch, edited, origin):
    leave_as_a_kill_does(edited).with_suffix(".origin").write_text(origin)
    desk = launch()
    assert (desk.case, desk.window.document.path) == (MINE, None)


@pytest.mark.parametrize("lock", [b"", b"\0" * 40, b"12"])
def test_a_damaged_lock_does_not_block_recovery(launch, edited, lock):
    leave_as_a_kill_does(edited).with_suffix(".lock").write_bytes(lock)
    assert launch().case == MINE


def test_after_a_recovery_an_untouched_example_needs_no_saving(launch, edited):
    leave_as_a_kill_does(edited)
    desk = launch()
    desk.answer(Button.Discard)
    desk.run(EXAMPLE["saadat_3"].title)
    assert not desk.window.isWindowModified()
    assert desk.window.close()


@pytest.mark.parametrize("is_edited", [False, True])
def test_the_pinned_baseline_comes_back(launch, path, is_edited):
    desk = launch(path)
    desk.run("Pin as baseline")
    desk.qtbot.waitUntil(lambda: any(data_folder().glob("unsaved/*.baseline")))
    cost = desk.session.baseline.total_cost
    if is_edited:
        desk.window.document.edit("Edit", MINE)
    leave_as_a_kill_does(desk)
    desk = launch()
    assert (desk.session.baseline.total_cost, desk.session.baseline.stated_case) == (cost, ORIGINAL)
    assert (desk.window.document.path, desk.window.isWindowModified()) == (path, is_edited)
    assert "and the pinned baseline have been restored" in desk.notice
    assert "against the baseline" in desk.results.banner.figures.text()
    desk.run("Unpin the baseline")
    desk.qtbot.waitUntil(lambda: not any(data_folder().glob("unsaved/*.baseline")))


def test_a_baseline_of_other_work_is_lost_alone(launch, edited):
    edited.settle()
    edited.run("Pin as baseline")
    write_baseline(solve(THEIRS), leave_as_a_kill_does(edited).with_suffix(".baseline"))
    desk = launch()
    assert (desk.case, desk.session.baseline) == (MINE, None)
    assert "but not the pinned baseline" in desk.notice


def test_a_copy_from_before_baselines_were_kept_is_restored(launch, path):
    copy = data_folder() / "unsaved" / "old.json"
    copy.parent.mkdir(parents=True)
    save_case(MINE, copy)
    origin = {"path": str(path), "fingerprint": fingerprint(path), "copy": fingerprint(copy)}
    copy.with_suffix(".origin").write_text(json.dumps(origin))
    desk = launch()
    assert (desk.case, desk.window.document.path, desk.window.isWindowModified()) == (MINE, path, True)
    assert "baseline" not in desk.notice


@pytest.mark.parametrize(
    "case", [example("wood_4"), example("hydro_thermal"), replace(ORIGINAL, reserve_share=0.1)], ids=range(3)
)
def test_a_baseline_is_read_back_whole(case, path):
    result = solve(case)
    write_baseline(result, path)
    read = read_baseline(path)
    assert (read.stated_case, read.case, read.status, read.gap) == (case, result.case, result.status, result.gap)
    for name in ("dispatch", "running", "unit_cost", "price", "storage_energy", "storage_value", "budget_prices"):
        assert (getattr(read.schedule, name) == getattr(result.schedule, name)).all()


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda data: data["schedule"].update(dispatch=[[400, 300, 100]]), "Generation equals load"),
        (lambda data: data["schedule"].update(reserve_price=[]), "a price for each"),
        (lambda data: data.update(lower_bound=1e9), "above its cost"),
        (lambda data: data.update(format=2), "another version"),
        (lambda data: data.update(case="{}"), "cannot be read"),
        (dict.clear, "cannot be read"),
    ],
)
def test_a_baseline_is_checked_again(path, damage, reason):
    write_baseline(solve(ORIGINAL), path)
    damage(data := json.loads(path.read_text()))
    path.write_text(json.dumps(data))
    with pytest.raises(UnusableBaseline, match=reason):
        read_baseline(path)


def test_what_is_typed_while_a_file_is_being_read_belongs_to_the_old_case(desk, path):
    desk.select(desk.editors.load, 3, 0)
    desk.type("999")
    desk.answer(Button.Cancel)
    desk.window.files.open([path])
    desk.settle()
    assert (desk.case.load[3], desk.window.document.path) == (999, None)
