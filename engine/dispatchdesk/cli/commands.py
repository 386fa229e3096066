"""What each command does. Results go to standard output; notes, warnings and progress to standard error."""

import argparse
import json
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from dispatchdesk import (
    Case,
    CaseError,
    Result,
    Status,
    check_case,
    save_case,
    solve,
    write_report,
    write_schedule_csv,
)
from dispatchdesk.case.findings import FindingKind
from dispatchdesk.cli.destinations import refuse_overwriting
from dispatchdesk.cli.import_arguments import read_case
from dispatchdesk.cli.output import as_table, case_as_lines, result_as_json, result_as_lines
from dispatchdesk.cli.progress import progress_of_report, progress_of_solve
from dispatchdesk.cli.refitting import refitted, refuse_unless_it_can_be_refitted
from dispatchdesk.cli.terminal import Terminal
from dispatchdesk.files.casefile import case_to_json
from dispatchdesk.files.paper import PAPER_NOTE, paper_tables
from dispatchdesk.files.report.limits import TooLargeForExcel, refuse_oversized_report
from dispatchdesk.importers.messages import folded_alike

BAD_INPUT, INFEASIBLE, NO_SCHEDULE = 2, 3, 4


def run_solve(options: argparse.Namespace, terminal: Terminal) -> int:
    inputs = [*options.files, *filter(None, [options.after])]
    refuse_overwriting(inputs, options.output, options.report)
    if options.after_period is not None and not options.after:
        raise CaseError("--after-period needs --after, with the report that it counts in.")
    case = as_read = read_case(options, terminal)
    if options.after:
        case = _after_the_report(case, options, terminal)
    if options.unserved_cost is not None:
        case = replace(case, unserved_cost=options.unserved_cost)
    # Now that the output exists, the disk itself can tell which other names lead to it.
    refuse_overwriting(inputs, options.output, options.report)
    if options.report and not _is_csv(options.report):
        with _offering_csv(options.report):
            refuse_oversized_report(case)
    if options.refit_losses is not None:
        refuse_unless_it_can_be_refitted(case, options.refit_losses)
    result = _solved(case, options, terminal)
    if options.refit_losses is not None and result.schedule:
        case = refitted(case, result, options.refit_losses, terminal)
        if options.output:
            save_case(replace(as_read, losses=case.losses), options.output)
        result = _solved(case, options, terminal)
    if options.json:
        terminal.show(json.dumps(result_as_json(result), allow_nan=False))
    else:
        terminal.show(*result_as_lines(result))
    terminal.tell(*result.messages)
    if options.report:
        _write(result, options.report, terminal)
    return 0 if result.schedule else INFEASIBLE if result.status is Status.INFEASIBLE else NO_SCHEDULE


def _solved(case: Case, options: argparse.Namespace, terminal: Terminal) -> Result:
    try:
        with _interruptible() as interrupted:
            return solve(
                case,
                options.method,
                time_limit=options.time_limit,
                gap=options.gap / 100,
                on_progress=progress_of_solve(terminal),
                should_stop=interrupted,
            )
    except CaseError as error:
        files = ", ".join(options.files)
        folded = folded_alike([found.message for found in error.findings]).items()
        raise CaseError(replace(error.findings[at], message=f"{files}: {text}") for at, text in folded) from error


def _after_the_report(case: Case, options: argparse.Namespace, terminal: Terminal) -> Case:
    from dispatchdesk.importers.earlier_plan import read_earlier_plan

    plan = read_earlier_plan(options.after)
    periods = plan.periods_before(case) if options.after_period is None else options.after_period
    case, notes = plan.leading_into(case, periods)
    terminal.tell(*(f"note: {note}" for note in notes))
    return case


def run_import(options: argparse.Namespace, terminal: Terminal) -> int:
    refuse_overwriting(options.files, options.output)
    case = read_case(options, terminal)
    if options.json:
        terminal.show(*case_to_json(case, ascii_only=True).splitlines())
    else:
        terminal.show(*case_as_lines(case))
    findings = [finding for finding in check_case(case) if finding.kind is not FindingKind.NO_LOAD]
    if case.units:
        terminal.tell(*folded_alike([*map(str, findings)]).values())
    return 0


def run_paper(options: argparse.Namespace, terminal: Terminal) -> int:
    for study in [options.study] if options.study else [1, 2, 3]:
        for table in paper_tables(study):
            terminal.show(f"Case study {study}, {table.title}", *as_table(table.corner, table.rows, table.columns), "")
    terminal.show(PAPER_NOTE)
    return 0


def _write(result: Result, path: str, terminal: Terminal) -> None:
    if result.schedule is None:
        terminal.tell(f"There is no checked schedule, so {path} was not written.")
    elif _is_csv(path):
        write_schedule_csv(result, path)
    else:
        with _offering_csv(path):
            write_report(result, path, on_progress=progress_of_report(terminal, path))


def _is_csv(path: str) -> bool:
    return path.lower().endswith(".csv")


@contextmanager
def _offering_csv(path: str) -> Iterator[None]:
    try:
        yield
    except TooLargeForExcel as error:
        way_out = "Give --report a name that ends in .csv to get the whole schedule."
        raise CaseError(f"Cannot write {path}. {error} {way_out}") from error


@contextmanager
def _interruptible() -> Iterator[Callable[[], bool]]:
    """Ctrl+C stops the solve in good order, so that a search keeps its best schedule."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted.is_set
        return
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
