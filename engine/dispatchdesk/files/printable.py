"""Users' text where it is only shown, and must not act: on a terminal, or as a chart's title."""

import re

_CONTROLS = "\x00-\x1f\x7f-\x9f\u2028\u2029"
_DIRECTION_CHANGES = "\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"
_NOT_CHARACTERS = "\ud800-\udfff\ufffe\uffff"
_UNPRINTABLE = re.compile(f"[{_CONTROLS}{_DIRECTION_CHANGES}{_NOT_CHARACTERS}]")


def printable(text: str) -> str:
    r"""One line, with such characters spelled out, as \x1b or \n. Letters of every script stay as they are."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode("ascii"), text)
