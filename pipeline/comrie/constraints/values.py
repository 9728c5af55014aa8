"""The numbers that constraints are given: a table's current values, or a sample from which to discover."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.table import Table

if TYPE_CHECKING:
    import pandas as pd


class TextKinds(NamedTuple):
    """What the text of each cell is, where it is not a sound number."""

    # It adds as nothing: a dash, or empty. Nothing at all is printed. The number is not available.
    nil: Mask
    empty: Mask
    missing: Mask
    damaged: Mask


@dataclass(frozen=True)
class Values:
    """A table as currently believed. The arrays have an entry for each cell."""

    table: Table
    numbers: Floats
    # One unit of the last printed digit.
    resolution: Floats
    # Look for errors that hide one another; take roughness for the OCR's rather than the table's.
    thorough: bool = True
    badly_read: bool = False
    # The values are final, so a violation is a plain failure, and not a cell that is merely worth weighing.
    published: bool = False
    # The cells whose numbers a curator gave.
    decided: frozenset[int] = frozenset()
    # The tables that its checks name, and the table itself, each as it was localised alone.
    references: Mapping[str, Table] = field(default_factory=dict)
    # What a check keeps from one round to the next, under that check as the key.
    memo: dict[Any, Any] = field(default_factory=dict)
    texts: TextKinds | None = None
    # Its book says that parts may not add up to their totals.
    warned_of_rounding: bool = False

    @property
    def kinds(self) -> TextKinds:
        return self.texts or TextKinds(*np.zeros((4, len(self.numbers)), bool))

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.table.frame(self.numbers, self.table.cells["shown"].array)

    def is_printed(self, name: str) -> bool:
        """Whether a field is printed in cells, as numbers."""
        return name in self.table.number_fields

    def cells(self, name: str) -> Ints:
        return np.asarray(self.table.ids[name])

    def column(self, name: str) -> Floats:
        return (
            self.table.by_row(name, self.numbers)
            if self.is_printed(name)
            else self.frame[name].to_numpy(float)
        )

    def units(self, name: str) -> Floats:
        return self.table.by_row(name, self.resolution, 1.0)

    def heading(self, name: str) -> str:
        return self.table.recipe.column(name).heading

    def series(self, along: str | None, by: Sequence[str]) -> tuple[Ints, Floats, Ints]:
        """The data rows in order of series and then of x, with their x and the number of their series."""
        is_data = self.table.is_data
        x = self.column(along) if along else np.cumsum(is_data) - 1.0
        group = self.frame.groupby(list(by), sort=False).ngroup().to_numpy() if by else np.zeros(len(x))
        rows = np.flatnonzero(np.isfinite(x) & (group >= 0) & is_data)
        rows = rows[np.lexsort((x[rows], group[rows]))]
        return rows, x[rows], group[rows].astype(np.int64)


class SampledColumn(NamedTuple):
    values: Floats
    units: Floats
    # How many of its cells are printed, and how many of those are damaged.
    printed: int = 0
    damaged: int = 0


class SampledTable(NamedTuple):
    """Columns whose cells are not yet placed for good.

    `key` is the printed key, and `even` says that it keeps a step. The other columns may be functions
    of `x`, which a recipe calls `along`; it is None if the key repeats too often for that.
    """

    columns: Mapping[str, SampledColumn]
    x: Floats | None
    key: str | None = None
    even: bool = False
    along: str | None = None
    by: tuple[str, ...] = ()
