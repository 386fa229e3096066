"""Checks on the loss formula."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from dispatchdesk.case.checks.values import fault_of, faults_in
from dispatchdesk.case.curves import LossFormula
from dispatchdesk.case.findings import Finding, FindingKind, Place
from dispatchdesk.case.model import Case, Losses
from dispatchdesk.case.scale import usable_limits
from dispatchdesk.case.wording import counted

PLAUSIBLE_LOSSES = 0.25


def typical_loss_share(case: Case) -> float:
    """Losses over load, with every unit at the same share of its range and together meeting the mean load."""
    low, high = (limit.mean(axis=0) for limit in usable_limits(case))
    load, span = float(np.mean(case.load)), float((high - low).sum())
    power = low + (high - low) * (np.clip((load - low.sum()) / span, 0, 1) if span else 0)
    return float(LossFormula.of(case)(power)) / load if load > 0 else 0.0


def loss_errors(losses: Losses, units: int) -> Iterator[Finding]:
    if losses.B is not None:
        if len(losses.B) != units or any(len(row) != units for row in losses.B):
            widths = " or ".join(map(str, sorted({len(row) for row in losses.B}))) or "0"
            size = f"{len(losses.B)} × {widths}, but {counted(units, 'unit')} need {units} × {units}"
            yield Finding(f"Losses: B is {size}.", Place("B"), kind=FindingKind.LOSSES)
        else:
            for position, fault in faults_in(list(chain.from_iterable(losses.B))):
                row, column = divmod(position, units)
                yield Finding(
                    f"Losses: B in row {row + 1}, column {column + 1} {fault}.",
                    Place("B", row, None, column),
                    kind=FindingKind.LOSSES,
                )
    if losses.B0 is not None:
        if len(losses.B0) != units:
            yield Finding(
                f"Losses: B0 has {counted(len(losses.B0), 'value')} for {counted(units, 'unit')}.",
                Place("B0"),
                kind=FindingKind.LOSSES,
            )
        for index, fault in faults_in(losses.B0):
            yield Finding(f"Losses: B0 of unit {index + 1} {fault}.", Place("B0", index), kind=FindingKind.LOSSES)
    if losses.B00 is not None and (constant_fault := fault_of(losses.B00)):
        yield Finding(f"Losses: B00 {constant_fault}.", Place("B00"), kind=FindingKind.LOSSES)


def loss_warnings(case: Case, losses: Losses) -> Iterator[Finding]:
    if losses.B:
        matrix = np.array(losses.B, dtype=float)
        skew, size = np.abs(matrix - matrix.T), np.abs(matrix).max()
        if skew.max() > 1e-9 * size:
            row, column = divmod(int(skew.argmax()), len(matrix))
            where = f"row {row + 1}, column {column + 1} differs most from its mirror"
            message = f"Losses: B is asymmetric ({where}). Only its symmetric part counts."
            yield Finding(message, Place("B", row, None, column), False, kind=FindingKind.LOSSES)
        if np.linalg.eigvalsh(matrix + matrix.T)[0] < -1e-9 * size:
            worst = int(matrix.diagonal().argmin())
            message = "Losses: B is indefinite, which no real network gives. Check its signs. A proof may be weaker."
            yield Finding(message, Place("B", worst, None, worst), False, kind=FindingKind.LOSSES)
    share = typical_loss_share(case)
    if not -0.01 <= share <= PLAUSIBLE_LOSSES:
        message = f"Losses: about {share:,.0%} of the load is implausible. Is B per unit, or is a scale factor missing?"
        yield Finding(message, Place("B", 0, None, 0), False, kind=FindingKind.IMPLAUSIBLE_LOSSES)
