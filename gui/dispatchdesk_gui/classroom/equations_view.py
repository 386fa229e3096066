"""The stages of an iteration, set out as on a blackboard."""

import html
import re
from collections.abc import Sequence

from PySide6.QtWidgets import QTextBrowser

from dispatchdesk.studies.equations.sheet import Equation, Stage
from dispatchdesk_gui import theme

_SUBSCRIPTS = str.maketrans("ᵢⱼ", "ij")


class EquationsView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Equations of the iteration")
        self.document().setDocumentMargin(8)

    def show_stages(self, stages: Sequence[Stage]) -> None:
        """The same lines stay in sight from one iteration to the next."""
        scrolled = self.verticalScrollBar().value()
        self.setHtml("".join(map(_stage, stages)))
        self.document().size()
        self.verticalScrollBar().setValue(scrolled)


def _stage(stage: Stage) -> str:
    faint, parts = theme.ink(faint=True).name(), []
    if stage.title:
        parts.append(f"<p style='margin:7px 0 1px 0'><b>{stage.title}</b> &nbsp; {_formula(stage.formula)}</p>")
    if stage.equations:
        parts.append(f"<table cellspacing=0 style='margin-left:12px'>{''.join(map(_row, stage.equations))}</table>")
    if stage.remark:
        indent = 12 if stage.title else 0
        parts.append(f"<p style='margin:2px 0 0 {indent}px; color:{faint}'>{html.escape(stage.remark)}</p>")
    return "".join(parts)


def _formula(text: str) -> str:
    """Few fonts have both subscript letters. Of several formulas, each stays on one line."""
    lowered = re.sub("[ᵢⱼ]+", lambda found: f"<sub>{found[0].translate(_SUBSCRIPTS)}</sub>", html.escape(text))
    formulas = lowered.split("   ")
    return " &nbsp; ".join(own.replace(" ", "&nbsp;") for own in formulas) if len(formulas) > 1 else lowered


def _row(equation: Equation) -> str:
    working = f"{equation.working.replace(' × ', '&nbsp;×&nbsp;')} =&nbsp;" if equation.working else ""
    result = f"<b>{equation.result}</b> {html.escape(equation.measure)}".replace(" ", "&nbsp;")
    symbol = f"<td style='white-space:pre'>{html.escape(equation.symbol)}</td><td>&nbsp;=&nbsp;</td>"
    return f"<tr>{symbol}<td>{working}{result} &nbsp;<i>{html.escape(equation.remark)}</i></td></tr>"
