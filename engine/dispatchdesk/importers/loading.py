"""Opening files as a case."""

import warnings
from collections.abc import Callable

from dispatchdesk.case.model import Case
from dispatchdesk.files.atomic import FilePath
from dispatchdesk.files.printable import printable
from dispatchdesk.importers.options import ImportOptions


def _warn(note: str) -> None:
    warnings.warn(printable(note), stacklevel=3)


def load_case(*paths: FilePath, options: ImportOptions | None = None, on_note: Callable[[str], None] = _warn) -> Case:
    """Read case files, workbooks, CSV or MATPOWER files into one case, which may be incomplete.

    What was assumed goes to `on_note`. What cannot be read, or could be read in two ways, raises CaseError.
    """
    from dispatchdesk.importers.interpreting import interpret
    from dispatchdesk.importers.survey import survey_files

    options = options or ImportOptions()
    outcome = interpret(survey_files(paths, options.encoding), options)
    for note in outcome.notes:
        on_note(note)
    if options.fuels and outcome.is_settled and not outcome.case.fuels:
        on_note("No table gives both heat and the price of its fuel, so the case has no fuels.")
    return outcome.settled_case()
