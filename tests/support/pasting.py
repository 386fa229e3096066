"""Pasting lines of cells, divided by |, without a window."""

from dispatchdesk_gui.editors.pasting.routing import pasted
from dispatchdesk_gui.selection import Selection


def paste_into(sheet, *lines, case, at=(0, 0), answer=None):
    block = [[text or None for text in line.split("|")] if isinstance(line, str) else line for line in lines]
    outcome = pasted(sheet(), case, block, Selection.of_cell(at), lambda prompt, choices: answer and answer(choices))
    return outcome.case, " ".join([*outcome.notes, *sheet().remarks_on(case, outcome.case)])
