from pathlib import Path

import pytest

from dispatchdesk import Unit
from dispatchdesk.case.model import Unreadable
from dispatchdesk_gui.clipboard.taking import EXCEL_FORMAT
from tests.support.cases import example

pytestmark = pytest.mark.one_window

DAY = example("paper_day")
# What LibreOffice Calc 7.4 put on the X clipboard, for a range with a merged cell and a hidden row.
CALC = Path(__file__).with_name("samples") / "calc_clipboard"
BOOK = """<?xml version="1.0"?>
<?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
 <Styles>
  <Style ss:ID="Default"><NumberFormat/></Style>
  <Style ss:ID="share"><NumberFormat ss:Format="0%"/></Style>
  <Style ss:ID="named"><NumberFormat ss:Format="Percent"/></Style>
  <Style ss:ID="day"><NumberFormat ss:Format="Short Date"/></Style>
  <Style ss:ID="child" ss:Parent="share"/>
  <Style ss:ID="quoted"><NumberFormat ss:Format="0&quot;%&quot;"/></Style>
 </Styles>
 <Worksheet ss:Name="Sheet1"><Table>{}</Table></Worksheet>
</Workbook>"""


def cell(value, kind=None, **attributes):
    kind = kind or ("String" if isinstance(value, str) else "Number")
    marks = "".join(f' ss:{name}="{text}"' for name, text in attributes.items())
    return f'<Cell{marks}><Data ss:Type="{kind}">{value}</Data></Cell>'


def row(*cells, index=None):
    return (f'<Row ss:Index="{index}">' if index else "<Row>") + "".join(cells) + "</Row>"


def from_excel(*rows):
    return {EXCEL_FORMAT: BOOK.format("".join(rows)).encode() + b"\0\xff junk"}


@pytest.mark.parametrize("header", [(), ("Unit", "Pmin", "Pmax", "a", "b")])
def test_excel_gives_every_digit(desk, header):
    desk.run("New")
    values = row(*map(cell, ("Süd", 10, 1200.5)), cell("4.8199999999999996E-3", "Number"), cell(1 / 3))
    desk.select(desk.editors.units, 0, 0)
    shown = "\t".join(header) + "\r\n" * bool(header) + "Süd\t10\t1,201\t0.00\t0.33\r\n"
    desk.paste(shown, from_excel(*([row(*map(cell, header))] if header else []), values))
    assert desk.case.units == (Unit("Süd", 10, 1200.5, a=0.00482, b=1 / 3),)
    assert "region" not in desk.notice


def test_gaps_and_merged_cells_keep_their_places(desk):
    desk.select(desk.editors.units, 0, 6)
    block = from_excel(
        row(cell(1.5, MergeAcross=1, MergeDown=1), cell(101.5)),
        row(cell(102.5, Index=3)),
        row(cell(4, Index=2), index=4),
    )
    desk.paste("2\t\t102\r\n\t\t103\r\n\t\t\r\n\t4\t\r\n", block)
    read = [(unit.ramp_up, unit.ramp_down, unit.p_initial) for unit in desk.case.units[:4]]
    assert read == [(1.5, 1.5, 101.5), (1.5, 1.5, 102.5), (None, None, None), (None, 4, None)]


def test_what_is_no_plain_number_does_not_become_one(desk):
    cells = [
        cell("#DIV/0!", "Error"),
        cell(1, "Boolean"),
        cell("2027-01-31T00:00:00.000", "DateTime"),
        cell("1899-12-31T06:30:00.000", "DateTime"),
        *(cell(0.405, StyleID=style) for style in ("share", "named", "child", "quoted")),
    ]
    desk.select(desk.editors.load, 0, 0)
    desk.paste("x\r\n" * len(cells), from_excel(*map(row, cells)))
    texts = "the error #DIV/0!", "True", "2027-01-31 00:00", "06:30:00", "40.5%", "40.5%", "40.5%", "0.405%"
    assert desk.case.load[:8] == tuple(map(Unreadable, texts))


