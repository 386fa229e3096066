"""What a file gives: sheets of cells. And the limits on how much it may give."""

from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path

from dispatchdesk.case.findings import CaseError

MOST_FILE_BYTES = 100_000_000
MOST_UNPACKED_BYTES = 300_000_000
MOST_CELLS = 10_000_000
MOST_PERIODS = 1_500_000
MOST_UNITS = 20_000
MOST_UNIT_PERIODS = 20_000_000


@dataclass(frozen=True)
class Fault:
    """A cell that holds an error or an uncalculated formula. It must never pass for a blank."""

    text: str


class Share(float):
    """A number that its cell shows as a percentage: 2% is Share(0.02)."""

    __slots__ = ()


UNCALCULATED = Fault("a formula with no stored value (open the file in a spreadsheet program and save it again)")

Cell = None | bool | float | str | date | time | timedelta | Fault
Rows = list[list[Cell]]


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    name: str
    rows: Rows
    separator: str = ""
    """Of a text file. It hints at the decimal mark."""

    @property
    def title(self) -> str:
        return f"{self.file}, sheet '{self.name}'" if self.name else self.file


def column_letters(column: int) -> str:
    quotient, remainder = divmod(column, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell * 100:.13g}%" if isinstance(cell, Share) else f"{cell:.15g}"
    return "" if cell is None else cell.text if isinstance(cell, Fault) else str(cell)


def refuse_above(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise CaseError(f"It is too large: {count:,} {what}, where the limit is {limit:,}. Split it, or trim it.")


def read_within_limit(path: Path) -> bytes:
    refuse_above(path.stat().st_size, MOST_FILE_BYTES, "bytes")
    # A pipe or a growing file holds more than its size says.
    with path.open("rb") as stream:
        data = stream.read(MOST_FILE_BYTES + 1)
    refuse_above(len(data), MOST_FILE_BYTES, "or more bytes")
    return data


def refuse_oversized_case(units: int, periods: int, stores: int = 0) -> None:
    refuse_above(periods, MOST_PERIODS, "periods")
    plant = f"{units + stores:,} units" + " and stores" * bool(stores)
    refuse_above((units + stores) * periods, MOST_UNIT_PERIODS, f"outputs ({plant} × {periods:,} periods)")
