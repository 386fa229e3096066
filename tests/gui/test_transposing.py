from dataclasses import replace

import pytest

from dispatchdesk.case.model import Case, Unit
from dispatchdesk_gui.editors.case_sheets import AvailabilitySheet, LoadSheet, UnitsSheet
from dispatchdesk_gui.editors.losses_sheet import LossesSheet
from dispatchdesk_gui.editors.pasting.outcome import PasteRefused
from dispatchdesk_gui.editors.pasting.routing import pasted
from dispatchdesk_gui.selection import Selection
from tests.support.cases import example
from tests.support.driver import CTRL, SHIFT, Key

DAY = example("paper_day")
LARGE = Case([Unit(f"G{number}", 0, 100) for number in range(40)], DAY.load)
INITIAL = 8


def across(count):
    return [[float(number) for number in range(1, count + 1)]]


def down(count):
    return [[number] for number in across(count)[0]]


@pytest.mark.parametrize(
    ("sheet", "case", "block", "selected", "filled"),
    [
        (LoadSheet, DAY, across(24), ([0], [0]), (range(24), [0])),
        (AvailabilitySheet, LARGE, across(24), ([0], [3]), (range(24), [3])),
        (UnitsSheet, DAY, across(6), ([0], [INITIAL]), (range(6), [INITIAL])),
        (UnitsSheet, DAY, across(3), (range(2, 5), [1]), (range(2, 5), [1])),
        (UnitsSheet, DAY, down(3), ([1], range(3, 6)), ([1], range(3, 6))),
        (LossesSheet, DAY, down(6), ([6], [0]), ([6], range(6))),
    ],
)
def test_a_line_is_turned_where_that_is_plainly_meant(sheet, case, block, selected, filled):
    outcome = pasted(sheet(), case, block, Selection.of_lines(*selected), None)
    values = [sheet().value(outcome.case, row, column) for row in filled[0] for column in filled[1]]
    assert values == across(len(values))[0]
    assert "cells was pasted" in outcome.notes[0]


@pytest.mark.parametrize(
    ("sheet", "case", "block", "selected"),
    [
        (UnitsSheet, DAY, across(6), ([0], [1])),
        (UnitsSheet, DAY, down(9), ([0], range(9))),
        (AvailabilitySheet, LARGE, across(24), ([0], range(24))),
        (AvailabilitySheet, LARGE, across(24), ([5], [0])),
        (AvailabilitySheet, replace(LARGE, units=LARGE.units[:24]), across(24), ([0], [0])),
    ],
)
def test_a_line_that_fits_as_it_is_stays_so(sheet, case, block, selected):
    outcome = pasted(sheet(), case, block, Selection.of_lines(*selected), None)
    assert (len(outcome.rows), len(outcome.columns), outcome.notes) == (len(block), len(block[0]), [])


def test_a_row_that_fits_neither_way_is_refused_with_the_remedy():
    with pytest.raises(PasteRefused, match="Paste transposed"):
        pasted(UnitsSheet(), DAY, across(4), Selection.of_cell((0, INITIAL)), None)


def test_an_hour_of_the_schedule_goes_to_its_units_however_they_are_sorted(desk):
    schedule, page = desk.results.schedule, desk.editors.units
    desk.results.tabs.setCurrentWidget(schedule)
    last_outputs = desk.session.reading.schedule.dispatch[-1].tolist()
    desk.click_header(schedule.table.verticalHeader(), 23)
    desk.run("Copy with headers")
    page.grid.finder.sort_by(2)
    desk.select(page, 3, INITIAL)
    desk.press(Key.Key_V, CTRL)
    assert [unit.p_initial for unit in desk.case.units] == last_outputs
    assert "by the units' names. Not used: 'Load (MW)'" in desk.notice

    desk.select(desk.editors.availability, 1, 1)
    desk.paste("61\t62\n71\t72")
    desk.press(Key.Key_V, CTRL | SHIFT)
    assert desk.case.units[1].p_max_by_period[1:3] == (61, 62)
