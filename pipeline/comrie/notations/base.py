"""What every notation can do."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column, Traits
from comrie.model.finding import Status
from comrie.notations.affixes import Absence, AffixKeys, affixes_of
from comrie.notations.conventions import Conventions, Look, look_of
from comrie.notations.glyphs import USUAL, Confusions, plain_edits
from comrie.notations.marks import is_word

_REMEMBERED = 4096
# Runs of letters that are no words: 1,OOO and TSS.
_DIGITS_IN_LETTERS = re.compile(r"(?=.*[0-9])[-+0-9.,: OoIl]+|[-+0-9.,: BGSTZl]+")
# Shares of a column's cells, for detection.
MAJORITY, LARGE_MAJORITY = 0.6, 0.85


class Reading(NamedTuple):
    """A value that a text may stand for. `cost` is minus the log of the chance of that damage."""

    value: float
    cost: float


@dataclass(frozen=True)
class ColumnSample:
    """What a notation is detected from: a column's texts in the order of their series, and its context."""

    texts: Sequence[str]
    conventions: Conventions
    heading: str
    # Given values and their unit: whether they are plainly smooth, and whether to the last digit.
    runs_smoothly: Callable[[Floats, float], bool]
    is_exact: Callable[[Floats, float], bool]

    @cached_property
    def printed(self) -> list[str]:
        """The texts that are neither blank, nor dittos, nor signs such as `*` that stand for a number."""
        return [text for text in self.texts if look_of(text)]

    @cached_property
    def figures(self) -> list[str]:
        return [text for text in self.printed if look_of(text) >= Look.FIGURE]

    @cached_property
    def is_simple(self) -> bool:
        """Whether it has numbers, and none with more than commas, a point and a minus."""
        return set(map(look_of, self.printed)) == {Look.SIMPLE}


class Amount(NamedTuple):
    """Printed columns that hold one amount: an unnamed column for each unit's part, and one for the whole."""

    places: range
    parts: dict[str, Column]
    whole: Column
    heading: str


def unnamed(**keys: Any) -> Column:
    return Column(name="unnamed", **keys)


class Detectable(Traits, ABC):
    # Notations are tried in this order, so one that reads only special texts has a low rank.
    rank = 0

    @classmethod
    def detect(cls, sample: ColumnSample) -> Column | None:
        """An unnamed column that reads the sample, if the sample is in this notation."""
        return None

    @classmethod
    def joined(cls, headings: Sequence[str], left: list[str], right: list[str], spaced: bool) -> list[str]:
        """Two printed columns as one, if they are parts of one number. `headings` starts at the left one."""
        return []

    @classmethod
    def amounts(cls, samples: Sequence[ColumnSample], columns: Sequence[Column]) -> Iterator[Amount]:
        """The amounts among a table's columns whose parts stay fields of their own."""
        yield from ()


class Notation(Detectable):
    """A way of printing numbers."""

    Options: ClassVar[type[AffixKeys]] = AffixKeys

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self.affixes = affixes_of(self.options, column.suffix, column.brackets, self.is_plain)
        # One cell's candidates are priced, and then explained, several times over.
        self._compared = lru_cache(maxsize=_REMEMBERED)(self._near_forms)

    @abstractmethod
    def read(self, text: str) -> float | None:
        """The value of an undamaged text, else None."""

    @abstractmethod
    def readings(self, text: str) -> list[Reading]:
        """What a text may say with none of its legible digits changed, cheapest first."""

    @abstractmethod
    def format(self, value: float) -> str:
        """The value as the column prints it in full."""

    def shown(self, value: float) -> str:
        """The value as a finding quotes it."""
        return self.format(value)

    def carries(self, texts: Sequence[str]) -> Iterator[dict[str, Any]]:
        """Keys for each way in which these texts may leave out their leading digits."""
        yield from ()

    def read_all(self, texts: Sequence[str]) -> Floats:
        """`read` for a whole column, with NaN for None."""
        return np.array([self.read(text) for text in texts], dtype=float)

    def literal(self, text: str) -> float | None:
        """What a text says as it stands, even if the column never prints it so: `239` among tenths."""
        return self.read(text)

    def resolution(self, text: str = "") -> float:
        """One unit of the last printed digit: the column's, or where that varies, this text's."""
        return 10.0 ** -(self.column.decimals or 0)

    def forms(self, value: float) -> list[str]:
        """Every way in which the column may print a value."""
        return [self.format(value)]

    def is_short(self, text: str) -> bool:
        """Whether a text leaves its leading digits to the cell above."""
        return False

    def leaves_lead(self, value: float, text: str) -> bool:
        """Whether a damaged text, taken as this value, is a short one."""
        return 0 <= value < (self.column.carry or 0) and self.is_short(self.as_printed(value, text)[0])

    def clean(self, text: str) -> str:
        """The text without what is no part of the number: markup, marks, currency and suffix."""
        return self.affixes.strip(text).number

    def absence(self, text: str) -> Absence | None:
        """Why a cell has no value; None for a text that is, or may have been, a number."""
        return self.affixes.absence(text)

    def mark(self, text: str) -> str:
        """The footnote marks and the like that are printed with a number, or in its place."""
        return self.affixes.strip(text).mark

    def may_stand(self, text: str) -> bool:
        """Whether a reading of this text may be published. One of a word may only be proposed."""
        seen = self.clean(text)
        return not is_word(seen) or _DIGITS_IN_LETTERS.fullmatch(seen) is not None

    def misread_cost(self, value: float, text: str, confusions: Confusions = USUAL) -> float:
        """Minus the log of the chance that OCR makes `text` of a cell that holds `value`."""
        forms, seen = self._compared(value, text)
        return min([confusions.cost(form, seen) for form in forms])

    def as_printed(self, value: float, text: str) -> tuple[str, str]:
        """The form of a value that a text most resembles, and the text as it is compared with that."""
        forms, seen = self._compared(value, text)
        return forms[0] if len(forms) == 1 else min(forms, key=lambda form: USUAL.cost(form, seen)), seen

    def _near_forms(self, value: float, text: str) -> tuple[list[str], str]:
        forms, seen = self.forms(value), self.clean(text)
        if len(forms) == 1 or len(seen) < 4:
            return forms, seen
        # A form that differs in a digit or two spares the dearer comparison with the rest.
        return [form for form in forms if _differs_in_digits(form, seen)] or forms, seen


def _differs_in_digits(form: str, seen: str) -> bool:
    edits = plain_edits(form, seen)
    return edits is not None and all((was + now).isdigit() for was, now in edits)


class TextReading(NamedTuple):
    """A name or date as published (None if withheld), and for a withheld one the likeliest texts."""

    text: str | None
    status: Status
    repairs: tuple[str, ...] = ()
    evidence: str = ""


class TextNotation(Detectable):
    """A way of printing names or dates."""

    is_text = True

    def typed(self, text: str) -> str:
        """What a curator gives for a cell, as it is published. Raises ValueError with the cause."""
        return text

    @abstractmethod
    def read_column(self, texts: Sequence[str]) -> list[TextReading]:
        """Read a column in row order, so that a ditto can repeat what stands above it."""
