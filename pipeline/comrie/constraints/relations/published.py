"""A relation as a check on a changed copy of one published table."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import TableView
from comrie.model.arrays import Ints, Mask
from comrie.model.finding import Status
from comrie.model.relations import Relation, full_name
from comrie.model.result import Verdict
from comrie.model.table import Table


class PublishedRelation:
    """`published` gives a table by its full name. A conflict of published values is known, and passes."""

    def __init__(self, source: str, relation: Relation, published: Callable[[str], Table]) -> None:
        self._source, self._relation, self._published = source, relation, published

    def failing(self, name: str, values: pd.Series, texts: pd.Series, rows: Ints) -> Mask:
        """The cells at fault, if the table `name` had these values and texts by cell id, and these rows."""
        table = self._published(name)
        cells = table.cells
        known = values.notna() | texts.notna()
        changed = known & (
            (values != cells["value"]) & values.notna() | (texts != cells["text"]) & texts.notna()
        )
        # A side that rests on several cells names its most damaged one, which must be the changed one.
        status = cells["status"].replace(Status.NORMALIZED.value, Status.OK.value)
        status = status.where(known | (status == Status.BLANK), Status.LOST.value).mask(
            changed, Status.NORMALIZED.value
        )
        now = replace(table, cells=cells.assign(value=values, text=texts, status=status, read=np.nan))
        if self._relation.counts_rows:
            parts = {
                part: getattr(now, part).iloc[rows].reset_index(drop=True)
                for part in ("grid", "labels", "rows")
            }
            return np.full(
                len(cells), bool(self._conflicts(replace(now, **parts)).keys() - self._known.keys())
            )
        new = [sides for pair, sides in self._conflicts(now).items() if pair not in self._known]
        named = cells.index.isin([cell for sides in new for owner, cell in sides if owner == name])
        # A table that a law only consults is in no pair.
        return np.asarray(changed & (named if (changed & named).any() else bool(new)))

    @cached_property
    def _known(self) -> dict[tuple[float, float], list[tuple[str, int]]]:
        return self._conflicts(None)

    def _conflicts(self, changed: Table | None) -> dict[tuple[float, float], list[tuple[str, int]]]:
        """The table and cell of each side, by the two values."""

        def view(reference: str) -> TableView:
            name = full_name(self._source, reference)
            return TableView(changed if changed and changed.name == name else self._published(name))

        comparison = Comparison.of(self._relation, view)
        rows = comparison.pairs.index[comparison.pairs["outcome"] == Verdict.CONFLICTS]
        left, right = (
            side.loc[rows].itertuples() for side in (comparison.paired.left, comparison.paired.right)
        )
        return {
            (a.value, b.value): [(a.table, a.cell), (b.table, b.cell)]
            for a, b in zip(left, right, strict=True)
        }
