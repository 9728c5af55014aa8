"""The cost of each way to take a word: minus the log of its chance, like the costs of misread glyphs."""

import math
import re
from collections.abc import Collection
from functools import cached_property, lru_cache
from typing import NamedTuple

from comrie.constraints.smooth.neighbours import wrapped
from comrie.layout.align.context import Context, period_of
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import Notation, Reading
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import DIGITS, Confusions
from comrie.notations.marks import is_blank, is_ditto

ANY_DIGIT = math.log(10)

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
# Old-style figures print 1 as I.
_DIGIT_SHAPES = DIGITS + "Il"
# A legible number that its neighbours do not lead one to expect.
_OFF_THE_CURVE = 5.0
# In spreads.
_AS_PREDICTED = 3.0
# Nothing of the print is left in a word.
_GARBLED_WORD = 8.0
_GARBLED_GLYPH = 2.5
_DASH_OR_DITTO = 5.0
_USUAL_DASH = 1.5
_NAME_WORD = 1.0
_NOT_A_NAME = 5.0
_STRANGE_GLYPH = 2.5
_MOST_NAME_WORDS = 20
_LOWER_WORD = re.compile(r"to|[àa&]|[A-Z]?[a-z]{3,}\W?")
_AMOUNT = re.compile("[0-9][.,][0-9]{2}")
# Not `ATT`, `ce)` or `tl`, which OCR makes of numbers.
_NAME_LIKE = re.compile(
    r"\W*(?:.*[^\W\d_]{4}.*|[A-Z]?[a-z]*[a-km-su-z][a-z]*\.?|(?:[A-Z]\.)+|[a-z]['’][A-Z]\w+|[IVX]+\.?|[A-H])[,:]?"
)
_LABEL = re.compile(r"(?:[^0-9]* )?[^\W\d_][a-z]{2,}\W*|[A-Z ]{5,}\W*")
# Hours, minutes, seconds and a broken fraction.
_MOST_NUMBER_WORDS = 4
_LONGEST_NUMBER = 12
# A text with more stray glyphs has too many readings to be worth listing: patterns judge it.
_MOST_STRAYS = 2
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
    if len(word) > 1 and word.isdigit():
        return _SPECK + _SPECK_DIGIT * len(word)
    return _SPECK + sum(map(_speck_glyph, word))


@lru_cache(maxsize=1024)
def _speck_glyph(glyph: str) -> float:
    if glyph in _BLOBS:
        return _SPECK_BLOB
    return _SPECK_DIGIT if glyph in _DIGIT_SHAPES else _SPECK_LETTER if glyph.isalpha() else _SPECK_MARK


def digit_count(text: str) -> int:
    return sum(map(str.isdigit, text))


class _Glyphs(NamedTuple):
    length: int
    digits: int
    letters: int
    # Those that may be damage: not a sign, or a mark between the parts of a cell.
    marks: int


@lru_cache(maxsize=1 << 14)
def _glyphs(notation: Notation, text: str) -> _Glyphs:
    seen = notation.clean(text)
    digits, letters = digit_count(seen), sum(map(str.isalpha, seen))
    column = notation.column
    usual = min(seen.count(":") + seen.count(" "), column.traits.words - 1) + seen.startswith(("-", "+"))
    usual += seen.count(column.thousands) if column.thousands else 0
    return _Glyphs(len(seen), digits, letters, len(seen) - digits - letters - usual)


@lru_cache(maxsize=1 << 14)
def _read(notation: Notation, text: str) -> float | None:
    return notation.read(text)


@lru_cache(maxsize=1 << 14)
def readings_of(notation: Notation, text: str) -> list[Reading]:
    if (value := _read(notation, text)) is not None:
        return [Reading(value, 0.0)]
    glyphs = _glyphs(notation, text)
    return notation.readings(text) if glyphs.letters + max(glyphs.marks - 1, 0) <= _MOST_STRAYS else []


