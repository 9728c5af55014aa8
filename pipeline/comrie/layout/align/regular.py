"""The rows that need no search: they have a word for each column, and nothing speaks against their order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from comrie.layout.align.amounts import column_sizes
from comrie.layout.align.parts import NAME_WORD
from comrie.layout.tokens import LETTER, TokenArray
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.model.document import UNPLACED
from comrie.notations import notation_for

# These may belong to a number beside them, or stand for nil, so only the search may drop them.
_MEANINGFUL = rf"{LETTER}|[0-9¼½¾⅛⅜⅝⅞⁰¹²³⁴-⁹]|^(?:[-−–—+()%*†‡$£€]+|\.\.+|…)$"
_LOOSE_MARK = r"^[A-Za-z]{3}$|^[$£€%().]$|^[0-9]{1,3}[,.]$|^[,.][0-9]{3}$"
# Rows that share one typical step.
_STRETCH = 16
# A value this many typical steps from every neighbour is out of place.
_FAR_STEPS = 4
# A misread glyph changes a word's length by one at most; a split or a join, by more.
_MISFIT_GLYPHS = 2
# Where a whole column is unreadable, every row of a long table is in doubt: search only the worst.
_MOST_DOUBTS = 2000
_SAMPLE_ROWS = 20


class Regular(NamedTuple):
    """The rows with a word a column: their words' indices and values, and which rows are in doubt."""

    rows: Ints
    words: Ints
    values: Floats
    in_doubt: Mask
    # The rows in which every word is about as long as its neighbours, however damaged.
    in_shape: Mask


def spare_columns(words: TokenArray, columns: Sequence[Column | None]) -> int:
    """How many more columns are printed to the right of those that the recipe names."""
    counts = np.diff(words.bounds)
    usual = int(np.bincount(counts).argmax())
    if usual <= len(columns):
        return 0
    rows = np.flatnonzero(counts == usual)
    starts = words.bounds[rows[:: max(len(rows) // _SAMPLE_ROWS, 1)]]
    sample = [words.texts(np.arange(start, start + usual)) for start in starts]
    serials = [int(texts[1]) for texts in sample if texts[1].isdecimal() and not texts[0].isdecimal()]
    if (counts == len(columns)).any() and 2 * sum(a < b for a, b in pairwise(serials)) > 1.5 * len(sample):
        return 0  # the labels end in numbers: `Ward 3`
    whole = [all(map(_is_whole_cell, columns, texts, texts[1:])) for texts in sample]
    goes_on = [any(map(str.isalnum, texts[len(columns)])) for texts in sample]
    return usual - len(columns) if min(np.mean(whole), np.mean(goes_on)) > 0.5 else 0


def _is_whole_cell(column: Column | None, word: str, following: str) -> bool:
    if column is None:
        return True
    if column.is_text:
        return column.traits.is_name and any(map(str.isalpha, word))
    read = notation_for(column).read
    return read(word) is not None and read(f"{word} {following}") is None


def regular_rows(words: TokenArray, columns: Sequence[Column | None]) -> Regular:
    width = len(columns)
    counts = np.diff(words.bounds)
    row_of = np.repeat(np.arange(len(counts)), counts)
    usable = counts[row_of] <= width
    crowded = np.flatnonzero(~usable)
    usable[crowded] = words.matches(_MEANINGFUL, crowded)
    fitting = np.bincount(row_of[usable], minlength=len(counts)) == width
    rows, grid = np.flatnonzero(fitting), np.flatnonzero(usable & fitting[row_of]).reshape(-1, width)

    values = np.full(grid.shape, np.nan, order="F")
    odd, misfit = np.zeros((2, *grid.shape), bool)
    for at, column in enumerate(columns):
        if column is not None and len(rows):
            values[:, at], odd[:, at], misfit[:, at] = _screen(words, grid[:, at], rows, column)
    # Among amounts, any value may follow any other, and damage is no sign of a shift.
    for at in column_sizes(columns, values, presumed=False):
        odd[:, at] = np.isnan(values[:, at]) & misfit[:, at]
    doubts = _doubts(odd, misfit) + (counts[rows] > width) * odd.any(axis=1)
    doubts[np.argsort(-doubts, kind="stable")[_MOST_DOUBTS:]] = 0
    hints = words["column"][grid]
    against_hints = ((hints != UNPLACED) & (hints != np.arange(width))).any(axis=1)
    return Regular(
        rows, grid, values, (doubts > 0) | against_hints, ~(odd & misfit).any(axis=1) & ~against_hints
    )


def _doubts(odd: Mask, misfit: Mask) -> Ints:
    """One misread word moves no other. A shift shows as a word of the wrong size, or as odd ones together."""
    beside = (odd[:, 1:] & odd[:, :-1]).sum(axis=1)
    stacked = (odd[1:] & odd[:-1]).sum(axis=1)
    doubts = (odd & misfit).sum(axis=1) + beside
    doubts[1:] += stacked
    doubts[:-1] += stacked
    return doubts


def _screen(words: TokenArray, at: Ints, rows: Ints, column: Column) -> tuple[Floats, Mask, Mask]:
    """A column's values, the words that are odd in it, and those whose length is unlike their neighbours'."""
    if column.is_text:
        nameless = ~words.matches(LETTER if column.traits.is_name else "[0-9]", at)
        return np.full(len(rows), np.nan), nameless, nameless
    notation = notation_for(column)
    values = notation.read_all(words.text.take(at).to_pandas())
    allowed = _FAR_STEPS * (_typical_steps(values, rows) + notation.resolution())
    odd = np.isnan(values) | (_nearest_step(values, rows) > allowed)
    lengths = words.lengths[at].astype(float)
    misfit = _nearest_step(lengths, None) >= _MISFIT_GLYPHS
    # The end of a label, or a sign, has taken a number's place.
    misfit[np.isnan(values)] |= words.matches(f"{NAME_WORD}|{_LOOSE_MARK}", at[np.isnan(values)])
    return values, odd, misfit


def _nearest_step(values: Floats, rows: Ints | None) -> Floats:
    """The least change to either of the two neighbours on each side, per row if `rows` is given."""
    nearest = np.full(len(values), np.nan)
    for lag in (1, 2):
        step = np.abs(values[lag:] - values[:-lag]) / (1 if rows is None else rows[lag:] - rows[:-lag])
        np.fmin(nearest[lag:], step, out=nearest[lag:])
        np.fmin(nearest[:-lag], step, out=nearest[:-lag])
    return nearest


def _typical_steps(values: Floats, rows: Ints) -> Floats:
    """The lower median change per row in each stretch. The last stretch reaches back to be whole."""
    steps = np.abs(np.diff(values, prepend=np.nan) / np.diff(rows, prepend=-1))
    size = min(_STRETCH, len(steps))
    starts = np.minimum(np.arange(0, len(steps), size), len(steps) - size)
    stretches = np.sort(steps[starts[:, None] + np.arange(size)], axis=1)
    middle = np.maximum(np.isfinite(stretches).sum(axis=1) - 1, 0) // 2
    return np.repeat(stretches[np.arange(len(starts)), middle], size)[: len(steps)]
