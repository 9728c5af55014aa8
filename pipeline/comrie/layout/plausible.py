"""What a text may say in a column, so far as placing it needs to know."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import Reading
from comrie.notations.marks import is_blank


@lru_cache(maxsize=8192)
def plausible(column: Column, text: str) -> tuple[Reading, ...]:
    """The readings that the column's range allows, cheapest first. A short cell may be in any range."""
    notation = notation_for(column)
    exact = notation.read(text)
    found = notation.readings(text) if exact is None else [Reading(exact, 0.0)]
    low, high = column.range or (-np.inf, np.inf)
    short = column.carry or column.wraps or 0
    return tuple(r for r in found if low <= r.value <= high or 0 <= r.value < short)


def is_dash(text: str) -> bool:
    """A dash for a missing value. A lone point is a speck."""
    return is_blank(text) and bool(text.strip(" .·"))


def rough_values(column: Column, texts: Sequence[str]) -> Floats:
    """The cheapest reading of each text of a series, with leading figures carried down."""
    values = np.array(notation_for(column).read_all(texts), float)
    for at in np.flatnonzero(np.isnan(values)).tolist():
        values[at] = next((r.value for r in plausible(column, texts[at])), np.nan)
    if not column.carry:
        return values
    last_in_full = np.maximum.accumulate(np.where(values >= column.carry, np.arange(len(values)), -1))
    lead = np.append(values, 0.0)[last_in_full] // column.carry * column.carry
    return np.where(values < column.carry, values + lead, values)
