"""Tell a heading of figures, such as `Years 2% 3% 4%`, from the rows of figures below it."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from comrie.infer.rows import Rows, rough_numbers
from comrie.model.arrays import Floats
from comrie.notations.marks import is_figure, is_word

MOST_HEADING_ROWS = 4

_SHAPE = str.maketrans("012345678,·", "999999999..", "+-")
_ROWS_COMPARED = 5
# Shares of a row's cells that have the shape of some cell below.
_LOW_LIKENESS, _VERY_LOW_LIKENESS = 0.5, 0.2
_LEAST_RISING_SHARE = 0.6


def bodies(rows: Rows, run: range) -> Iterator[range]:
    """A run of rows without the headings at its top, and cut at any that stand further down."""
    cuts = [run.start]
    opens = rows.opens_with_figure[run.start : run.stop]
    if opens.mean() > 0.5:
        tops = {rows.text(row) for row in run[:2] if not rows.opens_with_figure[row]}
        for row in (np.flatnonzero(~opens[1:]) + run.start + 1).tolist():
            stands_out = rows.number[row] - rows.number[row - 1] > 1 or rows.text(row) in tops
            if rows.figures[row] and stands_out and _is_heading(rows, row, run.stop):
                cuts.append(row)
    for start, stop in zip(cuts, [*cuts[1:], run.stop], strict=True):
        first = start
        while first < min(start + MOST_HEADING_ROWS, stop) and _is_heading(rows, first, run.stop):
            first += 1
        if first < stop:
            yield range(first, stop)


def _is_heading(rows: Rows, row: int, stop: int) -> bool:
    """In doubt a row is data: a heading among the cells gets a finding, but lost data gets none."""
    later = range(row + 1, min(row + 1 + _ROWS_COMPARED, stop))
    below = [texts for other in later if (texts := rows.texts(other))]
    own = [text for text in rows.texts(row) if any(map(str.isalnum, text))]
    if not own or not below or not rows.figures[row]:
        return not rows.figures[row]
    # One misread figure must not pass for a row of labels.
    if len(own) <= 2 and not rows.words[row] and _is_headed(rows, row):
        return False
    shapes = {text.translate(_SHAPE) for texts in below for text in texts[1:] or texts}
    has_names = np.mean(rows.words[later] > 0) > 0.5
    likeness = np.mean(
        [t.translate(_SHAPE) in shapes or (has_names and not is_figure(t)) for t in own[1:] or own]
    )
    numbers = rough_numbers(own)
    if len(own) > 2 and numbers.tolist() == list(range(1, len(own) + 1)) and likeness < 1:
        return True  # the columns' own numbers
    if rows.opens_with_figure[row] and not rows.words[row]:
        if not _rise(own[1:]) or _is_near(numbers[0], [texts[0] for texts in below]):
            return False
        if rows.filled[row] >= np.median([len(texts) for texts in below]):
            return bool(likeness < _VERY_LOW_LIKENESS)
    if _labels_a_key(own, below) and not _is_headed(rows, row):
        return True
    if _is_progression(numbers[1:]) and not _is_progression(rough_numbers(below[0][1:])):
        return True
    if np.isfinite(numbers[1:]).sum() <= len(own[1:]) / 2 or (rows.words[row] > 2 and not has_names):
        return bool(likeness < _LOW_LIKENESS or (is_word(own[0]) and not has_names and likeness < 1))
    if _is_headed(rows, row):
        return not has_names and _rise(own[1:]) and bool(likeness < _VERY_LOW_LIKENESS)
    return _rise(own[1:]) and bool(likeness < _LOW_LIKENESS)


def _labels_a_key(own: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """`n .10 .05`: no figure above a column of figures, and labels in order that look like no cell below."""
    if any(map(str.isdigit, own[0])) or not all(is_figure(texts[0]) for texts in below) or len(own) < 3:
        return False
    steps = np.diff(rough_numbers([label.rstrip("%°") for label in own[1:]]))
    shapes = {text.translate(_SHAPE) for texts in below for text in texts[1:]}
    in_order = (steps > 0).all() or (steps < 0).all()
    return bool(in_order) and not any(label.translate(_SHAPE) in shapes for label in own[1:])


def _is_headed(rows: Rows, row: int) -> bool:
    """Whether the row above has a word for each of this one's cells."""
    return bool(row and not rows.figures[row - 1] and rows.filled[row - 1] >= rows.filled[row])


def _rise(labels: Sequence[str]) -> bool:
    """Labels such as depths rise along a heading, though they may start again for another quantity."""
    steps = np.diff(rough_numbers([re.sub("[^0-9.]", "", label) for label in labels]))
    return bool((steps > 0).sum() >= _LEAST_RISING_SHARE * len(steps))


def _is_progression(numbers: Floats) -> bool:
    return len(numbers) > 2 and bool(np.all(np.diff(numbers) > 0) and np.allclose(np.diff(numbers, 2), 0))


def _is_near(first: float, below: Sequence[str]) -> bool:
    """Whether a number is as near to those below it as they are to one another."""
    numbers = rough_numbers(below)
    numbers = numbers[np.isfinite(numbers)]
    return len(numbers) < 2 or bool(abs(first - numbers[0]) <= 3 * np.abs(np.diff(numbers)).max())
