"""When a line is in service, as text. What is shown names the periods in which it is out, as those are the few."""

import re

from dispatchdesk.case.findings import CaseError
from dispatchdesk.case.model import Switch
from dispatchdesk.case.network_edits import as_switch
from dispatchdesk_gui.flag_text import for_all_periods, periods_text, read_switch

HOW_TO_TYPE = "Type yes, no, or the periods in which it is out, such as out 3-7; 12. Empty means yes."
_IN, _OUT = ("", "in", "on", "closed", "in service", "1"), ("out", "off", "open", "out of service")
_OUT_IN = re.compile(r"(?:out|off|not)\s*(?:in\b)?\s*(?:hours?|periods?)?(.+)")


def service_text(online: Switch | None) -> str:
    if not isinstance(online, tuple):
        return "no" if online is False else "yes"
    return "yes" if all(online) else f"out in {periods_text(tuple(not flag for flag in online))}"


def read_service(text: str, periods: int) -> Switch | None:
    """Raises CaseError. Periods alone could be meant either way, and so could an x."""
    words = text.strip().lower()
    if words in (*_IN, *_OUT):
        return None if words in _IN else False
    out_in = _OUT_IN.fullmatch(words)
    try:
        switch, _ = read_switch(f"periods {out_in[1]}" if out_in else words)
    except CaseError as error:
        raise _refusal(text) from error
    if words == "x" or isinstance(switch, tuple) != bool(out_in):
        raise _refusal(text)
    if isinstance(switch, tuple):
        return as_switch([not is_out for is_out in for_all_periods(switch, periods)])
    return None if switch else False


def _refusal(text: str) -> CaseError:
    return CaseError(f"'{text.strip()}' does not say when the line is in service. {HOW_TO_TYPE}")
