"""Telling totals from their parts, so that no load is counted twice."""

import numpy as np

from dispatchdesk.case.curves import Array
from dispatchdesk.importers.tables import vocabulary
from dispatchdesk.importers.tables.vocabulary import mentions

_MOST_SERIES = 100


def total_among(series: Array, names: list[str]) -> int | None:
    """The column that is the sum of all the others, or failing that is named as their total and is the largest."""
    complete = series[np.isfinite(series).all(axis=1)]
    if len(names) < 2 or not len(complete):
        return None
    largest = int(complete.mean(axis=0).argmax())
    total = complete[:, largest]
    miss = np.median(np.abs(complete.sum(axis=1) - 2 * total) / np.maximum(np.abs(total), 1e-9))
    is_named = mentions(vocabulary.TOTAL, names[largest])
    if len(names) > 2 and miss < (0.05 if is_named else 0.002):
        return largest
    return largest if is_named and sum(mentions(vocabulary.TOTAL, name) for name in names) == 1 else None


def subtotals_among(series: Array) -> list[int]:
    """The columns that are, period for period, the sum of two or more of the others."""
    complete = series[np.isfinite(series).all(axis=1)]
    sample = complete[:: max(len(complete) // 300, 1)]
    if not len(sample) or sample.shape[1] > _MOST_SERIES:
        return []
    parts, subtotals = list[int](), list[int]()
    for column in np.argsort(sample.mean(axis=0)).tolist():
        if sample[:, column].any():
            (subtotals if _is_sum_of_some(sample[:, column], sample[:, parts]) else parts).append(column)
    return sorted(subtotals)


def _is_sum_of_some(whole: Array, parts: Array) -> bool:
    periods, count = parts.shape
    if not 2 <= count < periods:
        return False
    weights, _, rank, _ = np.linalg.lstsq(parts, whole, rcond=1e-9)
    included = weights > 0.5
    # Zones that are shares of one profile can add up to another by chance.
    has_distinct_shapes = rank == count
    miss = np.abs(parts[:, included].sum(axis=1) - whole)
    return bool(has_distinct_shapes and included.sum() > 1 and np.median(miss) <= 2e-4 * np.abs(whole).mean())
