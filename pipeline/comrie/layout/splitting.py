"""Split a cell that may hold several values into the segments that read best."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from comrie.model.column import Column
from comrie.notations.marks import is_dash
from comrie.notations.parsing import plausible

# Costs are minus the log of a chance, as in the notations.
_JUNK_WORD = 18.0
_SIGN_IN_JUNK = 3.0
_DASH = 2.0
_UNDECLARED_DASH = 6.0
_SPACE_INSIDE = 0.5
# How much more than the best split one with the wanted count may cost, and how close a rival casts doubt.
_SLACK = 3.0
_RIVAL_MARGIN = 2.0

_MOST_SEGMENT_WORDS = 12
_MOST_WORDS = 120
_RIVALS = 4

# A word also ends where a sign follows a digit: `-4-2+1`.
_WORD = re.compile(r"\S+?(?=\s|$|(?<=[0-9])[-+][.•·]?[0-9])")


class Segment(NamedTuple):
    start: int
    text: str
    legible: bool


class Split(NamedTuple):
    cost: float
    segments: tuple[Segment, ...]


class Splits:
    """The best few splits of one text for each number of segments."""

    def __init__(self, text: str, columns: Sequence[Column]) -> None:
        self._text = text
        self._columns = columns
        self._by_count = self._search([word.span() for word in _WORD.finditer(text)])
        self.best = min((splits[0] for splits in self._by_count.values()), key=lambda split: split.cost)

    def into(self, count: int) -> list[tuple[Segment, bool]] | None:
        """Exactly this many segments, each with whether it is sure; None if that costs too much."""
        splits = self._by_count.get(count)
        if not splits or splits[0].cost > self.best.cost + _SLACK:
            return None
        rivals = [split.segments for split in splits if split.cost < splits[0].cost + _RIVAL_MARGIN]
        return [
            (segment, all(rival[at] == segment for rival in rivals)) for at, segment in enumerate(rivals[0])
        ]

    def _search(self, words: list[tuple[int, int]]) -> dict[int, list[Split]]:
        if len(words) > _MOST_WORDS:
            return {1: [Split(_JUNK_WORD, (Segment(0, self._text, False),))]}
        up_to: list[dict[int, list[Split]]] = [{0: [Split(0.0, ())]}]
        for last, (_, stop) in enumerate(words):
            found: dict[int, list[Split]] = {}
            for first in range(max(last + 1 - _MOST_SEGMENT_WORDS, 0), last + 1):
                cost, segment = self._segment(words[first][0], stop)
                for count, splits in up_to[first].items():
                    longer = (Split(split.cost + cost, (*split.segments, segment)) for split in splits)
                    found.setdefault(count + 1, []).extend(longer)
            up_to.append({count: sorted(splits)[:_RIVALS] for count, splits in found.items()})
        return up_to[-1]

    def _segment(self, start: int, stop: int) -> tuple[float, Segment]:
        text = self._text[start:stop]
        words = len(text.split())
        cost = self._cost(text)
        spaces = _SPACE_INSIDE * (words - 1)
        if cost is None:
            signs = len(_WORD.findall(text)) - words
            return _JUNK_WORD * words + _SIGN_IN_JUNK * signs + spaces, Segment(start, text, False)
        return cost + spaces, Segment(start, text, True)

    def _cost(self, text: str) -> float | None:
        column = self._columns[0]
        if column.is_text:
            return 0.0
        if is_dash(text) and " " not in text:
            return _DASH if column.dashes else _UNDECLARED_DASH
        readings = [plausible(column, text) for column in self._columns if not column.is_text]
        return max(found[0].cost for found in readings) if all(readings) else None
