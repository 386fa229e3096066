"""Numbers around a matrix that only say where its entries belong."""

Matrix = list[list[float]]


def _counts(numbers: list[float]) -> bool:
    return len(numbers) > 1 and any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def without_counters(rows: Matrix) -> Matrix:
    """Without a first row and a first column that count from 0 or 1, if a square is left."""
    for body in (rows[1:], rows) if rows and _counts(rows[0]) else (rows,):
        lengths = {len(row) for row in body}
        if lengths == {len(body)}:
            return body
        if lengths == {len(body) + 1} and _counts([row[0] for row in body]):
            return [row[1:] for row in body]
    return rows


def from_triples(rows: Matrix) -> Matrix | None:
    """Where each row is i, j and an entry. One triangle is enough, but no entry may be missing."""
    if len(rows) < 3 or any(len(row) != 3 for row in rows):
        return None
    entries = {(i, j): value for i, j, value in rows}
    indices = sorted({index for pair in entries for index in pair})
    if len(entries) < len(rows) or not _counts(indices) or len(indices) ** 2 > 2 * len(rows):
        return None
    if any((i, j) not in entries and (j, i) not in entries for i in indices for j in indices):
        return None
    return [[entries[(i, j) if (i, j) in entries else (j, i)] for j in indices] for i in indices]
