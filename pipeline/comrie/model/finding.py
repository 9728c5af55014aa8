"""What a check has to say about a cell or a table."""

import hashlib
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    OK = "ok"
    NORMALIZED = "normalized"
    DOUBTFUL = "doubtful"
    SUSPECT = "suspect"
    LOST = "lost"
    BLANK = "blank"
    CORRECTED = "corrected"
    CONFIRMED = "confirmed"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Repair(NamedTuple):
    """One thing that a cell may have said. `value` is None in a text column."""

    value: float | None
    printed: str
    probability: float
    slip: str


class BrokenSum(NamedTuple):
    """The cells of a total, those of its parts with their signs, and the amounts as they are printed."""

    total: tuple[int, ...]
    parts: tuple[tuple[int, int], ...]
    printed: str
    added: str
    difference: str
    mean: bool = False


@dataclass(frozen=True, slots=True)
class Finding:
    severity: Severity
    code: str
    table: str
    source: str
    evidence: str
    field: str = ""
    line: int | None = None
    start: int | None = None
    raw: str = ""
    read: float | None = None
    proposal: float | None = None
    # The probability that the proposal is exactly what was printed.
    confidence: float | None = None
    # Best first.
    repairs: tuple[Repair, ...] = ()
    # Positions in the table's `cells`: the culprit first, then any others that the finding marks.
    cells: tuple[int, ...] = ()
    # Tells apart findings that have no cell of their own, such as a relation's name.
    subject: str = ""
    decided: bool = False
    sums: tuple[BrokenSum, ...] = ()

    @property
    def id(self) -> str:
        """Stays the same while the cell and its text do, whichever check objects to it."""
        kind = "" if self.cells and not self.subject else self.code
        parts = (self.table, self.field, self.line, self.start, self.raw, kind, self.subject)
        return hashlib.sha256(repr(tuple(map(str, parts))).encode()).hexdigest()[:12]

    @property
    def is_open_error(self) -> bool:
        return self.severity is Severity.ERROR and not self.decided
