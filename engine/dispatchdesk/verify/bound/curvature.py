"""Choices of s with Σ sᵢdᵢ² ≤ dᵀ(diag a + λB)d, which let the Lagrangian be minimised unit by unit."""

import numpy as np

from dispatchdesk.case.curves import Array, Mask

_EIGENVALUE_SAMPLES, _MOST_EXACT = 9, 200
_PENALTIES = (3.0, 0.3, 30.0)
_BLOCK_ENTRIES = 2_000_000


def by_eigenvalues(B: Array | None, movable: Mask, a: Array, price: Array) -> list[Array]:
    """Valid for every d. A unit that is fixed, or causes no losses, keeps its own a."""
    if a.ndim == 2:
        least = a.min(axis=0)
        return [choice + (a - least) for choice in by_eigenvalues(B, movable, least, price)]
    if B is None or not (lossy := movable & B[movable].any(axis=0)).any():
        return [a]
    B = B[np.ix_(lossy, lossy)]
    eigenvalues = np.linalg.eigvalsh(B)
    # The zero of a singular B comes out a rounding error to either side.
    eigenvalues[np.abs(eigenvalues) < 1e-14 * np.abs(eigenvalues).max()] = 0
    shift = np.minimum(price * eigenvalues[0], price * eigenvalues[-1])[:, None]
    choices = [a + shift * lossy]
    if choices[0].min() < 0:
        # The least eigenvalue is concave in λ, so interpolating between samples stays below it.
        shares = np.linspace(0, 1, _EIGENVALUE_SAMPLES)
        samples = np.unique(price if len(price) <= _MOST_EXACT else np.quantile(price, shares))
        at_samples = [np.linalg.eigvalsh(np.diag(a[lossy]) + sample * B)[0] for sample in samples]
        choices.append(np.where(lossy, np.interp(price, samples, at_samples)[:, None], a))
    return choices


def along_the_balance(
    B: Array, a: Array, price: Array, delivered: Array, reach: Array, shortfall: Array, wanted: Array
) -> tuple[Array, Array]:
    """Valid only for the d that keep the balance: s near `wanted`, and a constant to add in each period.

    A negative λ bends ℒ down, but mostly in directions that the balance forbids. With q = dᵀBd, and ε the shortfall
    at d = 0, the balance is Δ·d = q + ε. Within |d| ≤ reach, q² ≤ Q·dᵀ|B|d for Q = max |q|. So for any π ≥ 0

        π·((Δ·d)² − 1.1·Q·dᵀ|B|d − 11ε²) ≤ 0

    may be added to ℒ. Then s is `wanted` plus the least eigenvalue of what is left.
    """
    values, vectors = np.linalg.eigh(B)
    magnitude = (vectors * np.abs(values)) @ vectors.T
    most_lost = ((reach @ np.abs(B)) * reach).sum(axis=1)
    least, penalty = np.full(len(price), -np.inf), np.zeros(len(price))
    block = max(_BLOCK_ENTRIES // B.size, 1)
    for factor in _PENALTIES:
        still_open = np.flatnonzero(least < 0)
        for rows in (still_open[start : start + block] for start in range(0, len(still_open), block)):
            weight = factor * np.abs(price[rows]) * np.abs(values).max()
            across = delivered[rows, :, None] * delivered[rows, None, :] - 1.1 * most_lost[rows, None, None] * magnitude
            matrix = price[rows, None, None] * B + weight[:, None, None] * across
            matrix += np.eye(len(B)) * (a[rows] - wanted[rows])[:, None, :]
            moves = reach[rows] > 0
            found = np.linalg.eigvalsh(matrix * (moves[:, :, None] & moves[:, None, :]))[:, 0]
            found[np.abs(found) < 1e-14 * np.abs(matrix).max(axis=(1, 2))] = 0
            penalty[rows] = np.where(found > least[rows], weight, penalty[rows])
            least[rows] = np.maximum(found, least[rows])
    return wanted + least[:, None], -11 * penalty * shortfall**2
