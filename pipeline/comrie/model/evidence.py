"""What a constraint says of cells. Cells are given by id: their position in the table's `cells`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.finding import BrokenSum, Severity


class Candidate(NamedTuple):
    value: float
    probability: float
    # Whether the text says this with no legible digit changed, and whether it says anything about it.
    is_reading: bool
    is_estimate: bool
    # How far the print may be from a reading with an illegible part.
    uncertainty: float = math.nan


class JointReading(NamedTuple):
    """A cell that can only be read together with others: its part of their text, and what it may hold."""

    text: str
    candidates: tuple[Candidate, ...]
    # Their probabilities allow that another table's cell is the wrong one.
    is_shared: bool = False


@dataclass(frozen=True)
class Expectation:
    """Each of `cells` should hold a value from `low` to `high`, give or take `spread`.

    A prediction has `low == high`; a bound is infinite on its open side. `spread` is one standard
    deviation, and leaves out the cell's own rounding. `code` is that of the finding if it is not met.
    `basis` is the subject of a sentence that goes on "... gives 19.87": "smoothness along S-P".
    """

    code: str
    basis: str
    cells: Ints
    low: Floats
    high: Floats
    spread: Floats
    # The most that it may count against any value, as a log of odds, where it may simply not apply.
    weight: Floats | float = math.inf
    # Sound values do now and then lie many spreads away, as in a table that was smoothed by hand.
    bumpy: Mask | bool = False
    # A miss this small may be a true feature that the check cannot follow: unexplained, it is only a warning.
    leeway: Floats | float = 0.0
    # It is no prediction, even where its two ends meet.
    is_bound: bool = False
    # It comes from counting rows, so it gives the value exactly.
    is_count: bool = False
    # Sound values are often one unit of the last digit from it, as those of a computed table are.
    is_inexact: bool = False
    # For one cell. The candidates take the place of the notation's, and already count this evidence.
    joint: JointReading | None = None


class Violations(NamedTuple):
    """The cells that a constraint questions, and the sets of cells of which one must be wrong."""

    cells: Ints
    conflicts: Sequence[Ints] = ()


class Equations(NamedTuple):
    """In each row, the cells' values times `scale` and their weights add to within `tolerance` of nothing.

    All are whole numbers, and a term of weight 0 is padding. `unit` is the last digit, and `spread` one
    standard deviation of the rounding.
    """

    cells: Ints
    weights: Ints
    scale: int
    tolerance: Floats
    unit: Floats
    spread: Floats


class RowFault(NamedTuple):
    """One fault that accounts for many broken `equations`, and leaves `doubts` in the wrong place."""

    cell: int
    doubts: tuple[int, ...]
    equations: Mask
    evidence: str
    code: str
    # If not, it is only what is left when no cell can be blamed.
    is_proved: bool = True


class WrongRun(NamedTuple):
    """Consecutive cells that are wrong together, with what they should hold, and why."""

    code: str
    evidence: str
    cells: Ints
    expected: Floats
    spread: Floats


class Notice(NamedTuple):
    """A warning about the row of a cell, which leaves the cell's own status alone."""

    code: str
    evidence: str
    cell: int
    # If given, the cell is made doubtful after all, unless the finding of one of these explains it.
    rivals: tuple[int, ...] | None = None
    sums: tuple[BrokenSum, ...] = ()
    severity: Severity = Severity.WARNING
