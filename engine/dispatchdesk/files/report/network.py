"""The sheet Network, for reading, and the hidden sheets that have every line, bus and period."""

from dispatchdesk.case.wording import listed
from dispatchdesk.files.pages.boxes import across
from dispatchdesk.files.pages.network_pages import network_pages
from dispatchdesk.files.pages.text import GREY, Style, Text
from dispatchdesk.files.report.paged_sheet import PagedSheet
from dispatchdesk.files.report.sheets import Book, Sheet
from dispatchdesk.files.report.tables import names_sheet, period_sheet
from dispatchdesk.studies import network_tables as tables
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.congestion_words import full_lines_in_words, no_full_line, price_range_in_words

TITLE = "Network"
_MOST_IN_SUMMARY = 3


def summarise_network(sheet: Sheet, congestion: Congestion) -> None:
    sheet.append()
    sheet.title("Lines and prices by bus")
    sentences = [*full_lines_in_words(congestion, most=_MOST_IN_SUMMARY), price_range_in_words(congestion)]
    for sentence in sentences if congestion.is_full.any() else [no_full_line(congestion)]:
        sheet.paragraph(sentence)


def write_network_results(book: Book, congestion: Congestion) -> None:
    """Printed whole, a large network would fill dozens of pages."""
    network = congestion.network
    totals = {
        "Line totals": ("Line", list(map(tables.line_label, network.lines)), tables.line_columns(congestion)),
        "Bus totals": ("Bus", [bus.name for bus in network.buses], tables.bus_columns(congestion)),
    }
    by_period = {
        "Flows": tables.flow_columns(congestion),
        "Line prices": tables.line_price_columns(congestion),
        "Bus prices": tables.bus_price_columns(congestion),
        "Congestion parts": tables.congestion_columns(congestion) if congestion.prices_differ.any() else [],
    }
    titles = [title for title, (_, names, _) in totals.items() if names]
    titles += [title for title, columns in by_period.items() if columns]
    advice = (
        f"The hidden sheets {listed(titles)} have every line, bus and period. "
        "To see them, right-click a sheet's tab and choose Unhide."
    )
    PagedSheet(
        book, TITLE, network_pages(congestion), on_screen_only=[across(Text(advice, Style(colour=GREY)), spare=9)]
    )
    for title in titles:
        if title in totals:
            names_sheet(book, title, *totals[title], has_total=False, is_copied=False).hide()
        else:
            period_sheet(book, title, congestion.case, by_period[title], are_named=True, is_copied=False).hide()
