"""Results as text and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dispatchdesk import Case, Result, Status
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.wording import amount, cost_formula, describe_case, money, period_name, period_noun
from dispatchdesk.files.printable import printable
from dispatchdesk.studies.congestion_words import congestion_in_words
from dispatchdesk.studies.explained_result import Reading, status_in_words
from dispatchdesk.studies.runs import Change, Event, State, events, states
from dispatchdesk.studies.summary import (
    Column,
    budget_columns,
    budget_label,
    decimals_of_total,
    output_columns,
    period_columns,
    store_columns,
    store_level_columns,
    store_output_columns,
    totals,
)
from dispatchdesk.studies.worth import worth_in_words
from dispatchdesk.verify.explain.unserved import unserved_in_words

_MOST_UNITS, _MOST_STORES, _MOST_PERIODS, _MOST_EVENTS, _MOST_LINES = 12, 4, 168, 60, 12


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
        output["start_cost"] = schedule.unit_start_cost.sum(axis=1).tolist() if schedule else None
        output["stop_cost"] = schedule.unit_stop_cost.sum(axis=1).tolist() if schedule else None
    if any(unit.emission for unit in case.units):
        output["emission"] = schedule.unit_emission.sum(axis=1).tolist() if schedule else None
    output |= _energy_as_json(result) | _network_as_json(result)
    if case.assumptions:
        output["assumptions"] = [assumption.text for assumption in case.assumptions]
    return output


def _energy_as_json(result: Result) -> dict[str, Any]:
    schedule, case = result.schedule, result.case
    names: dict[str, Any] = {}
    tables: list[str] = []
    if case.storage:
        names["storage"] = [store.name for store in case.storage]
        tables += ["storage_output", "storage_energy", "storage_start", "storage_spill", "storage_value"]
    if case.budgets:
        names["budgets"] = [budget.name for budget in case.budgets]
        tables += ["budget_used", "budget_prices"]
    if case.unserved_cost is not None:
        tables.append("unserved")
    output = names | {key: getattr(schedule, key).tolist() if schedule else None for key in tables}
    if case.storage or case.budgets:
        output["worth"] = worth_in_words(Reading(result)) if schedule else None
    return output


def _network_as_json(result: Result) -> dict[str, Any]:
    schedule, network = result.schedule, result.case.network
    if network is None:
        return {}
    names = {"buses": [bus.name for bus in network.buses], "lines": [line.name for line in network.lines]}
    tables = ("flows", "bus_prices", "line_prices")
    return names | {key: getattr(schedule, key).tolist() if schedule else None for key in tables}


def result_as_lines(result: Result) -> list[str]:
    lines = [status_in_words(result)]
    if result.schedule is None:
        return lines
    reading, case = Reading(result), result.case
    if warning := unserved_in_words(case, result.schedule):
        lines.append(printable(f"{warning} {reading.unserved_for_lines}".rstrip()))
    lines += [
        f"{label}: {value:,.{decimals_of_total(value)}f} {measure}".rstrip()
        for label, value, measure in totals(reading)
    ]
    if len(case.load) <= _MOST_PERIODS:
        lines += ["", *_schedule_as_table(reading)]
    if has_commitment(case):
        lines += ["", *_events_as_lines(reading)]
    lines += _energy_as_lines(reading)
    if reading.congestion:
        lines += ["", *map(printable, congestion_in_words(reading.congestion, _MOST_LINES))]
    if len(case.units) > _MOST_UNITS or len(case.storage) > _MOST_STORES or len(case.load) > _MOST_PERIODS:
        lines += ["", "Use --report or --json for the whole schedule."]
    return lines


def _schedule_as_table(reading: Reading) -> list[str]:
    case, schedule = reading.case, reading.schedule
    outputs = output_columns(case, schedule.dispatch) if len(case.units) <= _MOST_UNITS else []
    are_few = len(case.storage) <= _MOST_STORES
    # The output of a single store is that of all the stores, which the period's own columns have.
    stores = store_output_columns(reading) if are_few and len(case.storage) > 1 else []
    levels = store_level_columns(reading) if are_few else []
    texts = [_as_texts(column) for column in (*outputs, *stores, *period_columns(reading), *levels)]
    if outputs and has_commitment(case):
        for (period, unit), state in np.ndenumerate(states(case, schedule.running)):
            texts[unit][1 + period] = State(int(state)).in_place_of_output or texts[unit][1 + period]
    return _aligned([[period_noun(case), *(str(period + 1) for period in range(len(case.load)))], *texts])


def _energy_as_lines(reading: Reading) -> list[str]:
    case, lines = reading.case, []
    if case.storage:
        lines += ["", *as_table("Store", [store.name for store in case.storage], store_columns(reading))]
    if case.budgets:
        labels = [budget_label(case, budget) for budget in case.budgets]
        lines += ["", *as_table("Budget", labels, budget_columns(reading))]
    return [*lines, "", *worth_in_words(reading)] if lines else []


def _events_as_lines(reading: Reading) -> list[str]:
    found = events(reading.case, reading.schedule.running)
    if len(found) > _MOST_EVENTS:
        return ["An Excel report (--report) lists every start and stop."]
    return [_event_in_words(reading.case, event) for event in found] or ["No unit starts or stops."]


def _event_in_words(case: Case, event: Event) -> str:
    verb = {Change.START: "starts", Change.STOP: "stops", Change.OUTAGE: "goes out of service"}[event.change]
    state = "off" if event.change is Change.START else "running"
    since = f" after {amount(event.hours_before)} h {state}" if math.isfinite(event.hours_before) else ""
    cost = f", for {money(case, event.cost)}" if event.cost else ""
    return printable(f"{period_name(case, event.period)}: {case.units[event.unit].name} {verb}{since}{cost}.")


def case_as_lines(case: Case) -> list[str]:
    return [*describe_case(case), *(cost_formula(unit) for unit in case.units[:_MOST_UNITS])]


def as_table(corner: str, row_names: Sequence[str], columns: Sequence[Column]) -> list[str]:
    return _aligned([[corner, *map(printable, row_names)], *map(_as_texts, columns)])


def _as_texts(column: Column) -> list[str]:
    decimals = column.decimals
    return [
        printable(column.heading),
        *("-" if math.isnan(value) else f"{value:z,.{decimals}f}" for value in column.values),
    ]


def _aligned(texts: Sequence[Sequence[str]]) -> list[str]:
    padded = [[text.rjust(max(map(len, column))) for text in column] for column in texts]
    return ["  ".join(row) for row in zip(*padded, strict=True)]
