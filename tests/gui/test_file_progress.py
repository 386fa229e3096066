import queue
from dataclasses import replace

import pytest

from dispatchdesk import load_case, write_report
from dispatchdesk_gui import file_commands
from tests.support.cases import example


@pytest.fixture
def go_on(desk, monkeypatch):
    """The real report, held before its first progress, at 30% and at 80%, until the test lets it go on."""
    permits, holds = queue.SimpleQueue(), [0.3, 0.8]

    def held_report(result, path, *, baseline, on_progress):
        def report(share):
            on_progress(share)
            if holds and share >= holds[0]:
                del holds[0]
                permits.get(timeout=30)

        permits.get(timeout=30)
        write_report(result, path, baseline=baseline, on_progress=report)

    monkeypatch.setattr(file_commands, "write_report", held_report)
    desk.open(replace(example("wood_3"), load=[800] * 200))
    desk.run("Solve")
    desk.settle()
    yield lambda: permits.put(None)
    for _ in range(3):
        permits.put(None)


def export(desk, path):
    desk.choose_file(path)
    desk.run("Export Excel report")
    return desk.window.file_progress


def test_the_bar_and_its_text_follow_the_report_while_the_window_is_in_use(desk, qtbot, go_on, tmp_path):
    case = desk.case
    assert not desk.window.file_progress.isVisible()
    progress = export(desk, tmp_path / "plan.xlsx")
    assert (progress.text.text(), progress.bar.maximum()) == ("Writing plan.xlsx…", 0)
    for least in (30, 80):
        go_on()
        qtbot.waitUntil(lambda least=least: progress.bar.value() >= least)
        desk.select(desk.editors.load, 0, 0)
        desk.type(f"{700 + least}\n")
        desk.window.statusBar().showMessage("A hint")
        assert desk.case.load[0] == 700 + least
        assert progress.bar.isVisible() and progress.text.isVisible()
        assert progress.text.text() == f"Writing plan.xlsx: {progress.bar.value()}%"
    go_on()
    desk.settle()
    assert not progress.isVisible()
    assert load_case(tmp_path / "plan.xlsx") == case


def test_cancel_keeps_the_old_file_even_while_the_new_one_is_compressed(desk, qtbot, go_on, tmp_path):
    progress = export(desk, tmp_path / "plan.xlsx")
    (tmp_path / "plan.xlsx").write_text("old")
    go_on()
    go_on()
    qtbot.waitUntil(lambda: progress.bar.value() >= 80)
    desk.click(progress, "Cancel")
    go_on()
    desk.settle()
    assert not progress.isVisible()
    assert desk.window.statusBar().currentMessage() == "Cancelled."
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_long_name_does_not_widen_the_window(desk, go_on, tmp_path):
    progress = export(desk, tmp_path / f"{'W' * 200}.xlsx")
    assert progress.text.text().endswith("W.xlsx…")
    assert progress.sizeHint().width() < desk.window.width() / 2
