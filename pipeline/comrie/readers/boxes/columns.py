"""Lines of boxes to columns, where gutters of blank paper leave no doubt.

Elsewhere the words stay unplaced, and are aligned later by their values.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from comrie.model.arrays import Floats, Ints
from comrie.readers.boxes.lines import Lean
from comrie.readers.boxes.words import TableCell, Word, joined

_SEED_LINES = 4
# Prose set in columns has gutters too.
_MOST_WORDS_A_CELL = 2.5
# A column with a wide gap in it on more than this share of its lines is two columns, bridged by some word.
_MOST_GAPPED_SHARE = 0.25
_LEAST_ROW_LIKENESS = 0.6
# In heights of the type.
_FLUSH = 0.4
_NARROWEST_GUTTER = 0.2
_WORD_SPACE = 0.9


def find_tables(lines: Sequence[Sequence[Word]], lean: Lean) -> dict[int, list[TableCell]]:
    """The cells of each line, by its index, that lies in a clear table."""
    words = [[word for word in line if not word.is_bar] for line in lines]
    filled = [index for index, line in enumerate(words) if line]
    extents = [np.array([lean.extent(word.box) for word in words[index]]) for index in filled]
    placed: dict[int, list[TableCell]] = {}
    for first, last in _bands(extents, lean.height):
        columns = _columns(extents[first:last], lean.height)
        neighbours = extents[max(first - 1, 0) : first] + extents[last : last + 1]
        if _is_clear(extents[first:last], columns, lean.height) and not any(
            _is_damaged_row(line, columns, lean.height) for line in neighbours
        ):
            placed |= {index: _cells(lines[index], columns, lean) for index in filled[first:last]}
    return placed


def _bands(lines: list[Floats], height: float) -> Iterator[tuple[int, int]]:
    """Runs of lines that keep the same gutters open. Each grows from the best few lines that are left."""
    seeds = [
        (_seed_strength(lines[at : at + _SEED_LINES], height), at)
        for at in range(len(lines) - _SEED_LINES + 1)
    ]
    free = np.ones(len(lines) + 1, bool)
    free[-1] = False
    for strength, first in sorted(seeds, key=lambda seed: -seed[0]):
        last = first + _SEED_LINES
        if strength < 2 or not free[first:last].all():
            continue
        columns = _columns(lines[first:last], height)
        while free[last] and (grown := _grown(columns, lines[last], height)) is not None:
            columns, last = grown, last + 1
        while free[first - 1] and (grown := _grown(columns, lines[first - 1], height)) is not None:
            columns, first = grown, first - 1
        free[first:last] = False
        yield first, last


def _seed_strength(lines: list[Floats], height: float) -> int:
    """How many columns have a word on every one of these lines."""
    columns = _columns(lines, height)
    if sum(map(len, lines)) > _MOST_WORDS_A_CELL * len(columns) * len(lines):
        return 0
    return len(set.intersection(*(set(_column_of(line, columns).tolist()) for line in lines)))


def _grown(columns: Floats, line: Floats, height: float) -> Floats | None:
    """The columns with one more line in them; None if that line closes a gutter."""
    grown = _merged(np.concatenate([columns, line]), _NARROWEST_GUTTER * height)
    return grown if len(np.unique(_column_of(columns, grown))) == len(columns) else None


def _columns(lines: list[Floats], height: float) -> Floats:
    """Each column's left and right. A word space, as in `1 38.2`, parts none where gutters are wider."""
    columns = _merged(np.concatenate(lines), _NARROWEST_GUTTER * height)
    if len(columns) == 1:
        return columns
    wide = np.quantile(columns[1:, 0] - columns[:-1, 1], 0.75, method="lower")
    return _merged(columns, min(_WORD_SPACE * height, wide / 2))


def _merged(extents: Floats, gap: float) -> Floats:
    left, right = extents[np.argsort(extents[:, 0])].T
    right = np.maximum.accumulate(right)
    parted = left[1:] - right[:-1] >= gap
    return np.column_stack([left[np.append(True, parted)], right[np.append(parted, True)]])


def _column_of(extents: Floats, columns: Floats) -> Ints:
    return np.maximum(np.searchsorted(columns[:, 0], extents.mean(axis=1), side="right") - 1, 0)


def _is_clear(lines: list[Floats], columns: Floats, height: float) -> bool:
    gapped = np.zeros(len(columns))
    for line in lines:
        column = _column_of(line, columns)
        is_gapped = (np.diff(column) == 0) & (line[1:, 0] - line[:-1, 1] > _WORD_SPACE * height)
        gapped[column[1:][is_gapped]] += 1
    return len(columns) > 1 and gapped.max() <= _MOST_GAPPED_SHARE * len(lines)


def _is_damaged_row(line: Floats, columns: Floats, height: float) -> bool:
    """Whether a line next to a band is one of its rows with fused cells, which columns would cut off.

    Its words, unlike those of a title or a heading, are flush with the columns and reach most of them.
    """
    is_flush = (np.abs(line[:, None] - columns[None]) < _FLUSH * height).any(axis=(1, 2))
    is_reached = ((line[:, None, 0] < columns[:, 1]) & (line[:, None, 1] > columns[:, 0])).any(axis=0)
    return bool(min(is_flush.mean(), is_reached.mean()) > _LEAST_ROW_LIKENESS)


def _cells(words: Sequence[Word], columns: Floats, lean: Lean) -> list[TableCell]:
    extents = np.array([lean.extent(word.box) for word in words])
    members: list[list[Word]] = [[] for _ in columns]
    for word, middle, column in zip(words, extents.mean(axis=1), _column_of(extents, columns), strict=True):
        # A bar in a gutter is a rule.
        if not word.is_bar or columns[column, 0] < middle < columns[column, 1]:
            members[column].append(word)
    level = lean.level(words)
    return [
        TableCell(joined(own) if own else Word("", lean.box(left, right, level)), column)
        for column, (own, (left, right)) in enumerate(zip(members, columns, strict=True))
    ]
