"""Cut a cell that may hold several values into the pieces that read best."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from comrie.layout.plausible import is_dash, plausible
from comrie.model.column import Column

# Costs are minus the log of a chance, as in the notations.
_JUNK_WORD = 18.0
_SIGN_IN_JUNK = 3.0
_DASH = 2.0
_UNDECLARED_DASH = 6.0
_SPACE_INSIDE = 0.5
# How much dearer than the best cut one with the wanted count may be, and how close a rival casts doubt.
_SLACK = 3.0
_DOUBT = 2.0

_LONGEST_PIECE = 12
_MOST_WORDS = 120
_RIVALS = 4

# A word also ends where a sign follows a digit: `-4-2+1`.
_WORD = re.compile(r"\S+?(?=\s|$|(?<=[0-9])[-+][.•·]?[0-9])")


class Piece(NamedTuple):
    start: int
    text: str
    legible: bool


class Cut(NamedTuple):
    cost: float
    pieces: tuple[Piece, ...]


class Cuts:
    """The best few cuts of one text for each number of pieces."""

    def __init__(self, text: str, columns: Sequence[Column]) -> None:
        self._text = text
        self._columns = columns
        self._by_count = self._search([word.span() for word in _WORD.finditer(text)])
        self.best = min((cuts[0] for cuts in self._by_count.values()), key=lambda cut: cut.cost)

    def into(self, count: int) -> list[tuple[Piece, bool]] | None:
        """Exactly this many pieces, each with whether it is beyond doubt; None if the text resists."""
        cuts = self._by_count.get(count)
        if not cuts or cuts[0].cost > self.best.cost + _SLACK:
            return None
        rivals = [cut.pieces for cut in cuts if cut.cost < cuts[0].cost + _DOUBT]
        return [(piece, all(rival[at] == piece for rival in rivals)) for at, piece in enumerate(rivals[0])]

    def _search(self, words: list[tuple[int, int]]) -> dict[int, list[Cut]]:
        if len(words) > _MOST_WORDS:
            return {1: [Cut(_JUNK_WORD, (Piece(0, self._text, False),))]}
        up_to: list[dict[int, list[Cut]]] = [{0: [Cut(0.0, ())]}]
        for last, (_, stop) in enumerate(words):
            found: dict[int, list[Cut]] = {}
            for first in range(max(last + 1 - _LONGEST_PIECE, 0), last + 1):
                cost, piece = self._piece(words[first][0], stop)
                for count, cuts in up_to[first].items():
                    longer = (Cut(cut.cost + cost, (*cut.pieces, piece)) for cut in cuts)
                    found.setdefault(count + 1, []).extend(longer)
            up_to.append({count: sorted(cuts)[:_RIVALS] for count, cuts in found.items()})
        return up_to[-1]

    def _piece(self, start: int, stop: int) -> tuple[float, Piece]:
        text = self._text[start:stop]
        words = len(text.split())
        cost = self._cost(text)
        spaces = _SPACE_INSIDE * (words - 1)
        if cost is None:
            signs = len(_WORD.findall(text)) - words
            return _JUNK_WORD * words + _SIGN_IN_JUNK * signs + spaces, Piece(start, text, False)
        return cost + spaces, Piece(start, text, True)

    def _cost(self, text: str) -> float | None:
        column = self._columns[0]
        if column.is_text:
            return 0.0
        if is_dash(text) and " " not in text:
            return _DASH if column.dashes else _UNDECLARED_DASH
        readings = [plausible(column, text) for column in self._columns if not column.is_text]
        return max(found[0].cost for found in readings) if all(readings) else None
