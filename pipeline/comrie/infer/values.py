"""A column's texts as numbers, well enough to see what kind of column it is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from comrie.layout.plausible import plausible
from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import Reading
from comrie.notations.leading_digits import carry_down
from comrie.notations.marks import is_ditto

_NEIGHBOURHOOD = 7
_MOST_STRAYS = 3


def values_of(column: Column, texts: Sequence[str]) -> Floats:
    """The likeliest reading of each text; NaN in a column of names."""
    if column.is_text:
        return np.full(len(texts), np.nan)
    notation = notation_for(column)
    values = np.array(notation.read_all(texts), float)
    if column.carry:
        return carry_down(notation, texts, values, np.zeros(len(texts), np.int64))[1]
    around = pd.Series(values).rolling(_NEIGHBOURHOOD, 1, center=True).median().ffill().bfill().fillna(0)
    for at in np.flatnonzero(np.isnan(values)).tolist():
        if at and is_ditto(texts[at]):
            values[at] = values[at - 1]
        elif readings := readings_of(column, texts[at]):
            misses = np.abs([reading.value - around[at] for reading in readings]) / notation.resolution()
            values[at] = readings[np.argmin([r.cost for r in readings] + np.log1p(misses))].value
    if column.wraps:
        known = np.isfinite(values)
        values[known] = np.unwrap(values[known], period=column.wraps)
    return values


def readings_of(column: Column, text: str) -> tuple[Reading, ...]:
    """Nothing for a text so damaged that its readings would be slow to list, and tell nothing."""
    strays = sum(not glyph.isdigit() for glyph in text)
    return plausible(column, text) if strays <= _MOST_STRAYS and sum(map(str.isalpha, text)) <= 1 else ()


def units_of(column: Column, texts: Sequence[str]) -> Floats:
    """One unit of each text's last digit. A dropped zero does not make a cell coarser than its neighbours."""
    if column.is_text:
        return np.ones(len(texts))
    notation = notation_for(column)
    if column.decimals is not None:
        return np.full(len(texts), notation.resolution())
    own = pd.Series([notation.resolution(text) if text else np.nan for text in texts], dtype=float)
    return own.rolling(3, 1, center=True).min().fillna(1.0).to_numpy()
