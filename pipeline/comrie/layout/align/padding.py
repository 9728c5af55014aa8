"""Where spaces keep the columns in line, a word's place in its line says which column it is in."""

import re
from collections.abc import Sequence

import numpy as np

from comrie.model.arrays import Ints
from comrie.model.document import UNPLACED
from comrie.notations.marks import is_dash, is_figure, is_word

# Shares of the rows: that have wide gaps, that keep to the columns, and that may run into a gutter.
_LEAST_PADDED, _LEAST_IN_LINE, _MOST_IN_GUTTER = 0.6, 0.8, 0.05
_FEWEST_ROWS = 3
_PHRASE_END = re.compile(r"\s\s|\.\.|\. \.|$")

# The start and the text of each word of a row.
PaddedRow = Sequence[tuple[int, str]]


def columns_by_position(rows: Sequence[PaddedRow]) -> tuple[int, list[list[int]]]:
    """How many columns of numbers line up, and each word's column among them, or UNPLACED."""
    padded = [any(start - end > 1 for end, (start, _) in zip(_ends(row), row, strict=False)) for row in rows]
    if len(rows) < _FEWEST_ROWS or np.mean(padded) < _LEAST_PADDED:
        return 0, []
    numbers = [_numbers(row) if is_padded else {} for row, is_padded in zip(rows, padded, strict=True)]
    cover = np.zeros(max(_ends(row)[-1] for row in rows) + 2, np.int64)
    for start, end in (span for row in numbers for span in row.values()):
        cover[start:end] += 1
    trials = (_column_at(cover > most, numbers) for most in (max(_MOST_IN_GUTTER * len(rows), 1), 0))
    column_at = max(trials, key=np.max)
    found, in_line = [], 0
    for row, spans in zip(rows, numbers, strict=True):
        over = {at: set(column_at[start:end].tolist()) - {UNPLACED} for at, (start, end) in spans.items()}
        fits = all(len(columns) == 1 for columns in over.values())
        found.append([min(over[at]) if fits and at in over else UNPLACED for at in range(len(row))])
        in_line += fits
    return (int(column_at.max()) + 1, found) if in_line >= _LEAST_IN_LINE * len(rows) else (0, [])


def _ends(row: PaddedRow) -> list[int]:
    """The start of the line, and then the end of each word."""
    return [0, *(start + len(text) for start, text in row)]


def _numbers(row: PaddedRow) -> dict[int, tuple[int, int]]:
    """The extent of each number or dash that is no part of a label, by its position in the row."""
    line = ""
    for start, text in row:
        line = line.ljust(start) + text
    phrases = [(start, _PHRASE_END.search(line, start)) for start, text in row if is_word(text)]
    labels = [(line.rfind("  ", 0, start) + 1, end.start()) for start, end in phrases if end]
    # A label that is parted from its numbers by one space ends at its last word.
    labels = [(start, end) for start, end in labels if end < len(line)]
    return {
        at: (start, start + len(text))
        for at, (start, text) in enumerate(row)
        if (is_figure(text) or (is_dash(text) and "." not in text))
        and not any(a <= start < b for a, b in labels)
    }


def _column_at(covered: np.ndarray, numbers: Sequence[dict[int, tuple[int, int]]]) -> Ints:
    """Number the covered stretches. One with a single short word is a speck, and `1 069` is one column."""
    edges = np.flatnonzero(np.diff(covered, prepend=False)).reshape(-1, 2).tolist()
    column_at, column, last = np.full(len(covered), UNPLACED), -1, (0, 0)
    for start, end in edges:
        own = [[span for span in row.values() if span[0] < end and span[1] > start] for row in numbers]
        if sum(map(len, own)) < 2 and end - start < 3:
            continue
        before = [
            [span for span in row.values() if span[0] < last[1] and span[1] > last[0]] for row in numbers
        ]
        is_group = end - start == 3 and all(
            right and right[0] == (left[-1][1] + 1, end)
            for left, right in zip(before, own, strict=True)
            if left
        )
        column += not (column >= 0 and is_group and not all(before))
        column_at[start:end], last = column, (start, end)
    return column_at
