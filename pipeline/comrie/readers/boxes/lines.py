"""Boxes to the lines that a reader sees, however the engine grouped them and however the page leans."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from comrie import limits
from comrie.readers.boxes.words import Box, Word, find_slope, joined
from comrie.readers.display import shifted

# In heights of the type.
_SAME_LINE = 0.5
_MOST_OVERLAP = 0.5
_TALLEST_FIGURE = 1.3
_THINNEST_FIGURE = 0.15
# A raised mark, in heights of the word before it.
_MARK_HEIGHTS = (0.35, 0.85)
_LEAST_RISE_OF_FOOT = 0.3
_LEAST_RISE_OF_HEAD = 0.03
_WIDEST_GAP_BEFORE_MARK = 0.45
_MARK = re.compile(r"[-−(]?[0-9a-z]{1,2}(?:,[0-9a-z]{1,2})*\)?")


@dataclass(frozen=True)
class Lean:
    """How a page is turned, and how tall its words are."""

    slope: float
    height: float

    @classmethod
    def of(cls, words: Sequence[Word]) -> "Lean":
        if not words:
            return cls(0.0, 1.0)
        left, top, right, bottom = np.array([word.box for word in words]).T
        height = max(float(np.median(bottom - top)), 1.0)
        return cls(find_slope((left + right) / 2, (top + bottom) / 2, height), height)

    def level(self, words: Sequence[Word]) -> float:
        """How far down the straightened page these words stand."""
        boxes = (word.box for word in words)
        return median((box.top + box.bottom - self.slope * (box.left + box.right)) / 2 for box in boxes)

    def extent(self, box: Box) -> tuple[float, float]:
        """A box's left and right on the straightened page."""
        shift = self.slope * (box.top + box.bottom) / 2
        return box.left + shift, max(box.left, box.right) + shift

    def box(self, left: float, right: float, level: float) -> Box:
        """Where on the page a word with this extent and level would stand."""
        middle = level + self.slope * (left + right) / 2
        shift = self.slope * middle
        return Box(left - shift, middle - self.height / 2, right - shift, middle + self.height / 2)


def without_rules(runs: Sequence[Sequence[Word]], lean: Lean) -> list[list[Word]]:
    """The words, but for bars that are too tall or too thin to be a 1."""

    def is_rule(word: Word) -> bool:
        height, width = word.box.height / lean.height, word.box.width / lean.height
        return word.is_bar and (height > _TALLEST_FIGURE or width < _THINNEST_FIGURE)

    return [[word for word in run if not is_rule(word)] for run in runs]


def visual_lines(runs: Sequence[Sequence[Word]], lean: Lean) -> list[list[Word]]:
    """Lines from the top, each from the left. Engines often give a table column by column."""
    lines: list[list[Word]] = []
    line_level = -np.inf
    for level, run in sorted(((lean.level(run), run) for run in runs if run), key=lambda pair: pair[0]):
        if level - line_level < _SAME_LINE * lean.height and not _overprints(run, lines[-1], lean):
            lines[-1] += run
        else:
            lines.append(list(run))
            line_level = level
        limits.COLUMNS.check(len(lines[-1]))
    return [with_raised_marks(sorted(line, key=lambda word: word.box.left)) for line in lines]


def with_raised_marks(words: Sequence[Word]) -> list[Word]:
    """The words, with each small one that stands raised just after another as its superscript."""
    result: list[Word] = []
    for word in words:
        if result and _is_raised(word.box, result[-1].box) and _MARK.fullmatch(word.text):
            result[-1] = joined([result[-1], word])._replace(text=result[-1].text + shifted(word.text, 1))
        else:
            result.append(word)
    return result


def _is_raised(mark: Box, base: Box) -> bool:
    return (
        _MARK_HEIGHTS[0] * base.height < mark.height < _MARK_HEIGHTS[1] * base.height
        and base.top < mark.bottom < base.bottom - _LEAST_RISE_OF_FOOT * base.height
        and mark.top < base.top - _LEAST_RISE_OF_HEAD * base.height
        and abs(mark.left - base.right) < _WIDEST_GAP_BEFORE_MARK * base.height
    )


def _overprints(run: Sequence[Word], line: Sequence[Word], lean: Lean) -> bool:
    first = run[0].box
    overlaps = (min(first.right, word.box.right) - max(first.left, word.box.left) for word in line)
    return max(overlaps) > _MOST_OVERLAP * lean.height
