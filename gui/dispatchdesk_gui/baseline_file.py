"""A pinned baseline as plain data. What is read back must pass the checker again."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from dispatchdesk import METHODS, Case, CaseError, Result, check_case
from dispatchdesk.case.commitment import has_commitment
from dispatchdesk.case.findings import errors_in
from dispatchdesk.case.in_effect import in_effect
from dispatchdesk.files.atomic import replacing
from dispatchdesk.files.casefile import case_from_json, case_to_json
from dispatchdesk.results import BesideUnits, EnergyValues, LinePrices, Schedule
from dispatchdesk.verify.checker import Rejected, checked_schedule, status_of
from dispatchdesk.verify.rules import Rules

_FORMAT = 1
_TABLES = ("dispatch", "running", "price", "reserve_price")
_TABLES_OF_ENERGY = ("storage_output", "storage_energy", "storage_value", "unserved", "budget_prices")
_TABLES_OF_LINES = ("congestion", "line_prices")


class UnusableBaseline(Exception):
    """With the reason, as a clause."""


def write_baseline(baseline: Result, path: Path) -> None:
    of_lines = _TABLES_OF_LINES if baseline.case.network else ()
    data = {
        "format": _FORMAT,
        "case": case_to_json(baseline.stated_case),
        "method": baseline.method,
        "algorithm": baseline.algorithm,
        "messages": baseline.messages,
        "lower_bound": baseline.lower_bound,
        "bound_from_search": baseline.bound_from_search,
        "schedule": {
            name: getattr(baseline.schedule, name).tolist() for name in (*_TABLES, *_TABLES_OF_ENERGY, *of_lines)
        },
    }
    with replacing(path) as stream:
        stream.write(json.dumps(data).encode())


def read_baseline(path: Path) -> Result:
    """Raises UnusableBaseline."""
    try:
        return _result_from(json.loads(path.read_bytes()))
    except Rejected as reason:
        raise UnusableBaseline(f"its schedule failed the check: {reason}") from reason
    except (OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise UnusableBaseline("its copy cannot be read") from error


def _result_from(data: Any) -> Result:
    if data["format"] != _FORMAT or data["method"] not in METHODS:
        raise UnusableBaseline("its copy is from another version of DispatchDesk")
    stated = case_from_json(data["case"])
    if errors := errors_in(check_case(stated)):
        raise CaseError(errors)
    case = in_effect(stated)
    schedule = _checked(case, data["schedule"])
    bound = None if data["lower_bound"] is None else float(data["lower_bound"])
    if bound is not None and not schedule.gap_to(bound) >= -1e-9:
        raise UnusableBaseline("its lower bound lies above its cost")
    return Result(
        case=case,
        given_case=None if case is stated else stated,
        method=data["method"],
        status=status_of(schedule, bound),
        schedule=schedule,
        lower_bound=bound,
        bound_from_search=bool(data["bound_from_search"]),
        algorithm=str(data["algorithm"]),
        messages=tuple(map(str, data["messages"])),
    )


def _checked(case: Case, stored: Any) -> Schedule:
    dispatch, running, price, reserve_price = (np.array(stored[name], float) for name in _TABLES)
    output, energy, value, unserved, budget_prices = (np.array(stored[name], float) for name in _TABLES_OF_ENERGY)
    # The checker passes these on without looking at them.
    if (reserve_price.shape, value.shape, budget_prices.shape) != (price.shape, output.shape, (len(case.budgets),)):
        raise Rejected("it does not have a price for each period, store and budget")
    line_prices = None
    if case.network:
        line_prices = LinePrices(*(np.array(stored[name], float) for name in _TABLES_OF_LINES))
        if any(table.shape != (len(case.load), len(case.network.lines)) for table in line_prices):
            raise Rejected("it does not have a price for each line")
    return checked_schedule(
        Rules(case),
        dispatch,
        price,
        reserve_price,
        running.astype(bool) if has_commitment(case) or case.held else None,
        BesideUnits(output, energy, unserved),
        EnergyValues(value, budget_prices),
        line_prices,
    )
