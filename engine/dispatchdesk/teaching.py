"""Names from version 1.0 for the classroom studies. They keep working, and gain no others."""

from dispatchdesk.files.exports import write_columns_csv
from dispatchdesk.files.paper import PAPER_NOTE, STUDIES, PaperTable, paper_tables
from dispatchdesk.studies.incremental import incremental_curves, load_range, period_alone
from dispatchdesk.studies.methods import Trial, comparison_table, try_methods
from dispatchdesk.studies.steps import iteration_table

__all__ = [
    "PAPER_NOTE",
    "STUDIES",
    "PaperTable",
    "Trial",
    "comparison_table",
    "incremental_curves",
    "iteration_table",
    "load_range",
    "paper_tables",
    "period_alone",
    "try_methods",
    "write_columns_csv",
]
