import re
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLabel, QTabWidget

from dispatchdesk import Losses
from dispatchdesk.case.model import MISSING, Commitment, Emission, Unreadable, Valve
from tests.support.cases import example

DAY = example("paper_day")
JARGON = re.compile(r"Unreadable|\bnan\b")


def riddled_with(bad):
    numbers = ("p_min", "p_max", "a", "b", "c", "ramp_up", "p_initial", "reserve_max")
    unit = replace(
        DAY.units[0],
        **dict.fromkeys(numbers, bad),
        emission=Emission(bad),
        valve=Valve(bad, bad),
        zones=((1.0, bad),),
        cost_points=((bad, 1.0), (2.0, bad)),
        p_max_by_period=(bad, 1.0),
        commitment=Commitment(min_up=bad, start_cost=((1.0, bad),), initial_hours=bad, must_run=(True,)),
    )
    losses = Losses(((bad,),), (bad,), bad)
    return replace(DAY, units=(unit,), load=(bad, 1.0), reserve=(bad, 1.0), period_hours=bad, losses=losses)


def texts_in(widget):
    texts = [label.text() for label in widget.findChildren(QLabel)]
    roles = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
    for model in (view.model() for view in widget.findChildren(QAbstractItemView)):
        for row in range(model.rowCount()):
            indexes = (model.index(row, column) for column in range(20))
            texts += [str(index.data(role)) for index in indexes if index.isValid() for role in roles]
    return texts


@pytest.mark.parametrize("bad", [MISSING, Unreadable("5o")])
def test_no_view_shows_a_bad_cell_in_programmers_terms(desk, tmp_path, bad):
    desk.open(riddled_with(bad))
    texts = []
    for tabs in desk.window.findChildren(QTabWidget):
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            QApplication.processEvents()
            texts += texts_in(desk.window)
    desk.run("Solve")
    texts.append(desk.window.statusBar().currentMessage())

    def read_and_accept(dialog):
        desk.qtbot.waitUntil(dialog.ok.isEnabled)
        texts.extend(texts_in(dialog))
        dialog.accept()

    for table in ("Name,Pmin,Pmax\nA,10,100\n", "Hour,Load\n1,50\n2,60\n"):
        desk.open(riddled_with(bad))
        (tmp_path / "table.csv").write_text(table)
        desk.choose_file(tmp_path / "table.csv")
        desk.on_dialog(read_and_accept)
        desk.run("Import")
        desk.settle()
        texts.append(desk.window.statusBar().currentMessage())
    assert "1 unit, with 2 limits to fill in." in texts[-1]
    assert not [text for text in texts if JARGON.search(text)]
