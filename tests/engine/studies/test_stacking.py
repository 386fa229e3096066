import numpy as np
import pytest
from pytest import approx

from dispatchdesk import Case, Store, Unit
from dispatchdesk.results import BesideUnits
from dispatchdesk.studies.stacking import OTHERS, PALETTE, stack_allocation, stack_case, stack_layers


def stacked(groups, seed=0):
    random = np.random.default_rng(seed)
    case = Case([Unit(f"U{number}", 0, 1 + number, group=group) for number, group in enumerate(groups)], [1, 1])
    dispatch = random.random((2, len(groups)))
    labels, colours, layers = stack_case(case, dispatch, random.random(len(groups)))
    assert layers.sum(axis=1) == approx(dispatch.sum(axis=1))
    assert len(set(colours)) == len(colours) == len(labels) == layers.shape[1]
    return dict(zip(labels, colours, strict=True))


def test_a_small_fleet_shows_its_units():
    assert list(stacked(["Coal", "Gas", "Gas"])) == ["U0", "U1", "U2"]


@pytest.mark.parametrize("group", ["", "Thermal"])
def test_groups_that_tell_nothing_apart_leave_the_heaviest_units(group):
    case = Case([Unit(f"U{number}", 0, 1, group=group) for number in range(20)], [1])
    dispatch, weight = np.ones((1, 20)), np.arange(20.0)
    assert stack_case(case, dispatch, weight)[:2] == stack_layers([u.name for u in case.units], dispatch, weight)[:2]


def test_fuels_have_their_colours_and_places_whatever_the_outputs():
    groups = ["Solar PV", "Mystery", "Gas CT", "Éolien", "Gas CC", "Gasoil", "Braunkohle", "solar  pv "] * 2
    layers = stacked(groups)
    assert list(layers.items()) == list(stacked(groups, seed=1).items())
    assert list(layers) == ["Braunkohle", "Gas CT", "Gas CC", "Gasoil", "Mystery", "Éolien", "Solar PV"]
    assert (layers["Solar PV"], layers["Éolien"], layers["Gas CC"]) == ("F0E442", "56B4E9", "E69F00")


def test_units_without_a_group_keep_their_names_while_colours_last():
    assert list(stacked(["Coal"] * 10 + ["", ""])) == ["Coal", "U10", "U11"]
    assert list(stacked(["Wind", "Coal"] + [""] * 11).items())[1] == ("11 other units", OTHERS)


def test_past_the_palette_the_smallest_groups_share_a_layer():
    labels = list(stacked([f"Site {number}" for number in range(len(PALETTE) + 3)]))
    assert (labels[0], labels[-1]) == ("Site 3", "3 other units")


def test_many_units_without_a_group_are_stacked_by_price():
    units = [Unit(f"G{n}", 0, 100, b=50 - n) for n in range(40)] + [Unit("Farm", 0, 50, group="Wind")]
    labels, colours, layers = stack_case(Case(units, [1]), np.ones((1, 41)), np.ones(41))
    assert labels == ["11 to 20 $/MWh", "21 to 30 $/MWh", "31 to 40 $/MWh", "41 to 50 $/MWh", "Wind"]
    assert (layers.tolist(), OTHERS in colours) == ([[10, 10, 10, 10, 1]], False)


@pytest.mark.parametrize("group", ["", "Thermal"])
def test_a_large_fleet_with_no_groups_to_go_by_is_stacked_by_price_and_no_price_is_split(group):
    units = [Unit(f"G{n}", 0, 100, b=max(n, 44), group=group) for n in range(60)]
    labels, _, layers = stack_case(Case(units, [1]), np.ones((1, 60)), np.ones(60))
    assert (labels, layers.tolist()) == (["44 $/MWh", "45 to 59 $/MWh"], [[45, 15]])


@pytest.mark.parametrize("groups", [["A"] * 3, ["A"] * 20, ["A", "B"] * 10, [""] * 60])
@pytest.mark.parametrize("stores", [0, 4, 30])
def test_no_layer_nets_what_is_taken_against_what_is_given(groups, stores):
    random = np.random.default_rng(stores)
    units = [Unit(f"U{n}", -9, 9, b=n, group=group) for n, group in enumerate(groups)]
    case = Case(units, [5] * 6, storage=[Store(f"S{n}", 9, 9, 9) for n in range(stores)])
    dispatch, output = random.normal(size=(6, len(units))), random.normal(size=(6, stores))
    dispatch[-1] = np.nan
    beside = BesideUnits(output, np.ones_like(output), np.eye(6)[2])
    shares = stack_allocation(case, dispatch, np.ones(len(units)), beside)
    everything = np.column_stack([dispatch, output, beside.unserved])
    assert sum(share.above for share in shares) == approx(everything.clip(0).sum(axis=1), nan_ok=True)
    assert sum(share.below for share in shares) == approx(everything.clip(None, 0).sum(axis=1), nan_ok=True)
    assert len({share.colour for share in shares}) == len(shares)
    assert shares[-1].label == "Unserved load"
    charging = [share.label_below for share in shares if share.label_below.endswith("charging")]
    is_crowded = stores == 30 or (stores and groups == ["A"] * 20)
    assert charging == ([f"{stores} stores, charging"] if is_crowded else [f"S{n}, charging" for n in range(stores)])


def test_rounding_is_neither_an_export_nor_unserved_load():
    case = Case([Unit("Diesel", 0, 0.2)], [0.1, 0.1], storage=[Store("Battery", 1, 1, 1)])
    beside = BesideUnits(np.array([[0.1], [-1e-5]]), np.ones((2, 1)), np.array([1e-12, 0]))
    shares = stack_allocation(case, np.array([[-1e-12], [0.1]]), np.ones(1), beside)
    assert [(share.label, share.goes_below) for share in shares] == [("Diesel", False), ("Battery", True)]