class Slot:
    """The place of one cell in a row. This kind holds a name, a date, or text that no field uses."""

    most_words = _MOST_NAME_WORDS
    # What no text can cost less than.
    floor = 0.0
    # Whether the rows around may make a number cheaper than its digits.
    predicts = False

    def __init__(self, column: Column | None, context: Context, numbered: Collection[str] = ()) -> None:
        """In a name, a number may follow any of the `numbered` words, as in `Ward 3`."""
        self.column, self._numbered = column, numbered
        self.gap, self.filled = _GAP_AND_CELL[context.filled, context.empty]

    @cached_property
    def most_digits(self) -> float:
        """How many digits the cell is expected to have at most."""
        return math.inf

    def lengths(self, text: str) -> range:
        """How much of a text may be this cell, if it runs into the next."""
        return range(0)

    def expects(self, text: str) -> bool:
        """Whether a text is undamaged, and says about what is predicted."""
        return False

    def join_cost(self, is_crowded: bool) -> float:
        """The further cost of making one cell of two numbers. A crowded row has more words than columns."""
        return 0.0

    def bound(self, text: str) -> tuple[float, bool]:
        """A quick lower bound on `cost`, and whether it is the cost itself."""
        return self.cost(text), True

    def cost(self, text: str) -> float:
        words = text.split()
        cost = _NAME_WORD * len(words) + ANY_DIGIT * digit_count(text)
        if self.column is None:
            # An unused column may start with anything.
            return cost + _NOT_A_NAME * sum(not any(map(str.isalpha, word)) for word in words[1:])
        # Numbers before a word are the label's own: `5 to 10`.
        last = max((at for at, word in enumerate(words) if _LOWER_WORD.fullmatch(word)), default=0)
        pairs = enumerate(zip(["", *words], words, strict=False))
        strange = (
            self._strangeness(before, word)
            for at, (before, word) in pairs
            if at >= last or not word.isdigit()
        )
        return cost + self.column.traits.is_name * sum(strange) + _NOT_A_NAME * (words[-1] in self._numbered)

    def _strangeness(self, before: str, word: str) -> float:
        if not any(map(str.isalpha, word)):
            if before in self._numbered and word.strip(".,:").isdigit():
                return 0.0
            return _NOT_A_NAME * (1 + (_AMOUNT.search(word) is not None))
        is_name = not before or _NAME_LIKE.fullmatch(word) or (before.isupper() and word.isalpha())
        return 0.0 if is_name else _NOT_A_NAME + _STRANGE_GLYPH * len(word)

    def value(self, text: str) -> float:
        """What to predict other rows from."""
        return math.nan


