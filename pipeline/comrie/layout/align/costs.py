"""How unlikely each account of a word is, as minus the log of a chance, like the costs of misread glyphs."""

import math
import re
from functools import cached_property, lru_cache

from comrie.layout.align.belief import Belief, wrapped
from comrie.model.column import Column
from comrie.notation import notation_for
from comrie.notation.base import Notation, Reading
from comrie.notation.glyphs import DIGITS, MARK_CHANGED, Confusions
from comrie.notation.marks import is_blank, is_ditto

ANY_DIGIT = math.log(10)
# The space between two cells was lost.
CUT = 5.5
AGAINST_HINT = 8.0

# By how many of the cells above and below are (filled, empty): the cost of a gap, and that of a cell.
_GAP_AND_CELL = {
    (2, 0): (10.0, 0.0),
    (1, 0): (6.0, 0.0),
    (0, 0): (6.0, 0.0),
    (1, 1): (0.7, 0.7),
    (0, 1): (0.0, 3.0),
    (0, 2): (0.0, 4.0),
}
_SPECK = 2.5
_SPECK_MARK = 0.7
_SPECK_BLOB = 2.5
_SPECK_LETTER = 3.5
_SPECK_DIGIT = 5.5
# OCR makes these of a round spot of ink.
_BLOBS = "0oO"
# A legible number that its neighbours do not lead one to expect.
_OFF_THE_CURVE = 5.0
# Nothing of the print is left in a word.
_GARBLED = 8.0
_GARBLED_GLYPH = 2.5
_DASH_OR_DITTO = 5.0
_USUAL_DASH = 1.5
_NAME_WORD = 1.0
_NOT_A_NAME = 5.0
_MOST_NAME_WORDS = 12
# Hours, minutes, seconds and a broken fraction.
_MOST_NUMBER_WORDS = 4
_WILD = "#"


class _WildConfusions(Confusions):
    """Glyph costs from a pattern in which `#` is any digit."""

    def step(self, printed: str, seen: str) -> float:
        return _wild_cost(seen) if printed == _WILD else super().step(printed, seen)


@lru_cache(maxsize=1024)
def _wild_cost(seen: str) -> float:
    return ANY_DIGIT - math.log(sum(math.exp(-Confusions().step(digit, seen)) for digit in DIGITS))


_pattern_cost = lru_cache(maxsize=1 << 14)(_WildConfusions().cost)


def speck_cost(word: str) -> float:
    """The word was never printed."""
    return _SPECK + sum(map(_speck_glyph, word))


@lru_cache(maxsize=1024)
def _speck_glyph(glyph: str) -> float:
    if glyph in _BLOBS:
        return _SPECK_BLOB
    return _SPECK_DIGIT if glyph in DIGITS else _SPECK_LETTER if glyph.isalpha() else _SPECK_MARK


def _digit_count(text: str) -> int:
    return sum(map(str.isdigit, text))


@lru_cache(maxsize=1 << 14)
def _readings(notation: Notation, text: str) -> list[Reading]:
    return notation.readings(text)


class Slot:
    """The place of one cell in a row. This kind holds a name, a date, or text that no field uses."""

    most_words = _MOST_NAME_WORDS
    # What no text can cost less than.
    floor = 0.0

    def __init__(self, column: Column | None, belief: Belief) -> None:
        self.column = column
        self.gap, self.filled = _GAP_AND_CELL[belief.filled, belief.empty]

    def lengths(self) -> range:
        """How long a cell that runs into the next may be."""
        return range(0)

    def bound(self, text: str) -> tuple[float, bool]:
        """A quick lower bound on `cost`, and whether it is the cost itself."""
        return self.cost(text), True

    def cost(self, text: str) -> float:
        first, *rest = text.split()
        notation = self.column.notation if self.column else None
        # A name rarely has a word without letters. An unused column may start with anything.
        unlettered = {"text": [first, *rest], "date": [], None: rest}[notation]
        strange = sum(not any(map(str.isalpha, word)) for word in unlettered)
        return _NAME_WORD * (1 + len(rest)) + _NOT_A_NAME * strange + ANY_DIGIT * _digit_count(text)

    def value(self, text: str) -> float:
        """What to predict other rows from."""
        return math.nan


