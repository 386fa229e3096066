"""When each command applies."""

from dispatchdesk.case.commitment import has_commitment
from dispatchdesk_gui.editors.panel import EditorPanel
from dispatchdesk_gui.file_commands import FileCommands
from dispatchdesk_gui.session import Session


def enabled_commands(session: Session, editors: EditorPanel, files: FileCommands) -> dict[str, bool]:
    """By their names in the menus."""
    history, fresh = session.document.history, session.fresh_result is not None
    has_rows = bool(editors.grid.cells.sheet.row_noun)
    can_write = not files.writer.is_busy
    case, sees_units = session.document.case, editors.page is editors.units
    some_may_stop, some_may_not = has_commitment(case), not all(unit.commitment for unit in case.units)
    return {
        "Let all units start and stop": some_may_not,
        "Let the selected units start and stop": some_may_not and sees_units,
        "Keep all units running": some_may_stop,
        "Keep the selected units running": some_may_stop and sees_units,
        "Undo": history.canUndo(),
        "Redo": history.canRedo(),
        "Cancel": session.is_solving,
        "Next day": bool(case.load) and not session.document.error_count,
        "Re-plan from now": fresh and len(case.load) > 1,
        "Release the past": case.held is not None,
        "Pin as baseline": fresh,
        "Unpin the baseline": session.baseline is not None,
        "New Excel template": can_write,
        **dict.fromkeys(("Export Excel report", "Export schedule as CSV"), fresh and can_write),
        **dict.fromkeys(("Export dispatch sheet as PDF", "Print dispatch sheet"), fresh and can_write),
        **dict.fromkeys(("Insert rows", "Duplicate rows", "Remove rows"), has_rows),
    }
