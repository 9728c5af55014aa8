"""What every notation can do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.model.finding import Status
from comrie.notation.glyphs import USUAL, Confusions, plain_edits
from comrie.notation.marks import plain


class Reading(NamedTuple):
    """A value that a text may stand for. `cost` is minus the log of the chance of that damage."""

    value: float
    cost: float


class Notation(ABC):
    """A way of printing numbers."""

    def __init__(self, column: Column) -> None:
        self.column = column

    @abstractmethod
    def read(self, text: str) -> float | None:
        """The value of an undamaged text, else None."""

    @abstractmethod
    def readings(self, text: str) -> list[Reading]:
        """What a text may say with none of its legible digits changed, cheapest first."""

    @abstractmethod
    def format(self, value: float) -> str:
        """The value as the column prints it in full."""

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
        """Whether a text leaves its leading figures to be carried from above."""
        return False

    def leaves_lead(self, value: float, text: str) -> bool:
        """Whether a damaged text, taken as this value, is a short one."""
        return 0 <= value < (self.column.carry or 0) and self.is_short(self.as_printed(value, text)[0])

    def clean(self, text: str) -> str:
        """The text without what is no part of the number: markup, declared parentheses and suffix."""
        text = plain(text)
        if self.column.brackets and text.startswith("(") and text.endswith(")"):
            text = text[1:-1].strip()
        if text[1:2] == " " and text[0] in "+-":
            text = text[0] + text[1:].lstrip()
        return text.removesuffix(self.column.suffix).rstrip()

    def misread_cost(self, value: float, text: str, confusions: Confusions = USUAL) -> float:
        """Minus the log of the chance that OCR makes `text` of a cell that holds `value`."""
        seen = self.clean(text)
        return min(confusions.cost(form, seen) for form in self._near_forms(value, seen))

    def as_printed(self, value: float, text: str) -> tuple[str, str]:
        """The form of a value that a text most resembles, and the text as it is compared with that."""
        seen = self.clean(text)
        return min(self._near_forms(value, seen), key=lambda form: USUAL.cost(form, seen)), seen

    def _near_forms(self, value: float, seen: str) -> list[str]:
        forms = self.forms(value)
        if len(forms) == 1 or len(seen) < 4:
            return forms
        # A form that differs in a digit or two spares the dearer comparison with the rest.
        return [form for form in forms if _differs_in_digits(form, seen)] or forms


def _differs_in_digits(form: str, seen: str) -> bool:
    edits = plain_edits(form, seen)
    return edits is not None and all((was + now).isdigit() for was, now in edits)


class TextReading(NamedTuple):
    """A name or date as published (None if withheld), and for a withheld one the likeliest texts."""

    text: str | None
    status: Status
    repairs: tuple[str, ...] = ()
    evidence: str = ""


class TextNotation(ABC):
    """A way of printing names or dates."""

    def __init__(self, column: Column) -> None:
        self.column = column

    @abstractmethod
    def read_column(self, texts: Sequence[str]) -> list[TextReading]:
        """Read a column in row order, so that a ditto can repeat what stands above it."""
