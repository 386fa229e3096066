"""The `dispatchdesk` command."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from dispatchdesk import METHODS, CaseError, __version__
from dispatchdesk.case.checks.values import fault_of
from dispatchdesk.case.model import Unreadable
from dispatchdesk.cli.commands import BAD_INPUT, NO_SCHEDULE, run_import, run_paper, run_solve
from dispatchdesk.cli.import_arguments import add_reading_arguments
from dispatchdesk.cli.terminal import Terminal
from dispatchdesk.files.numbers import is_ambiguous, parse_number
from dispatchdesk.files.printable import printable


def main(arguments: Sequence[str] | None = None) -> int:
    terminal = Terminal()
    try:
        code = _run(_parser().parse_args(arguments), terminal)
    except SystemExit:
        terminal.flush()
        if not terminal.lost_output:
            raise
    if terminal.lost_output:
        terminal.tell(f"error: {terminal.lost_output}")
        return BAD_INPUT
    return code


def _run(options: argparse.Namespace, terminal: Terminal) -> int:
    try:
        code: int = options.run(options, terminal)
    except (CaseError, OSError) as error:
        reasons = error.findings if isinstance(error, CaseError) else [error]
        terminal.tell(*(f"error: {reason}" for reason in reasons))
        return BAD_INPUT
    except KeyboardInterrupt:
        return NO_SCHEDULE
    return code


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """It quotes arguments, and those may be the names of someone else's files."""
        super().error(printable(message))


def _cost(text: str) -> float:
    if is_ambiguous(text) and "," in text:
        raise argparse.ArgumentTypeError(f"'{text}' could be read in two ways. Write it without the comma")
    value = parse_number(text)
    if fault := fault_of(Unreadable(text) if value is None else value, never_negative=True):
        raise argparse.ArgumentTypeError(f"the cost {fault}")
    return value or 0.0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="dispatchdesk",
        description="Least-cost generator schedules, checked and proven.",
        epilog="Exit codes: 0 a checked schedule, 2 bad input, 3 infeasible, 4 stopped or failed.",
    )
    parser.add_argument("--version", action="version", version=f"DispatchDesk {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    solve = commands.add_parser("solve", help="solve a case and check the schedule", allow_abbrev=False)
    solve.add_argument("--method", choices=METHODS, default="optimal")
    solve.add_argument("--time-limit", type=float, metavar="SECONDS", help="default: 60 for a search, else none")
    solve.add_argument(
        "--gap", type=float, default=0.0, metavar="PERCENT", help="end a search once it is proven this close"
    )
    solve.add_argument(
        "--unserved-cost", type=_cost, metavar="MONEY", help="let load go unserved, at this cost for each MWh"
    )
    solve.add_argument(
        "--after", metavar="REPORT.xlsx", help="start from the outputs, hours and levels that this report leaves"
    )
    solve.add_argument(
        "--after-period", type=int, metavar="N", help="leave that report after its period N, whatever the dates"
    )
    solve.add_argument(
        "--refit-losses", type=int, metavar="PERIOD", help="fit B to the network at that period's dispatch; solve again"
    )
    solve.add_argument("--report", metavar="OUT.xlsx", help="write an Excel report, or the schedule as OUT.csv")
    solve.add_argument("--json", action="store_true", help="print the result as one JSON object")
    solve.set_defaults(run=run_solve)
    add_reading_arguments(solve)

    importer = commands.add_parser("import", help="read spreadsheets into a case", allow_abbrev=False)
    importer.add_argument("--json", action="store_true", help="print the case as read, even an incomplete one")
    importer.set_defaults(run=run_import)
    add_reading_arguments(importer)

    paper = commands.add_parser("paper", help="show the paper's published tables beside the figures computed now")
    paper.add_argument("study", nargs="?", type=int, choices=[1, 2, 3], help="the case study; all three by default")
    paper.set_defaults(run=run_paper)
    return parser
