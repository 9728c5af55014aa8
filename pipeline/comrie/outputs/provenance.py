"""What stands behind each value of a clean table: its status, its margin, and whether it is an estimate."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from comrie.model.arrays import Floats, Mask
from comrie.model.column import Column
from comrie.model.expression import evaluate_terms, shifted, terms
from comrie.model.finding import Status
from comrie.model.table import Table
from comrie.outputs.parquet import arrow

# A derived value takes the last of these that any of its terms has.
_RISING_CONCERN = (
    *(Status.OK, Status.CONFIRMED, Status.NORMALIZED, Status.CORRECTED, Status.DOUBTFUL),
    *(Status.BLANK, Status.LOST, Status.SUSPECT),
)
_STATUSES = pa.array([status.value for status in _RISING_CONCERN])
_BLANK = _RISING_CONCERN.index(Status.BLANK)


class Provenance(NamedTuple):
    """One column's rows."""

    concern: Floats
    estimate: Mask

    def statuses(self) -> pa.Array:
        return _STATUSES.take(pa.array(self.concern.astype(np.int8)))


def trace(table: Table, values: Mapping[str, Any]) -> dict[str, Provenance]:
    """The provenance of every column that is printed in cells, or derived from one that is."""
    concern = np.asarray(pc.index_in(arrow(table.cells["status"].array, pa.string()), _STATUSES), float)
    estimate = table.array("estimate").astype(bool)
    found = {
        name: Provenance(table.by_row(name, concern, _BLANK), table.by_row(name, estimate, False))
        for name in table.ids
    }
    for column in table.recipe.columns:
        if used := [(found[name], rows) for name, rows in _terms_of(column) if name in found]:
            worst = np.max([np.nan_to_num(shifted(term.concern, rows), nan=_BLANK) for term, rows in used], 0)
            undefined = pd.isna(values[column.name])
            estimated = np.any([shifted(term.estimate, rows) == 1 for term, rows in used], 0)
            found[column.name] = Provenance(np.maximum(worst, undefined * _BLANK), estimated & ~undefined)
    return found


def _terms_of(column: Column) -> list[tuple[str, int]]:
    return terms(column.derive) if column.derive else [(name, 0) for name in column.timestamp or ()]


def margins(table: Table, values: Mapping[str, Any]) -> dict[str, Floats]:
    """For every column of numbers. A derived one gets the sum of what its terms' margins can move it by."""
    found = {
        column.name: np.full(len(table.grid), np.nan)
        for column in table.recipe.columns
        if not column.is_text and not column.timestamp
    }
    margin = table.array("margin")
    found |= {name: table.by_row(name, margin) for name in table.ids if name in found}
    for column in table.recipe.columns:
        if column.derive and column.name in found:
            given = {(name, rows): shifted(values[name], rows) for name, rows in terms(column.derive)}
            centre = evaluate_terms(column.derive, given)
            moves = [
                np.abs(
                    [
                        evaluate_terms(
                            column.derive,
                            given | {term: given[term] + side * shifted(found[term[0]], term[1])},
                        )
                        - centre
                        for side in (1, -1)
                    ]
                ).max(axis=0)
                for term in given
                if term[0] not in table.labels
            ]
            found[column.name] = np.sum(moves, axis=0).round(10) if moves else found[column.name]
    return found
