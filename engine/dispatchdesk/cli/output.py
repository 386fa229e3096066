"""Results as text and as JSON."""

from collections.abc import Sequence
from typing import Any

from dispatchdesk import Case, Result, Status
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.wording import cost_formula, describe_case, period_noun
from dispatchdesk.files.printable import printable
from dispatchdesk.studies.explained_result import Reading, status_in_words
from dispatchdesk.studies.summary import Column, decimals_for, output_columns, period_columns, totals

_MOST_UNITS, _MOST_PERIODS = 12, 168


def result_as_json(result: Result) -> dict[str, Any]:
    schedule, case = result.schedule, result.case
    series = (
        "dispatch",
        "cost",
        "losses",
        "price",
        *(("reserve", "reserve_price") if case.reserve or case.reserve_covers_largest else ()),
    )
    impossible = result.diagnosis if result.status is Status.INFEASIBLE else None
    output = {
        "status": result.status.value,
        "total_cost": result.total_cost,
        "lower_bound": result.lower_bound,
        **{key: getattr(schedule, key).tolist() if schedule else None for key in series},
        "imbalance": impossible.imbalance.tolist() if impossible else None,
        "messages": list(result.messages),
        "solve_seconds": result.solve_seconds,
        "method": result.method,
        "algorithm": result.algorithm,
        "units": [unit.name for unit in case.units],
    }
    if has_commitment(case):
        output["running"] = schedule.running.tolist() if schedule else None
    if any(unit.emission for unit in case.units):
        output["emission"] = schedule.unit_emission.sum(axis=1).tolist() if schedule else None
    return output


def result_as_lines(result: Result) -> list[str]:
    lines = [status_in_words(result)]
    if result.schedule is None:
        return lines
    reading, case = Reading(result), result.case
    lines += [
        f"{label}: {value:,.{decimals_for(value)}f} {measure}".rstrip() for label, value, measure in totals(reading)
    ]
    columns = period_columns(reading)
    if len(case.units) <= _MOST_UNITS:
        columns = output_columns(case, result.schedule.dispatch) + columns
    if len(case.load) <= _MOST_PERIODS:
        lines += ["", *as_table(period_noun(case), [str(period + 1) for period in range(len(case.load))], columns)]
    if len(case.units) > _MOST_UNITS or len(case.load) > _MOST_PERIODS:
        lines += ["", "Use --report or --json for the whole schedule."]
    return lines


def case_as_lines(case: Case) -> list[str]:
    return [*describe_case(case), *(cost_formula(unit) for unit in case.units[:_MOST_UNITS])]


def as_table(corner: str, row_names: Sequence[str], columns: Sequence[Column]) -> list[str]:
    texts = [[corner, *row_names]]
    for column in columns:
        decimals = column.decimals
        texts.append([printable(column.heading), *(f"{value:z,.{decimals}f}" for value in column.values)])
    padded = [[text.rjust(max(map(len, column))) for text in column] for column in texts]
    return ["  ".join(row) for row in zip(*padded, strict=True)]