def test_a_date_that_excel_shows_alone_stays_alone(desk):
    desk.select(desk.editors.settings, 4, 0)
    desk.paste("1/2/27\r\n", from_excel(row(cell("2027-01-02T00:00:00.000", "DateTime", StyleID="day"))))
    assert desk.case.start == "2027-01-02"


def test_dates_truths_and_percentages_go_where_they_belong(desk):
    desk.select(desk.editors.settings, 4, 0)
    block = from_excel(row(cell("2027-01-31T05:59:59.999", "DateTime")), row(cell(1, "Boolean"), index=3))
    desk.paste("31.01.27\r\n\r\nWAHR\r\n", block)
    assert (desk.case.start, desk.case.cyclic) == ("2027-01-31 06:00", True)
    desk.select(desk.editors.units, 0, 0)
    block = from_excel(row(cell("Pmax"), cell("Pmin (%)")), row(cell(200), cell(0.405, StyleID="share")))
    desk.paste("Pmax\tPmin (%)\r\n200\t41%\r\n", block)
    assert desk.case.units[0].p_min == 81


@pytest.mark.parametrize(
    "damaged",
    [
        b"",
        BOOK.format(row(cell(900.4))).encode()[:-20],
        BOOK.format(row(cell("&x;", "Number")))
        .replace("<Workbook", '<!DOCTYPE W [<!ENTITY x "1">]><Workbook')
        .encode(),
        *(
            BOOK.format(rows).encode()
            for rows in (
                row(cell("NaN", "Number")),
                row(cell(1, Index=0)),
                row(cell(1), index=2_000_000_000),
                row(cell(1, MergeAcross=99_999, MergeDown=99_999)),
                row(cell(1)) + row(cell(2)),
                row(),
            )
        ),
    ],
    ids=range(9),
)
def test_damaged_xml_gives_way_to_the_text_with_a_warning(desk, damaged):
    desk.select(desk.editors.load, 0, 0)
    desk.paste("900\r\n", {EXCEL_FORMAT: damaged})
    assert desk.case.load == (900, *DAY.load[1:])
    assert "Check for lost digits" in desk.notice


def test_calc_gives_every_digit_and_its_errors_are_not_zeros(desk):
    html, text = CALC.with_suffix(".html").read_text("utf-8"), CALC.with_suffix(".txt").read_text("utf-8")
    without_header = html[: html.index("<tr>")] + html[html.index("</tr>") + 5 :]
    desk.select(desk.editors.units, 0, 0)
    desk.paste(text.partition("\n")[2], {"text/html": without_header.encode()})
    read = [(unit.name, unit.p_min, unit.p_max, unit.a, unit.b) for unit in desk.case.units[:4]]
    assert read == [
        ("Süd & <1>", 10, 1200.5, 0.00482, 7.12345678901235),
        ("007", *map(Unreadable, ("40.5%", "2027-01-31 6:00:00", "True", "the error #DIV/0!"))),
        ("merged", 5, 5, Unreadable("6:30:00"), 1234567.891),
        ("two lines", Unreadable(), -3.14159, 12.55, 1234),
    ]
    assert "Hidden rows and columns were left out" in desk.notice


def test_calc_in_another_language_with_a_comment_and_cells_merged_down(desk):
    html = (
        '<table><tr><td rowspan=2 sdval="1,25" sdnum="1031;0;Standard">1<comment>note</comment></td>'
        '<td sdval="2,5" sdnum="1031;0;0,00">2,50</td></tr><tr><td sdval="0" sdnum="1031;">Fehler:502</td></tr></table>'
    )
    desk.select(desk.editors.units, 0, 6)
    desk.paste("1\t2,50\n\tFehler:502\n", {"text/html": html.encode()})
    read = [(unit.ramp_up, unit.ramp_down) for unit in desk.case.units[:2]]
    assert read == [(1.25, 2.5), (1.25, Unreadable("the error Fehler:502"))]
    desk.paste("3\n", {"text/html": html[:-20].encode()})
    assert "Check for lost digits" in desk.notice
