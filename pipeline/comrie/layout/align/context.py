"""What the rows that are already placed predict of a cell."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.constraints.smooth.neighbours import Estimate, estimate
from comrie.model.column import Column
from comrie.notations import notation_for

# Rows to look at on each side.
REACH = 12


class Context(NamedTuple):
    estimate: Estimate
    # Of the nearest placed cell above and the nearest below, how many are filled and how many empty.
    filled: int
    empty: int

    def unit(self, column: Column) -> float:
        """One unit of the last digit. Where that varies down a column, the nearest value's."""
        notation, nearest = notation_for(column), self.estimate.nearest
        varies = column.decimals is None and not np.isnan(nearest)
        return notation.resolution(notation.format(nearest) if varies else "")


class PlacedRows:
    """The values and the gaps of the rows that are placed so far."""

    def __init__(self, row_count: int, columns: Sequence[Column | None]) -> None:
        self.placed = np.zeros(row_count, bool)
        self.values = np.full((row_count, len(columns)), np.nan)
        self.filled = np.zeros(self.values.shape, bool)
        self._periods = [period_of(column) for column in columns]

    def contexts(self, row: int) -> list[Context]:
        """For each column of a row, with that row itself left out."""
        near = range(max(row - REACH, 0) - row, min(row + REACH + 1, len(self.values)) - row)
        offsets = [offset for offset in sorted(near, key=abs)[1:] if self.placed[row + offset]]
        beside = [o + row for o in offsets if o < 0][:1] + [o + row for o in offsets if o > 0][:1]
        columns = self.values[[row + offset for offset in offsets]].T.tolist()
        return [
            Context(estimate(offsets, values, period), filled, len(beside) - filled)
            for values, period, filled in zip(
                columns, self._periods, self.filled[beside].sum(axis=0).tolist(), strict=True
            )
        ]


def period_of(column: Column | None) -> float | None:
    """What a cell's text gives its value modulo, if it may leave out leading digits."""
    return (column.carry or column.wraps) if column else None
