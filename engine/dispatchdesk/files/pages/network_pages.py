"""The lines and the buses as pages. Of a large network, they have those that matter most."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dispatchdesk.case.held import past_periods
from dispatchdesk.case.wording import period_noun, period_time
from dispatchdesk.files.pages.boxes import Page
from dispatchdesk.files.pages.gathered_pages import Section, gathered_pages
from dispatchdesk.files.pages.tables import Table
from dispatchdesk.files.pages.text import GREY, HEADING, OUT_FILL, WARNING_FILL, Style, Text, number, words
from dispatchdesk.studies import network_tables as tables
from dispatchdesk.studies.congestion import Congestion
from dispatchdesk.studies.congestion_words import congestion_in_words
from dispatchdesk.studies.dispatch_sheet.times import moment
from dispatchdesk.studies.summary import Column

_MOST_SENTENCES, _MOST_ROWS, _ROWS_OF_MANY, _MOST_COLUMNS, _MOST_PERIODS = 12, 60, 30, 8, 48
_LONGEST_NAME = 60
_FIGURE, _FAINT = Style(side="right"), Style(colour=GREY)
_FULL, _OUT = replace(_FIGURE, is_bold=True, fill=WARNING_FILL), replace(_FIGURE, fill=OUT_FILL)


def network_pages(congestion: Congestion) -> list[Page]:
    sentences = [words(sentence, Style()) for sentence in congestion_in_words(congestion, _MOST_SENTENCES)]
    has_lines = bool(congestion.network.lines)
    sections = [Section("Full lines and prices by bus", notes=sentences)]
    sections += [_lines(congestion)] if has_lines else []
    # Of many buses with one price, none is the cheapest.
    if has_lines and (len(congestion.network.buses) <= _MOST_ROWS or congestion.prices_differ.any()):
        sections.append(_buses(congestion))
    if has_lines and 1 < len(congestion.case.load) <= _MOST_PERIODS:
        sections += [_flows(congestion), *([_prices(congestion)] if congestion.prices_differ.any() else [])]
    return gathered_pages(sections, are_sorted=False)


def _most_loaded(congestion: Congestion, count: int) -> list[int]:
    """Among full lines, those that would save most come first."""
    loading = np.nan_to_num(np.fmax.reduce(congestion.loading), nan=-1)
    largest = np.abs(congestion.schedule.flows).max(axis=0)
    return list(np.lexsort((-largest, -congestion.line_prices.sum(axis=0), -loading))[:count])


def _cheapest_and_dearest(congestion: Congestion, count: int) -> list[int]:
    order = np.argsort(congestion.schedule.bus_prices.mean(axis=0), kind="stable")
    return [*order[: count // 2], *order[-count // 2 :]]


def _lines(congestion: Congestion) -> Section:
    lines, columns = congestion.network.lines, tables.line_columns(congestion)
    is_whole = len(lines) <= _MOST_ROWS
    rows = range(len(lines)) if is_whole else _most_loaded(congestion, _ROWS_OF_MANY)
    table = _table("Line", [tables.line_label(line) for line in lines], columns, rows)
    loading = 1 + [column.measure for column in columns].index("%")
    for texts, line in zip(table.rows, rows, strict=True):
        if line in congestion.ever_full:
            texts[loading] = replace(texts[loading], style=_FULL)
    notes = [Text(tables.SHARED_SAVING, _FAINT)] if tables.shares_a_saving(congestion) else []
    return Section("Lines" if is_whole else f"The {len(rows)} most loaded of {len(lines):,} lines", [table], notes)


def _buses(congestion: Congestion) -> Section:
    names = [bus.name for bus in congestion.network.buses]
    is_whole = len(names) <= _MOST_ROWS
    rows = range(len(names)) if is_whole else _cheapest_and_dearest(congestion, _ROWS_OF_MANY)
    title = (
        "Buses" if is_whole else f"The {len(rows) // 2} cheapest and {len(rows) // 2} dearest of {len(names):,} buses"
    )
    key = "The energy part is the mean of the buses' prices, by load share. Full lines add the congestion part."
    return Section(title, [_table("Bus", names, tables.bus_columns(congestion), rows)], [Text(key, _FAINT)])


def _flows(congestion: Congestion) -> Section:
    columns = tables.flow_columns(congestion)
    is_whole = len(columns) <= _MOST_COLUMNS
    shown = range(len(columns)) if is_whole else _most_loaded(congestion, _MOST_COLUMNS)
    table = _by_period(congestion, [columns[line] for line in shown])
    is_full = congestion.is_full[:, shown]
    for period, at in np.argwhere(is_full).tolist():
        table.rows[period][1 + at] = replace(table.rows[period][1 + at], style=_FULL)
    for period, at in np.argwhere(~congestion.online[:, shown]).tolist():
        table.rows[period][1 + at] = Text("out", _OUT)
    key = "A positive flow runs from the line's first bus to its second." + " Bold is full." * bool(is_full.any())
    return Section("Flows" if is_whole else "Flows on the most loaded lines", [table], [Text(key, _FAINT)])


def _prices(congestion: Congestion) -> Section:
    energy, *columns = tables.bus_price_columns(congestion)
    is_whole = len(columns) <= _MOST_COLUMNS
    shown = range(len(columns)) if is_whole else _cheapest_and_dearest(congestion, _MOST_COLUMNS)
    title = "Prices by bus" if is_whole else "Prices at the cheapest and the dearest buses"
    return Section(title, [_by_period(congestion, [energy, *(columns[bus] for bus in shown)])])


def _by_period(congestion: Congestion, columns: Sequence[Column]) -> Table:
    case, periods = congestion.case, range(len(congestion.case.load))

    def name(period: int) -> str:
        time = f" ({moment(case, period)})" if period_time(case, period) else ""
        return f"{period + 1}{time}{' past' * (period < past_periods(case))}"

    return _table(period_noun(case), list(map(name, periods)), columns, periods)


def _table(corner: str, names: Sequence[str], columns: Sequence[Column], rows: Sequence[int]) -> Table:
    def figure(value: float, decimals: int) -> Text:
        return Text("") if math.isnan(value) else number(value, decimals, _FIGURE)

    headings = [words(column.heading, replace(HEADING, side="right"), _LONGEST_NAME) for column in columns]
    body = [
        [words(names[row], Style(), _LONGEST_NAME), *(figure(float(c.values[row]), c.decimals) for c in columns)]
        for row in rows
    ]
    return Table([Text(corner, replace(HEADING, side="left")), *headings], body)
