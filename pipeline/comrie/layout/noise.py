"""Rows of the OCR text that were never rows of the table: rules, stains and repeated headings."""

import re

import numpy as np

from comrie.layout.grid import Grid
from comrie.layout.groups import ColumnGroup
from comrie.layout.tokens import LETTER
from comrie.model.arrays import Mask
from comrie.notations import notation_for

_DIGIT = "[0-9]"
_REACH = 4
# No heading has two such numbers in its columns' own notation.
_THREE_DECIMALS = re.compile(r"[0-9][.,·][0-9]{3}")
_SPECKS = "()[]{}«»=~_|!'\"‘’“”,;:* "


def noise_rows(grid: Grid, group: ColumnGroup) -> Mask:
    """Rows with neither a key nor enough legible values."""
    noise = np.zeros(len(grid.rows), bool)
    values = [slot for slot in group.numbers if slot not in group.keys]
    doubted = np.flatnonzero(~_is_plainly_a_row(grid, group) & grid.filled.any(axis=1))
    if not values or not len(doubted):
        return noise
    legible, long = np.zeros((2, len(doubted)))
    for slot in values:
        texts, notation = grid.texts(doubted, slot), notation_for(group.columns[slot][0])
        # A speck beside a cell of many digits does not make it a heading.
        bare = [text.strip(_SPECKS) if sum(map(str.isdigit, text)) > 2 else text for text in texts]
        sound = np.isfinite(notation.read_all(texts)) | np.isfinite(notation.read_all(bare))
        legible += sound
        long += sound & [_THREE_DECIMALS.search(text) is not None for text in texts]
    legible[long >= 2] = np.inf
    filled = grid.filled[:, values].sum(axis=1)
    for row, read in zip(doubted.tolist(), legible.tolist(), strict=True):
        around = np.append(filled[max(row - _REACH, 0) : row], filled[row + 1 : row + 1 + _REACH])
        half = max(np.median(around[around > 0]) if around.any() else 0, filled[row], 1) / 2
        # One stray number is no evidence of a row.
        lone = filled[row] == 1 and bool(group.keys) and not grid.filled[row, group.keys].any()
        noise[row] = (read < half or lone) and not (filled[row] >= half and _has_room(grid, group, row))
    return noise


def _is_plainly_a_row(grid: Grid, group: ColumnGroup) -> Mask:
    """Rows with a digit in the key, or with a name that does not head columns of words."""
    if group.counter is not None:
        unplaced = grid.tokens["unplaced"][grid.places[:, group.counter]]
        return np.asarray(grid.matches(_DIGIT, [group.counter])[:, 0] | unplaced)
    names = group.keys or [slot for slot in range(grid.width) if slot not in group.numbers]
    named = grid.matches(f"{LETTER}|{_DIGIT}", names).any(axis=1)
    digits = grid.matches(_DIGIT, group.numbers).any(axis=1)
    worded = grid.matches(LETTER * 3, group.numbers).all(axis=1)
    return np.asarray(named & (digits | ~worded) if group.keys else digits | (named & ~worded))


def _has_room(grid: Grid, group: ColumnGroup, row: int) -> bool:
    """Whether the keys around a row step evenly, and skip one there."""
    if group.counter is None:
        return False
    notation = notation_for(group.columns[group.counter][0])
    around = slice(max(row - _REACH, 0), row + _REACH + 1)
    texts = grid.texts(around, group.counter)
    keys, own = notation.read_all(texts), row - around.start
    above, below = (part[np.isfinite(part)] for part in (keys[:own], keys[own + 1 :]))
    steps = np.concatenate([np.diff(above), np.diff(below)])
    step = np.median(steps) if len(steps) else 0.0
    if not step or np.isclose(steps, step).mean() < 0.5:
        return False
    if len(above) and len(below):
        return bool((below[0] - above[-1]) / step > 1.5)
    # At an end of the block there is always room, so the key itself must look like the next one.
    wanted = above[-1] + step if len(above) else below[0] - step
    return any(np.isclose(reading.value, wanted) for reading in notation.readings(texts[own]))
