"""Yes, no and lists of periods, as text. A case cannot hold a bad one, so that is refused with CaseError."""

import re

from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Switch
from dispatchdesk.case.wording import counted
from dispatchdesk_gui.selection import runs_of

_ANSWERS = dict.fromkeys(("", "no", "n", "false", "0"), False) | dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_FLAGS = _ANSWERS | {"on": True, "off": False}
# Without "on" and "off", which under "Must be off" could mean either.
_SWITCHES = _ANSWERS | {"always": True, "never": False}
_RUN = re.compile(r"(\d{1,6})(?:\s*(?:-|–|to)\s*(\d{1,6}))?", re.ASCII)
_ONE_IS_YES = "'1' was read as yes, for every period. For the first period alone, type 'period 1'."


def read_flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise CaseError(f"'{text}' should be yes or no.")
    return _FLAGS[text.lower()]


def read_switch(text: str) -> tuple[Switch | None, str]:
    """With any remark on how it was read. Flags by period end at the last period that is named."""
    if text.lower() in _SWITCHES:
        return _SWITCHES[text.lower()] or None, _ONE_IS_YES if text == "1" else ""
    parts = re.split(r"[;,]", re.sub(r"^periods?", "", text.lower()).strip(" ;,"))
    runs = [_periods_in(part.strip()) for part in parts]
    if not all(runs):
        raise CaseError(f"'{text}' should be yes, no, or the numbers of periods, such as 3-7; 12.")
    chosen = set[int]().union(*runs)
    return tuple(period in chosen for period in range(max(chosen) + 1)), ""


def for_all_periods(flags: tuple[bool, ...], periods: int) -> tuple[bool, ...]:
    if any(flags[periods:]):
        raise CaseError(f"There is no period {len(flags)}: the load has {counted(periods, 'period')}.")
    return (*flags, *[False] * periods)[:periods]


def _periods_in(text: str) -> range:
    """Empty for text that names none."""
    found = _RUN.fullmatch(text)
    return range(int(found[1]) - 1, int(found[2] or found[1])) if found and int(found[1]) else range(0)


def periods_text(flags: tuple[bool, ...]) -> str:
    """The leading word keeps a spreadsheet from taking 3-7 for a date, and 1 from meaning yes."""
    runs = runs_of(number for number, flag in enumerate(flags, 1) if flag)
    listing = "; ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"{'period' if sum(flags) == 1 else 'periods'} {listing}" if runs else "no"
