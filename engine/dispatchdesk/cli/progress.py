"""Progress on standard error: a line every two seconds, so that quick work prints none."""

import time
from collections.abc import Callable
from typing import TypeVar

from dispatchdesk import Progress
from dispatchdesk.case.wording import amount
from dispatchdesk.cli.terminal import Terminal

State = TypeVar("State")

_SECONDS_BETWEEN_LINES = 2


def progress_of_solve(terminal: Terminal) -> Callable[[Progress], None]:
    return _now_and_then(terminal, _solve_in_words)


def progress_of_report(terminal: Terminal, path: str) -> Callable[[float], None]:
    return _now_and_then(terminal, lambda share: f"Writing {path}: {share:.0%}")


def _solve_in_words(progress: Progress) -> str:
    figures = (("best", progress.best_cost), ("bound", progress.lower_bound))
    known = [f"{name} {amount(value)}" for name, value in figures if value is not None]
    return ", ".join([progress.text, *known])


def _now_and_then(terminal: Terminal, in_words: Callable[[State], str]) -> Callable[[State], None]:
    last = time.monotonic()

    def show(state: State) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            terminal.tell(in_words(state))

    return show
