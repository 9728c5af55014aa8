"""Cells of numbers into which a neighbour's text has overflowed."""

import re

import numpy as np

from comrie.layout.grid import Grid
from comrie.layout.groups import ColumnGroup
from comrie.layout.splitting import Splits
from comrie.layout.tokens import Remark
from comrie.notations import notation_for
from comrie.notations.parsing import plausible

_WORDS_FIRST = r"^(?:[a-z]+ +)+"
# Fewer letters than this may be misread digits.
_LEAST_LETTERS = 3
_TWO_POINTED_NUMBERS = r"[^0-9\s][0-9]+\s+[-+]?[0-9]*[^0-9\s]+[0-9]"


def trim_names(grid: Grid, group: ColumnGroup) -> Grid:
    """Take off a number the end of the name before it, where the delimiter fell inside the name."""
    for slot in group.numbers:
        if not slot or slot - 1 in group.numbers:
            continue
        column = group.columns[slot][0]
        rows = np.flatnonzero(grid.matches(_WORDS_FIRST, [slot]))
        where, numbers, skipped = np.zeros(grid.places.shape, bool), [], []
        for row, text in zip(rows.tolist(), grid.texts(rows, slot), strict=True):
            number = re.sub(_WORDS_FIRST, "", text)
            words = text.removesuffix(number)
            is_name = len(words.replace(" ", "")) >= _LEAST_LETTERS and not plausible(column, text)
            if is_name and notation_for(column).read(number) is not None:
                where[row, slot] = True
                numbers.append(number)
                skipped.append(len(words))
        if numbers:
            whole = grid.tokens.take(grid.places[where])
            grid = grid.with_tokens(whole.assign(text=numbers, start=whole["start"] + skipped), where)
            grid = grid.assign(np.roll(where, -1, axis=1), remark=Remark.NAME_CUT)
    return grid


def unplace_pairs(grid: Grid, group: ColumnGroup) -> Grid:
    """Unplace a cell that reads best as several numbers, though nothing else shows its line to be merged."""
    where = np.zeros(grid.places.shape, bool)
    for row, at in np.argwhere(grid.matches(_TWO_POINTED_NUMBERS, group.numbers)).tolist():
        slot = group.numbers[at]
        text = grid.texts(row)[slot]
        if notation_for(group.columns[slot][0]).read(text) is None:
            segments = Splits(text, group.columns[slot]).best.segments
            where[row, slot] = len(segments) > 1 and all(segment.legible for segment in segments)
    names = np.roll(where, -1, axis=1) & [held[0].traits.is_name for held in group.columns]
    names[names] = grid.tokens.matches(" ", grid.places[names]) if names.any() else []
    return grid.assign(where, unplaced=True).assign(names, remark=Remark.NAMES_MERGED)
