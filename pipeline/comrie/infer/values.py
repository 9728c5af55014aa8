"""A column's texts as numbers, well enough to see what kind of column it is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from comrie.layout.plausible import rough_values
from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notation import notation_for
from comrie.notation.marks import is_ditto
from comrie.repair.carry import carry_down


def values_of(column: Column, texts: Sequence[str]) -> Floats:
    """The likeliest reading of each text; NaN in a column of names."""
    if column.is_text:
        return np.full(len(texts), np.nan)
    if column.carry:
        notation = notation_for(column)
        return carry_down(notation, texts, notation.read_all(texts))[1]
    values = rough_values(column, texts)
    for at in range(1, len(texts)):
        if is_ditto(texts[at]):
            values[at] = values[at - 1]
    if column.wraps:
        known = np.isfinite(values)
        values[known] = np.unwrap(values[known], period=column.wraps)
    return values


def units_of(column: Column, texts: Sequence[str]) -> Floats:
    """One unit of each text's last digit. A dropped zero does not make a cell coarser than its neighbours."""
    if column.is_text:
        return np.ones(len(texts))
    notation = notation_for(column)
    if column.decimals is not None:
        return np.full(len(texts), notation.resolution())
    own = pd.Series([notation.resolution(text) if text else np.nan for text in texts], dtype=float)
    return own.rolling(3, 1, center=True).min().fillna(1.0).to_numpy()


def typical(numbers: Floats) -> float:
    """The median of what is known; NaN if nothing is."""
    known = numbers[np.isfinite(numbers)]
    return float(np.median(known)) if len(known) else np.nan
