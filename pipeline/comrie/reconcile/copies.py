"""A second copy as evidence for repairs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from comrie.model.evidence import Expectation
from comrie.model.finding import Status
from comrie.model.table import NO_CELL
from comrie.reconcile.blame import Blame
from comrie.reconcile.comparison import Comparison
from comrie.reconcile.operands import DAMAGE
from comrie.reconcile.shelf import Shelf

# A declared tolerance is taken as this many standard deviations.
_SIGMAS_IN_TOLERANCE = 2.0
# Their readings are weighed by `settle_positions`, which consults other listings itself.
_POSITIONS = ("latitude", "longitude")


def repair_from_copies(copies: Iterable[Comparison], shelf: Shelf) -> set[str]:
    """Judge again those of the source's tables that a copy has something to tell, and name them."""
    outside: dict[str, list[Expectation]] = defaultdict(list)
    for comparison in copies:
        for table, expectation in _expectations(comparison):
            if shelf.owns(table):
                outside[table].append(expectation)
    for table, expectations in outside.items():
        shelf.judge_again(table, expectations)
    return set(outside)


def _expectations(comparison: Comparison) -> Iterator[tuple[str, Expectation]]:
    """Only a cell that is in question hears what its copy says, or one slip would accuse two cells."""
    if comparison.fails_wholesale:
        return
    paired, doubtful = comparison.paired, DAMAGE[Status.DOUBTFUL]
    for side, own, other, basis in (
        ("left", paired.left, paired.right, paired.right_name),
        ("right", paired.right, paired.left, paired.left_name),
    ):
        blamed = own.index.isin(
            [each.row for each in comparison.conflicts if each.blame == Blame("unknown", side)]
        )
        # Two doubtful cells must not vouch for each other.
        in_question = blamed | ((own["damage"] >= doubtful) & (own["damage"] > other["damage"]))
        told = (
            in_question
            & own["direct"]
            & (own["cell"] != NO_CELL)
            & other["value"].notna()
            & ~other["withheld"]
        )
        told &= ~(own["adrift"] | other["adrift"])
        if not told.any():
            continue
        own, other = own[told], other[told]
        table = comparison.tables[own["table"].iloc[0]]
        column = table.recipe.column(table.cells["field"].iloc[own["cell"].iloc[0]])
        if column.is_text or column.notation in _POSITIONS:
            continue
        # Rounding is uniform over plus or minus its limit.
        rounding = other["rounding"].to_numpy(float) / np.sqrt(3)
        spread = np.hypot(rounding, (comparison.relation.tolerance or 0) / _SIGMAS_IN_TOLERANCE)
        rows, value = own["row"].to_numpy(np.int64), other["value"].to_numpy(float)
        yield table.name, Expectation("copy", basis, column.name, rows, value, value, spread)
