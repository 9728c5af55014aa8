"""What decimal and sexagesimal numbers share: they are a sign and a row of digits, with marks between."""

import itertools
import math
import re
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import lru_cache

from comrie.model.column import Column
from comrie.notations.base import Notation, Reading
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import DIGITS, LOOKS_LIKE, MINUS_MARKS, USUAL, Confusions

_MOST_SPELLINGS = 200
_MOST_GLYPHS = 30
# Three letters in a row, as words have them, with one among them that is no close likeness of a digit.
_WORD = re.compile(r"(?=[A-Z]?[a-z]{0,8}[a-hj-kmnp-ru-y])(?<![0-9])[A-Za-z][a-z]{2}(?![a-z]*[0-9])")
_REMEMBERED = 2048
# More damage than this, and a "reading" would be a guess.
_DEAREST_READING = 17.0


class Figures(Notation):
    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self._remembered = lru_cache(maxsize=_REMEMBERED)(self._readings)

    @abstractmethod
    def magnitudes(self, digits: str, marks: tuple[int, ...]) -> Iterator[float]:
        """What these digits may say, when marks were seen after that many of them."""

    def readings(self, text: str) -> list[Reading]:
        return list(self._remembered(text))

    def _readings(self, text: str) -> list[Reading]:
        seen = self.clean(text)
        if len(seen) > _MOST_GLYPHS or _WORD.search(seen):
            return []
        values = {
            sign * magnitude + 0.0
            for digits, marks in _spellings(seen)
            for magnitude in self.magnitudes(digits, marks)
            for sign in self._signs(seen)
        }
        costs = {value: self.misread_cost(value, text) for value in values}
        if (literal := self.literal(text)) is not None and self._differs_in_precision(text):
            units = literal / self.resolution(text)
            cost = COSTS.fewer_decimals if abs(units - round(units)) <= 1e-3 else COSTS.more_decimals
            costs[literal] = min(costs.get(literal, math.inf), cost)
        found = (Reading(*item) for item in costs.items())
        return sorted((r for r in found if r.cost <= _DEAREST_READING), key=lambda r: (r.cost, r.value))

    def misread_cost(self, value: float, text: str, confusions: Confusions = USUAL) -> float:
        cost = super().misread_cost(value, text, confusions)
        if self.column.signed and value < 0 and self.clean(text)[:1].isdigit():
            return max(cost - COSTS.minus_lost, 0.0) + COSTS.declared_minus_lost
        return cost

    def _differs_in_precision(self, text: str) -> bool:
        """Whether a text would be sound in a column that did not fix its decimals."""
        return _loose(type(self), self.column).read(text) is not None

    def _signs(self, seen: str) -> tuple[int, ...]:
        lead = "".join(itertools.takewhile(lambda glyph: glyph not in DIGITS, seen))
        is_marked = any(glyph in MINUS_MARKS for glyph in lead) or (self.options.negatives and ")" in seen)
        if "+" in lead:
            return (1,)
        return (1, -1) if self.column.signed or is_marked else (1,)

    def sign(self, value: float) -> str:
        return "-" if value < 0 else "+" if value > 0 and self.column.signed else ""

    def remainder(self, value: float) -> float:
        """The part of a value that is printed when its leading digits are omitted."""
        carry = self.column.carry or math.inf
        return max(round(value - carry * math.floor(round(value / carry, 9)), 10), 0.0)


@lru_cache(maxsize=1024)
def _loose(kind: Callable[[Column], Notation], column: Column) -> Notation:
    return kind(column.model_copy(update={"decimals": None}))


def _spellings(seen: str) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each way to take the glyphs as digits and marks. One letter may be a speck; the rest are digits."""
    options = [glyph if glyph in DIGITS else LOOKS_LIKE.get(glyph, "") + " " for glyph in seen]
    for choice in itertools.islice(itertools.product(*options), _MOST_SPELLINGS):
        dropped = sum(taken == " " and glyph.isalpha() for glyph, taken in zip(seen, choice, strict=True))
        groups = "".join(choice).split(" ")
        if dropped <= 1 and (digits := "".join(groups)):
            yield digits, tuple(itertools.accumulate(map(len, groups[:-1])))
