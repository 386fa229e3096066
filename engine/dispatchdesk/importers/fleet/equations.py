"""Cost curves that were typed as text, such as 225 + 8.4P + 0.0025P^2."""

import re

from dispatchdesk.files.numbers import parse_number
from dispatchdesk.importers.tables.vocabulary import folded

_VARIABLE = r"(?:pg?|x|mw)_?(?:\d+|i)?"
_TERM = re.compile(
    rf"([+-])(\d*[.,]?\d+(?:e[+-]?\d+)?|\d+\.)?\*?(?:({_VARIABLE})(?:\^(\d)|(\*{_VARIABLE}))?)?(?=[+-]|$)"
)


def parse_equation(text: str) -> tuple[float, float, float] | None:
    """The quadratic, linear and constant terms; None unless the whole text is such a sum."""
    if len(text) > 200:
        return None
    text = re.sub(r"[(\[]?(?:\$|mm?btu|gj|rs|eur|usd) ?/ ?hr?[)\]]?\s*$", "", folded(text).rpartition("=")[2])
    text = re.sub(r"\s", "", re.sub(r"(?<=\d)\s+(?=\d)", "?", text))
    text = text.replace("**", "^").replace("−", "-").replace("·", "*").replace("×", "*").replace("+-", "-")
    text = text if text.startswith(("+", "-")) else "+" + text
    # In 0.004P2 + 5.3P the 2 is a lost superscript; in 0.004P2^2 + 5.3P2 it numbers the unit.
    if len(set(re.findall(_VARIABLE, text))) > 1:
        text = re.sub(r"([px])2(?![\d^])", r"\1^2", text)
    if len(set(re.findall(_VARIABLE, text))) > 1:
        return None
    terms, position, mark = [0.0, 0.0, 0.0], 0, "," if "," in text and "." not in text else "."
    while position < len(text):
        found = _TERM.match(text, position)
        if not found or not (found[2] or found[3]):
            return None
        power, value = int(found[4] or (2 if found[5] else bool(found[3]))), parse_number(found[2] or "1", mark)
        if power > 2 or value is None:
            return None
        terms[2 - power] += value if found[1] == "+" else -value
        position = found.end()
    return terms[0], terms[1], terms[2]
