"""What every scan format is reduced to."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from comrie.limits import ContentError
from comrie.model.arrays import Floats

# For pages that are measured in inches or millimetres.
ASSUMED_DPI = 300
_FARTHEST = 1e7
_STEEPEST_DEGREES = 6
_SLOPES_TRIED = 241


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, boxes: Sequence["Box"]) -> Self:
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @classmethod
    def sized(cls, left: float, top: float, width: float, height: float) -> Self:
        return cls(left, top, left + width, top + height)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def upright(self, turn: int) -> "Box":
        """The box turned clockwise about the page's corner, by this many quarter turns."""
        return Box(-self.bottom, self.left, -self.top, self.right).upright(turn - 1) if turn % 4 else self


class Word(NamedTuple):
    text: str
    box: Box
    # From 0 to 1; NaN where the file gives none.
    confidence: float = math.nan
    # Quarter turns anticlockwise, from 0 to 3; None where the file does not say.
    turn: int | None = None

    @property
    def is_bar(self) -> bool:
        """A printed rule as OCR reads it, or else a misread 1."""
        return not self.text.strip("|¦│┃║")


class TableCell(NamedTuple):
    """A word, or an empty cell, whose column is known."""

    word: Word
    column: int
    span: int = 1
    heading: bool = False


@dataclass(frozen=True)
class Page:
    # In the boxes' own unit; 0 where the file does not say.
    size: tuple[float, float]
    # Words as the engine grouped them. One printed line may be in several groups.
    runs: Sequence[Sequence[Word]]
    # Tables that the file itself marks out, as rows of cells.
    tables: Sequence[Sequence[Sequence[TableCell]]] = ()

    def scaled(self, across: float, down: float) -> "Page":
        def moved(word: Word) -> Word:
            return word._replace(box=Box(*map(operator.mul, word.box, (across, down) * 2)))

        runs = [[moved(word) for word in run] for run in self.runs]
        tables = [[[c._replace(word=moved(c.word)) for c in row] for row in table] for table in self.tables]
        return Page((self.size[0] * across, self.size[1] * down), runs, tables)


def numbers(texts: Sequence[str | None], count: int, line: int | None) -> list[float]:
    """Exactly `count` coordinates or confidences."""
    try:
        values = [float(text or "") for text in texts]
    except ValueError:
        values = []
    if len(values) != count or not all(abs(value) < _FARTHEST for value in values):
        seen = " ".join(text or "nothing" for text in texts)[:60]
        raise ContentError(f"expected {count} numbers here, and saw {seen!r}", "Export the file again.", line)
    return values


def quarter_turns(degrees_anticlockwise: float) -> int:
    return round(degrees_anticlockwise / 90) % 4


def words_along(text: str, box: Box, confidence: float = math.nan, turn: int | None = None) -> list[Word]:
    """The words of a text that has one box. Each gets the share of the box that its letters suggest."""
    parts, box = text.split(), box.upright(turn or 0)
    step = box.width / max(len(" ".join(parts)), 1)
    words, left = [], box.left
    for part in parts:
        own = box._replace(left=left, right=left + step * len(part))
        words.append(Word(part, own.upright(-(turn or 0)), confidence, turn))
        left += step * (len(part) + 1)
    return words


def joined(words: Sequence[Word]) -> Word:
    """Several words as one, which is as doubtful as the worst of them."""
    texts, boxes, confidences, turns = zip(*words, strict=True)
    text, confidence = " ".join(filter(None, texts)), float(np.fmin.reduce(confidences))
    return Word(text, Box.around(boxes), confidence, turns[0])


def find_slope(x: Floats, y: Floats, type_height: float) -> float:
    """The slope along which these centres of words or letters fall most sharply into lines."""
    slopes = np.tan(np.radians(np.linspace(-_STEEPEST_DEGREES, _STEEPEST_DEGREES, _SLOPES_TRIED)))
    sharpness = []
    for slope in slopes:
        level = np.sort(y - slope * x) / type_height
        near = [np.searchsorted(level, level + reach) - np.arange(len(level)) for reach in (0.1, 0.2, 0.3)]
        sharpness.append(np.sum(near))
    # A slope that joins each row to the next one's cells can tie with the true one; the gentler is likelier.
    return float(slopes[np.argmax(np.array(sharpness) * (1 - 0.5 * np.abs(slopes)))])
