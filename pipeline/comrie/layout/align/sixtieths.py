"""Tables that print minutes and seconds apart have several words a cell in every row."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from comrie.layout.align.words import Words, cut_cells
from comrie.model.column import Column

_FIRST_PART = r"^[-+]?[0-9]+[°hm]?$"
_LATER_PART = r"^[0-5][0-9](\.[0-9]+)?[′″'’\"”ms]?$"


def part_count(column: Column | None) -> int:
    """How many numbers make a full cell: 2 for m ss."""
    return 1 if column is None else column.traits.words


def join_sixtieths(
    tokens: pd.DataFrame, lines: Sequence[str], columns: Sequence[Column | None]
) -> pd.DataFrame:
    """Join the parts of each cell in the rows that have every part, undamaged. The search does the rest."""
    widths = np.array([part_count(column) for column in columns])
    if (widths == 1).all():
        return tokens
    words = Words.of(tokens)
    row_starts = words.bounds[:-1][np.diff(words.bounds) == widths.sum()]
    firsts = row_starts[:, None] + (np.cumsum(widths) - widths)[widths > 1]
    sound = words.line[row_starts] == words.line[row_starts + widths.sum() - 1]
    for first, width in zip(firsts.T, widths[widths > 1], strict=True):
        for part in range(width):
            pattern = _LATER_PART if part else _FIRST_PART
            sound &= np.asarray(pc.match_substring_regex(words.text.take(first + part), pattern))

    first, last = firsts[sound].ravel(), (firsts[sound] + widths[widths > 1] - 1).ravel()
    kept = np.ones(len(tokens), bool)
    for part in range(widths.max()):
        kept[np.minimum(first + part, last)] = False
    end = np.asarray(pc.utf8_length(words.text.take(last)))
    pieces = np.column_stack([words.hint[first], first, np.zeros_like(first), last, end])
    return cut_cells(tokens, lines, kept, pieces)