class NumberSlot(Slot):
    most_words, predicts = _MOST_NUMBER_WORDS, True

    def __init__(self, column: Column, context: Context) -> None:
        super().__init__(column, context)
        self._notation = notation_for(column)
        self._period = period_of(column)
        self._dash = _USUAL_DASH if column.dashes or context.empty else _DASH_OR_DITTO
        self._mean, spread, _ = context.estimate
        self._predicted = math.isfinite(self._mean)
        self._unit = context.unit(column)
        self._spread = spread + self._unit
        # The log of how many printed values the prediction leaves open.
        self._doubt = math.log(math.e * self._spread / self._unit) if self._predicted else math.inf
        # Nothing predicts the leading digits that a column may omit.
        self._predicted_digits = len(str(round(self._period / self._unit) - 1)) if self._period else math.inf
        self.floor = min(self._doubt, self._dash)

    @cached_property
    def _forms(self) -> list[str]:
        if not self._predicted:
            return []
        expected = round(self._mean / self._unit) * self._unit
        return list(dict.fromkeys(self._notation.forms(round(expected, 12))))

    @cached_property
    def most_digits(self) -> float:
        return max(map(digit_count, self._forms), default=math.inf)

    @cached_property
    def _patterns(self) -> list[str]:
        """The expected texts, with `#` for the digits that the prediction leaves open."""
        open_digits = round(self._doubt / ANY_DIGIT) if self._predicted else 0
        if not open_digits:
            return self._forms
        return [re.sub("[0-9]", _WILD, form[::-1], count=open_digits)[::-1] for form in self._forms]

    def lengths(self, text: str) -> range:
        sizes = [len(form) for form in self._forms]
        return range(max(min(sizes) - 1, 1), max(sizes) + 3) if sizes else range(1, _LONGEST_NUMBER)

    def expects(self, text: str) -> bool:
        value = _read(self._notation, text)
        # Under a loose prediction, the minutes alone would pass for a whole cell.
        is_telling = self._doubt < ANY_DIGIT * (digit_count(text) - 1)
        return value is not None and is_telling and abs(self._miss(value)) < _AS_PREDICTED

    def bound(self, text: str) -> tuple[float, bool]:
        value = _read(self._notation, text)
        if value is not None:
            cost = self._surprise(value, text)
            is_exact = cost <= self._doubt + COSTS.similar_digit
            return (cost if is_exact else self._doubt + COSTS.similar_digit), is_exact
        if is_blank(text) or is_ditto(text):
            return self._dash, True
        glyphs = _glyphs(self._notation, text)
        damage = COSTS.disguised_digit * glyphs.letters + COSTS.mark_changed * (glyphs.marks - 1)
        damage = max(damage, COSTS.mark_changed)
        by_curve = self._doubt + max(damage, COSTS.mark_changed * self._misfit(glyphs.length))
        by_curve += COSTS.digit_added * max(glyphs.digits - self.most_digits, 0) / 2
        by_text = _OFF_THE_CURVE + ANY_DIGIT * glyphs.digits + damage
        return min(by_curve, by_text, self._garbled(text)), False

    def cost(self, text: str) -> float:
        seen = self._notation.clean(text)
        by_pattern = (_pattern_cost(pattern, seen) for pattern in self._patterns)
        return min(self._likeliest(text).cost, self._garbled(text), *by_pattern)

    def value(self, text: str) -> float:
        value = _read(self._notation, text)
        return self._likeliest(text).value if value is None else value

    def _misfit(self, length: int) -> int:
        return min((abs(length - len(form)) for form in self._forms), default=0)

    def _garbled(self, text: str) -> float:
        return (
            math.inf
            if " " in text
            else _GARBLED_WORD + _GARBLED_GLYPH * (len(text) + self._misfit(len(text)))
        )

    def _likeliest(self, text: str) -> Reading:
        readings = readings_of(self._notation, text)
        weighed = (Reading(value, damage + self._surprise(value, text)) for value, damage in readings)
        return min(weighed, key=lambda reading: reading.cost, default=Reading(math.nan, math.inf))

    def _surprise(self, value: float, text: str) -> float:
        """Student's t with three degrees of freedom about the prediction, or else any digits at all."""
        anything = _OFF_THE_CURVE + ANY_DIGIT * digit_count(text)
        if not self._predicted:
            return anything
        miss = self._miss(value)
        leading = max(digit_count(text) - self._predicted_digits, 0)
        return min(self._doubt + 2 * math.log1p(miss * miss / 3) + ANY_DIGIT * leading, anything)

    def _miss(self, value: float) -> float:
        return wrapped(value - self._mean, self._period) / self._spread


class KeySlot(NumberSlot):
    """The first column of a table, where a label such as `Grand total` may stand among the numbers."""

    most_words = _MOST_NAME_WORDS

    def bound(self, text: str) -> tuple[float, bool]:
        if _LABEL.fullmatch(text):
            return _NOT_A_NAME + _NAME_WORD * len(text.split()), True
        return (math.inf, True) if text.count(" ") >= _MOST_NUMBER_WORDS else super().bound(text)


def slot_for(column: Column | None, context: Context, at: int, numbered: Collection[str] = ()) -> Slot:
    if column is None or column.is_text:
        return Slot(column, context, numbered)
    return NumberSlot(column, context) if at else KeySlot(column, context)