class NumberSlot(Slot):
    most_words = _MOST_NUMBER_WORDS

    def __init__(self, column: Column, belief: Belief) -> None:
        super().__init__(column, belief)
        self._notation = notation = notation_for(column)
        self._period = column.carry or column.wraps
        self._dash = _USUAL_DASH if column.dashes or belief.empty else _DASH_OR_DITTO
        self._mean, self._nearest = belief.mean, belief.nearest
        self._predicted = math.isfinite(belief.mean)
        varies = column.decimals is None and self._predicted
        self._unit = notation.resolution(notation.format(belief.nearest) if varies else "")
        self._spread = belief.spread + self._unit
        # The log of how many printed values the prediction leaves open.
        self._doubt = math.log(math.e * self._spread / self._unit) if self._predicted else math.inf
        self.floor = min(self._doubt, self._dash)

    @cached_property
    def _forms(self) -> list[str]:
        if not self._predicted:
            return []
        expected = round(self._mean / self._unit) * self._unit
        return list(dict.fromkeys(self._notation.forms(round(expected, 12))))

    @cached_property
    def _patterns(self) -> list[str]:
        """The expected texts, with `#` for the digits that the prediction leaves open."""
        open_digits = round(self._doubt / ANY_DIGIT) if self._predicted else 0
        if not open_digits:
            return self._forms
        return [re.sub("[0-9]", _WILD, form[::-1], count=open_digits)[::-1] for form in self._forms]

    def lengths(self) -> range:
        sizes = [len(form) for form in self._forms]
        return range(max(min(sizes) - 1, 1), max(sizes) + 3) if sizes else range(1, 12)

    def bound(self, text: str) -> tuple[float, bool]:
        value = self._notation.read(text)
        if value is not None:
            cost = self._surprise(value, text)
            if cost <= self._doubt + MARK_CHANGED:
                return cost, True
        elif is_blank(text) or is_ditto(text):
            return self._dash, True
        seen = len(self._notation.clean(text))
        misfit = min((abs(seen - len(form)) for form in self._forms), default=0)
        by_curve = self._doubt + MARK_CHANGED * max(misfit, 1)
        by_text = _OFF_THE_CURVE + ANY_DIGIT * _digit_count(text) + (MARK_CHANGED if value is None else 0)
        return min(by_curve, by_text), False

    def cost(self, text: str) -> float:
        seen = self._notation.clean(text)
        costs = [_pattern_cost(pattern, seen) for pattern in self._patterns]
        if " " not in text:
            excess = len(text) - max(map(len, self._forms), default=len(text))
            costs.append(_GARBLED + _GARBLED_GLYPH * (len(text) + abs(excess)))
        return min([self._likeliest(text).cost, *costs])

    def value(self, text: str) -> float:
        value = self._notation.read(text)
        return self._likeliest(text).value if value is None else value

    def _likeliest(self, text: str) -> Reading:
        value = self._notation.read(text)
        readings = _readings(self._notation, text) if value is None else [Reading(value, 0.0)]
        weighed = (Reading(value, damage + self._surprise(value, text)) for value, damage in readings)
        return min(weighed, key=lambda reading: reading.cost, default=Reading(math.nan, math.inf))

    def _surprise(self, value: float, text: str) -> float:
        """Student's t with three degrees of freedom about the prediction, or else any digits at all."""
        anything = _OFF_THE_CURVE + ANY_DIGIT * _digit_count(text)
        if not self._predicted:
            return anything
        miss = wrapped(value - self._mean, self._period) / self._spread
        return min(self._doubt + 2 * math.log1p(miss * miss / 3), anything)


def slot_for(column: Column | None, belief: Belief) -> Slot:
    return Slot(column, belief) if column is None or column.is_text else NumberSlot(column, belief)
