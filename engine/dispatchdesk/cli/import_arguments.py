"""The arguments that say how to read files. `solve` and `import` share them."""

import argparse
from dataclasses import fields
from datetime import date

from dispatchdesk import Case, ImportOptions, load_case, save_case
from dispatchdesk.cli.terminal import Terminal
from dispatchdesk.importers.messages import without_options


def positive_number(text: str) -> float:
    if not 1e-12 < float(text) < 1e12:
        raise ValueError(text)
    return float(text)


def hours_in_a_day(text: str) -> float:
    if not -24 <= float(text) <= 24:
        raise ValueError(text)
    return float(text)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="several files merge into one case")
    parser.add_argument("--output", metavar="CASE.json", help="save the case as read")
    add = parser.add_argument_group("reading the load").add_argument
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        metavar="NAME",
        help="the load's header, or a part that only it has; repeat to sum",
    )
    add("--fill-gaps", action="store_true", help="interpolate missing values")
    add("--zone", metavar="NAME", help="with a row for each zone: the one to take, or 'all'")
    add("--dates", choices=["day-first", "month-first"])
    add("--time-zone", metavar="NAME", help="the case's, such as Europe/Berlin; dated series are put on its clock")
    add("--blank-rows", choices=["skip", "gaps"], help="what blank lines are, in a load without times")
    add("--load-unit", choices=["kW", "MW", "GW", "kWh", "MWh", "GWh"])
    add("--period-minutes", type=positive_number, metavar="N", help="for a load without times")
    add("--first-day", type=date.fromisoformat, metavar="YYYY-MM-DD")
    add("--last-day", type=date.fromisoformat, metavar="YYYY-MM-DD")
    add("--resample-minutes", type=positive_number, metavar="N")
    add(
        "--peak-percent", type=positive_number, metavar="N", help="scale the peak to this share of the fleet's capacity"
    )
    add("--forecast-unit", choices=["kW", "MW", "share", "percent"], help="what forecasts are in")
    add("--forecast-shift", type=hours_in_a_day, metavar="HOURS", help="add this to the times of forecasts")
    add("--price-unit", choices=["MWh", "kWh", "cents/kWh"], help="what hourly prices are for, where they do not say")
    add = parser.add_argument_group("reading units and losses").add_argument
    add("--quadratic", metavar="NAME", help="the column that multiplies the square of the output")
    add("--curves", choices=["money", "heat"], help="heat is multiplied by the fuel price")
    add("--fuels", action="store_true", help="keep heat curves and fuel prices in the case, instead of their product")
    add("--ramp-unit", choices=["MW/h", "MW/min", "share/h", "share/min"], help="a share is of the maximum")
    add("--fuel-unit", choices=["MWh", "GJ", "MMBtu"], help="what a fuel price beside an efficiency is for")
    add("--blocks", choices=["widths", "ends"], help="what the MW of bid blocks are")
    add("--loss-scale", type=positive_number, metavar="FACTOR", help="multiply B by this, such as 1e-4")
    add("--base-mva", type=positive_number, metavar="MVA", help="the loss coefficients are per unit on this base")
    add("--derive-losses", action="store_true", help="from the network, by Kron's method")
    add = parser.add_argument_group("reading starts and stops").add_argument
    add("--commitment", action="store_true", help="let units stop; read least times, start costs and initial status")
    add("--status", choices=["running", "unused"], help="what a column Status of ones and zeros is")
    add("--start-cost", choices=["hot", "warm", "cold"], help="take this cost for every start")
    add("--cold-hours", choices=["after-stop", "after-min-down"], help="from when cold-start hours count")
    add = parser.add_argument_group("reading stores").add_argument
    add("--storage", action="store_true", help="read batteries, pumped stores and reservoirs")
    add = parser.add_argument_group("reading a network").add_argument
    add("--lines", action="store_true", help="read buses and branches, and keep the flows within their limits")
    add = parser.add_argument_group("reading any table").add_argument
    add(
        "--role",
        dest="roles",
        action="append",
        default=[],
        metavar="COLUMN=ROLE",
        help="say what a column is, by its header or letter, as in C=p_max, Beta=ignore, Wind=unit:W1 or "
        "Price=price:Grid; repeat it",
    )
    add(
        "--holds",
        action="append",
        default=[],
        metavar="TABLE=KIND",
        help="say that a file, sheet or table holds units, storage, load, losses, buses, lines or nothing; repeat it",
    )
    add("--table", metavar="NAME", help="the sheet or table to take, where several hold the same thing")
    add("--decimal", choices=["point", "comma"])
    add("--encoding", metavar="CODE_PAGE", help="such as cp1250 or shift_jis")


def read_case(arguments: argparse.Namespace, terminal: Terminal) -> Case:
    given = {field.name: getattr(arguments, field.name) for field in fields(ImportOptions)}
    given |= {repeated: tuple(given[repeated]) for repeated in ("columns", "roles", "holds")}
    options = ImportOptions(**given)
    told: set[str] = set()

    def tell(note: str) -> None:
        told.add(without_options(note))
        terminal.tell(f"note: {note}")

    case = load_case(*arguments.files, options=options, on_note=tell)
    if arguments.output:
        save_case(case, arguments.output)
    # A saved case brings the assumptions of an earlier import.
    terminal.tell(*(f"note: {kept.text}" for kept in case.assumptions if kept.text not in told))
    return case
