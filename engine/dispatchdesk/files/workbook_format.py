"""The names that make a workbook a DispatchDesk case. Templates and reports are written, and read, by these."""

FORMAT = 1
MARKER = "DispatchDesk workbook format"
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
"""Of any sheet. Neither Excel nor python-calamine reads more."""

CASE_SHEET = "Case"
UNITS_SHEET = "Units"
LOAD_SHEET = "Load"
LOSSES_SHEET = "Losses"
AVAILABILITY_SHEET = "Availability"
PAIR_SHEETS = {
    "cost_points": ("Cost points", "Output (MW)", "Cost (¤/h)"),
    "zones": ("Zones", "From (MW)", "To (MW)"),
}

B_CORNER = "B (1/MW)"
B0_LABEL = "B0 (no unit)"
B00_LABEL = "B00 (MW)"


def series_heading(unit_name: str, field_heading: str) -> str:
    return f"{unit_name}: {field_heading}"


def baseline_caption(case_name: str, method: str) -> str:
    return f"The baseline is '{case_name or 'Untitled'}', solved by the {method} method."
