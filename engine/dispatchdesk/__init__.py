"""DispatchDesk: least-cost generator schedules, checked and proven.

case = dispatchdesk.load_case("day.json")
result = dispatchdesk.solve(case)
dispatchdesk.write_report(result, "day.xlsx")
"""

from dispatchdesk.case.checks.whole_case import check_case
from dispatchdesk.case.findings import CaseError, Finding, Place
from dispatchdesk.case.model import (
    Budget,
    Bus,
    Case,
    Commitment,
    Emission,
    Fuel,
    Heat,
    Line,
    Losses,
    Network,
    Outage,
    Store,
    Unit,
    Valve,
)
from dispatchdesk.files.casefile import save_case
from dispatchdesk.files.exports import write_report, write_schedule_csv, write_template
from dispatchdesk.importers.loading import load_case
from dispatchdesk.importers.options import ImportOptions
from dispatchdesk.results import Progress, Result, Status
from dispatchdesk.solving import METHODS, solve
from dispatchdesk.version import __version__

__all__ = [
    "METHODS",
    "Budget",
    "Bus",
    "Case",
    "CaseError",
    "Commitment",
    "Emission",
    "Finding",
    "Fuel",
    "Heat",
    "ImportOptions",
    "Line",
    "Losses",
    "Network",
    "Outage",
    "Place",
    "Progress",
    "Result",
    "Status",
    "Store",
    "Unit",
    "Valve",
    "__version__",
    "check_case",
    "load_case",
    "save_case",
    "solve",
    "write_report",
    "write_schedule_csv",
    "write_template",
]
