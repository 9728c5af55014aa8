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
        changed = (values.notna() & (values != cells["value"])) | (texts.notna() & (texts != cells["text"]))
        # A side that rests on several cells names its most damaged one, which must be the changed one.
        status = cells["status"].replace(Status.NORMALIZED.value, Status.OK.value)
        status[values.isna() & texts.isna() & (status != Status.BLANK)] = Status.LOST.value
        status[changed] = Status.NORMALIZED.value
        now = replace(table, cells=cells.assign(value=values, text=texts, status=status))
        if self._relation.counts_rows:
            now = replace(now, **{part: getattr(now, part).iloc[rows] for part in ("grid", "labels", "rows")})
        comparison, known = self._compare(now), _conflicts(self._as_published)
        new = [sides for pair, sides in _conflicts(comparison).items() if pair not in known]
        if self._relation.counts_rows:
            return np.full(len(cells), bool(new))
        named = changed & cells.index.isin([cell for sides in new for owner, cell in sides if owner == name])
        # A change may also be in a table that a law only consults, or leave no law to fit.
        is_broken = bool(new) or (comparison.paired.is_skipped and not self._as_published.paired.is_skipped)
        return np.asarray(named if named.any() else changed & is_broken)

    @cached_property
    def _as_published(self) -> Comparison:
        return self._compare(None)

    def _compare(self, changed: Table | None) -> Comparison:
        def view(reference: str) -> TableView:
            name = full_name(self._source, reference)
            return TableView(changed if changed and changed.name == name else self._published(name))

        return Comparison.of(self._relation, view)


def _conflicts(comparison: Comparison) -> dict[tuple[float, float], list[tuple[str, int]]]:
    """The table and cell of each side, by the two values."""
    rows = comparison.pairs.index[comparison.pairs["outcome"] == Verdict.CONFLICTS]
    sides = (side.loc[rows].itertuples() for side in (comparison.paired.left, comparison.paired.right))
    return {(a.value, b.value): [(a.table, a.cell), (b.table, b.cell)] for a, b in zip(*sides, strict=True)}
