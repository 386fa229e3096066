from dataclasses import replace

import pytest

from dispatchdesk_gui.classroom.incremental_view import IncrementalView
from dispatchdesk_gui.plots.scale import largest_in_proportion
from dispatchdesk_resources import EXAMPLES
from tests.support.cases import example

pytestmark = pytest.mark.one_window

DAY = example("paper_day")
PEAK = max(DAY.load)


@pytest.fixture(params=[9999, 1e9])
def unlimited(desk, request):
    first = replace(DAY.units[0], p_max=request.param, ramp_up=request.param, ramp_down=request.param)
    desk.open(replace(DAY, units=(first, *DAY.units[1:]), reserve=(50,) * 24))
    return desk


def right_of(canvas):
    return canvas.view.viewRange()[0][1]


def top_of(canvas):
    return canvas.view.viewRange()[1][1]


def test_the_previews_keep_to_the_size_of_the_load(unlimited):
    assert PEAK < right_of(unlimited.editors.units.curve) < 1.5 * PEAK
    unlimited.run("Load editor")
    assert PEAK < top_of(unlimited.editors.load.curve) < 1.5 * PEAK


def test_the_unit_and_the_reserve_can_be_read(unlimited):
    plots, most = unlimited.results.plots, unlimited.session.reading.schedule.dispatch[:, 0].max()
    plots.top.picture.setCurrentText("One unit")
    plots.bottom.picture.setCurrentText("Reserve")
    assert most < top_of(plots.top.canvas) < 1.5 * most
    assert top_of(plots.bottom.canvas) < 1.5 * PEAK


def test_the_incremental_costs_and_the_load_slider_stay_in_a_useful_range(unlimited):
    view = unlimited.results.findChild(IncrementalView)
    unlimited.results.tabs.setCurrentWidget(view)
    assert 300 < right_of(view.canvas) < 500
    assert view.price < top_of(view.canvas) < 1.5 * view.price
    assert 200 < view.load.value() < 800
    price = view.price
    view.load.setValue(900)
    unlimited.settle()
    assert price < view.price < top_of(view.canvas) < 3 * view.price


@pytest.mark.parametrize("key", [shipped.key for shipped in EXAMPLES])
def test_no_real_maximum_is_cut_off(key):
    case = example(key)
    assert largest_in_proportion(case) >= max(unit.p_max for unit in case.units)
