"""A second copy as evidence for repairs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import DAMAGE
from comrie.localize.relations.blame import conflicts
from comrie.model.evidence import Expectation
from comrie.model.finding import Status
from comrie.model.table import NO_CELL

# A declared tolerance is taken as this many standard deviations.
_SIGMAS_IN_TOLERANCE = 2.0


def copy_evidence(copies: Iterable[Comparison]) -> dict[str, list[Expectation]]:
    """For each table, what its second copies expect of its cells."""
    outside = defaultdict(list)
    for table, expectation in chain.from_iterable(map(_expectations, copies)):
        outside[table].append(expectation)
    return outside


def _expectations(comparison: Comparison) -> Iterator[tuple[str, Expectation]]:
    """Use the copy only for cells already flagged, so that one error flags one cell."""
    if comparison.fails_wholesale:
        return
    paired, doubtful = comparison.paired, DAMAGE[Status.DOUBTFUL]
    found = conflicts(comparison)
    for side, own, other, basis in (
        ("left", paired.left, paired.right, paired.right_name),
        ("right", paired.right, paired.left, paired.left_name),
    ):
        blamed = own.index.isin([c.row for c in found if (c.cause, c.culprit) == ("unknown", side)])
        # Two doubtful cells must not vouch for each other.
        flagged = blamed | ((own["damage"] >= doubtful) & (own["damage"] > other["damage"]))
        usable = (
            flagged & own["direct"] & (own["cell"] != NO_CELL) & other["value"].notna() & ~other["withheld"]
        )
        usable &= ~(own["bad_key"] | other["bad_key"])
        if not usable.any():
            continue
        own, other = own[usable], other[usable]
        table = comparison.tables[own["table"].iloc[0]]
        column = table.recipe.column(table.cells["field"].iloc[own["cell"].iloc[0]])
        # The position constraint consults other listings itself.
        if column.is_text or column.traits.is_half:
            continue
        # Rounding is uniform over plus or minus its limit.
        rounding = other["rounding"].to_numpy(float) / np.sqrt(3)
        spread = np.hypot(rounding, (comparison.relation.tolerance or 0) / _SIGMAS_IN_TOLERANCE)
        cells, value = own["cell"].to_numpy(np.int64), other["value"].to_numpy(float)
        yield (
            table.name,
            Expectation("differs-from-copy", basis, cells, value, value, spread),
        )
