"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum


@dataclass(frozen=True)
class Place:
    """A cell of the case. Indices start at 0 here and at 1 in messages."""

    key: str = ""
    unit: int | None = None
    period: int | None = None
    other_unit: int | None = None
    """The column, for an entry of B."""
    store: int | None = None
    budget: int | None = None
    fuel: int | None = None
    outage: int | None = None
    bus: int | None = None
    line: int | None = None


class FindingKind(StrEnum):
    """What a finding is about, so that no program has to tell by its wording."""

    FILE = "file"
    """A file or an argument that cannot be taken."""
    VALUE = "value"
    """A number that is missing, unreadable or out of range, or a series of the wrong length."""
    SETTING = "setting"
    NO_LOAD = "no load"
    NO_UNITS = "no units"
    UNIT = "unit"
    """A unit's figures contradict each other, or look mistaken."""
    STORE = "store"
    BUDGET = "budget"
    FUEL = "fuel"
    OUTAGE = "outage"
    NETWORK = "network"
    HELD = "held"
    """The periods that are held as past no longer fit the case."""
    LOSSES = "losses"
    IMPLAUSIBLE_LOSSES = "implausible losses"
    METHOD = "method"
    """A feature that the chosen method cannot honour."""


@dataclass(frozen=True)
class Finding:
    """An error stops the solve; a warning does not. The message names its own place."""

    message: str
    place: Place | None = None
    is_error: bool = True
    kind: FindingKind = field(default=FindingKind.FILE, compare=False, kw_only=True)

    def __str__(self) -> str:
        return self.message


class CaseError(ValueError):
    """Bad input, with everything that was found."""

    def __init__(self, findings: Iterable[Finding] | str) -> None:
        self.findings = (Finding(findings),) if isinstance(findings, str) else tuple(findings)
        super().__init__("\n".join(finding.message for finding in self.findings))


def errors_in(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.is_error]
