"""Dates with the month in words, such as `Sept. 8,1948`, or in figures. They are published as ISO text."""

import datetime
import itertools
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from comrie.model.column import Column
from comrie.model.finding import Status
from comrie.notations.base import MAJORITY, ColumnSample, TextNotation, TextReading, unnamed
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import DIGITS, LOOKS_LIKE, USUAL
from comrie.notations.marks import is_blank, is_ditto, plain, share

# Not the `calendar` module's names, which follow the locale.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_SPELLINGS = {"sept": 9} | {
    spelling: number for number, name in enumerate(_MONTHS, 1) for spelling in (name, name[:3])
}
_WORD = re.compile(r"[^\s.,;:/-]+")
_DATE = re.compile(r"(?=.*[0-9]{4})(?:.*[^\W\d_]{3}.*|[0-9]+[-/.][0-9]+[-/.][0-9]+)")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b")
_FUSED_DAY = re.compile(r"(?<=[^\W\d]{3})(?=[0-9])")
_USUAL_FORM = re.compile(r"[0-9A-Za-z]+(?:(?:\.? |[./-]|\.?, ?)[0-9A-Za-z]+){2}\.?")
# Where the year, the month and the day stand among the three words.
_ORDERS = ((2, 0, 1), (2, 1, 0), (0, 1, 2))
_LONGEST_WORD = 12
_MOST_REPAIRS = 4

# Year, month and day, which need not make a date.
_Parts = tuple[int, int, int]


class Dates(TextNotation, names=("date",)):
    is_calendar, unit, rank = True, "days", -2

    @classmethod
    def detect(cls, sample: ColumnSample) -> Column | None:
        texts = sample.printed
        if share(_DATE, texts) > MAJORITY and sum(bool(_read(t).text) for t in texts) > MAJORITY * len(texts):
            return unnamed(notation="date")
        return None

    def describe(self) -> dict[str, Any]:
        return {"pattern": r"^\d{4}-\d\d-\d\d$", "example": "a date such as 1942-04-03"}

    def typed(self, text: str) -> str:
        try:
            return datetime.date.fromisoformat(text).isoformat()
        except ValueError:
            raise ValueError(f"{text!r} is not a date such as 1942-04-03") from None

    def read_column(self, texts: Sequence[str]) -> list[TextReading]:
        readings: list[TextReading] = []
        for text in texts:
            readings.append(readings[-1] if readings and is_ditto(text) else _read(text))
        return readings


@lru_cache(maxsize=65536)
def _read(text: str) -> TextReading:
    if is_blank(text):
        return TextReading(None, Status.BLANK)
    seen = " ".join(plain(text).split())
    words = _WORD.findall(_FUSED_DAY.sub(" ", _ORDINAL.sub("", seen)))
    candidates = _candidates(words)
    dates = sorted({date for parts in candidates if (date := _iso(parts))})
    if len(dates) == 1:
        legible = all(word.isdigit() or word.lower() in _SPELLINGS for word in words)
        return TextReading(
            dates[0], Status.OK if legible and _USUAL_FORM.fullmatch(seen) else Status.NORMALIZED
        )
    if dates:
        repairs = tuple(dates[:_MOST_REPAIRS])
        return TextReading(None, Status.LOST, repairs, f"The text may say {' or '.join(repairs)}.")
    if candidates:
        year, month, day = candidates[0]
        evidence = f"There is no day {day} in {_MONTHS[month - 1].title()} {year}."
        return TextReading(None, Status.SUSPECT, _other_days(candidates[0]), evidence)
    return TextReading(None, Status.LOST, evidence="No day, month and four-digit year can be read.")


def _candidates(words: list[str]) -> list[_Parts]:
    if len(words) != 3 or max(map(len, words)) > _LONGEST_WORD:
        return []
    return [
        parts
        for year, month, day in _ORDERS
        for parts in itertools.product(
            _numbers(words[year], (4,)), _months(words[month]), _numbers(words[day], (1, 2))
        )
    ]


def _numbers(word: str, lengths: tuple[int, ...]) -> list[int]:
    """A word in figures, of which one may be in disguise."""
    if len(word) not in lengths or sum(glyph not in DIGITS for glyph in word) > 1:
        return []
    options = [glyph if glyph in DIGITS else LOOKS_LIKE.get(glyph, "") for glyph in word]
    return [int("".join(digits)) for digits in itertools.product(*options)]


def _months(word: str) -> list[int]:
    """The month that a word names, or else every month that is one slip away from it."""
    if word.isascii() and word.isdigit():
        return [int(word)] if 1 <= int(word) <= len(_MONTHS) else []
    bare = "".join(c for c in unicodedata.normalize("NFD", word.lower()) if not unicodedata.combining(c))
    if bare in _SPELLINGS:
        return [_SPELLINGS[bare]]
    near = {
        number for spelling, number in _SPELLINGS.items() if USUAL.cost(spelling, bare) <= COSTS.unrelated
    }
    return sorted(near) if len(bare) > 1 else []


def _iso(parts: _Parts) -> str | None:
    try:
        return datetime.date(*parts).isoformat()
    except ValueError:
        return None


def _other_days(parts: _Parts) -> tuple[str, ...]:
    """The days of the month that are one slip from an impossible day, likeliest first."""
    year, month, seen = parts
    costs = {day: USUAL.cost(str(day), str(seen)) for day in range(1, 32)}
    days = sorted((day for day in costs if costs[day] <= COSTS.unrelated), key=costs.__getitem__)
    return tuple(date for day in days if (date := _iso((year, month, day))))[:_MOST_REPAIRS]
