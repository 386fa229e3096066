"""Buses and lines in the workbook."""

from dataclasses import replace

import openpyxl
import pytest

from dispatchdesk import CaseError, load_case, write_template
from dispatchdesk.case.model import MISSING, Bus, Held, HeldLine, HeldStore, HeldUnit, Line, Network, Unreadable
from tests.support.everything import OVER_TIME, WIRED
from tests.support.frozen import FROZEN

PAST = Held(
    (100,),
    (0,),
    (12.5,),
    (0,),
    (HeldUnit("Cheap", (100,), (True,)), HeldUnit("=Dear", (0,), (True,))),
    (HeldStore("Battery", (0,), (5,), 5),),
    (HeldLine("Cheap", (-1 / 3,)),),
)
REPLANNED = replace(WIRED, held=PAST)


@pytest.fixture
def edited(tmp_path):
    """Opens the frozen workbook after a change."""

    def open_after(change=None, **cells):
        book = openpyxl.load_workbook(FROZEN / "workbook-1-network.xlsx")
        for place, typed in cells.items():
            sheet, address = place.split("_")
            book["Network by period" if sheet == "Series" else sheet][address] = typed
        if change:
            change(book)
        book.save(tmp_path / "own.xlsx")
        return load_case(tmp_path / "own.xlsx")

    return open_after


def setting(book, label):
    return next(row[1] for row in book["Case"].rows if row[0].value.startswith(label))


@pytest.mark.parametrize("name", ["case-1-network.json", "workbook-1-network.xlsx"])
def test_the_frozen_samples_open_whole(name):
    assert load_case(FROZEN / name) == REPLANNED


def test_a_template_opens_as_its_case_and_a_draft_keeps_its_bad_cells(tmp_path):
    buses = (Bus(""), Bus("A", Unreadable("5%")), Bus("B", (1, MISSING, 2, Unreadable("x"))))
    draft = replace(WIRED, network=Network(buses, (Line("", "", "", MISSING, Unreadable("lots")),), base_mva=MISSING))
    for case in (REPLANNED, draft, replace(WIRED, network=Network()), replace(WIRED, network=None)):
        write_template(tmp_path / "own.xlsx", case)
        assert load_case(tmp_path / "own.xlsx") == case


def test_a_template_without_a_network_shows_nothing_of_one(tmp_path):
    write_template(tmp_path / "own.xlsx", OVER_TIME)
    book = openpyxl.load_workbook(tmp_path / "own.xlsx")
    texts = {*book.sheetnames, *(cell.value for sheet in book for row in sheet.rows for cell in row)}
    assert not texts & {"Bus", "Buses", "Lines", "Network", "Base power (MVA)", "Power-flow output (MW)"}


def test_typed_numbers_name_buses_and_percentages_are_shares(edited):
    def reserve(book):
        setting(book, "Reserve share").value = "10%"

    shares = {f"Series_B{row}": "25%" for row in range(2, 6)}
    case = edited(reserve, Lines_C3=3, Buses_A4=3, Buses_B4="75%", Series_C2=None, **shares)
    assert [bus.load_share for bus in case.network.buses] == [0, (0.25,) * 4, 0.75]
    assert (case.network.lines, case.reserve_share) == (WIRED.network.lines, 0.1)


@pytest.mark.parametrize(
    ("cells", "complaint"),
    [
        ({"Buses_B3": 5}, "Buses.*B3.*has a value, but the sheet 'Network by period' has some"),
        ({"Lines_G2": "by period"}, "Lines.*G2.*has none for =1-2"),
        ({"Series_B3": None}, "B3.*A load share needs a number in every period"),
        ({"Series_C1": "2-4: In service"}, "exact name of a bus or a line"),
        ({"Lines_E2": "80%"}, "E2.*no share of anything"),
        ({"Buses_B2": "30%"}, "some load shares are percentages"),
    ],
)
def test_what_could_be_misread_is_refused(edited, cells, complaint):
    with pytest.raises(CaseError, match=complaint):
        edited(**cells)


def test_the_sheets_count_only_with_their_setting(edited):
    with pytest.raises(CaseError, match="names the sheet 'Lines', which is gone"):
        edited(lambda book: book.remove(book["Lines"]))
    assert edited(lambda book: book["Case"].delete_rows(setting(book, "Network").row)).network is None
