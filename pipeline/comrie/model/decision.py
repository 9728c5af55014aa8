"""One row of `decisions.csv`."""

from dataclasses import dataclass
from dataclasses import field as dataclass_field
from typing import Literal

Action = Literal["correct", "confirm", "blank"]
Cause = Literal["misread", "misprint", "unknown"]


@dataclass(frozen=True)
class Decision:
    # The table's name within its source: `focus`.
    table: str
    field: str
    line: int
    start: int
    raw: str
    action: Action
    # For `correct`: a plain number in the column's unit, or the text of a text column. Otherwise "".
    value: str = ""
    cause: Cause = "unknown"
    estimate: bool = False
    reason: str = ""
    by: str = ""
    # Where it was read from, for messages.
    file: str = dataclass_field(default="decisions.csv", compare=False)
    file_line: int | None = dataclass_field(default=None, compare=False)
