"""Numbers in sixtieths: m:ss and h:mm:ss as seconds, degrees with minutes and seconds as degrees."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.affixes import AffixKeys
from comrie.notations.base import LARGE_MAJORITY, MAJORITY, ColumnSample, Reading, unnamed
from comrie.notations.decorations import decorations
from comrie.notations.error_model import COSTS
from comrie.notations.figures import Figures
from comrie.notations.glyphs import DIGITS
from comrie.notations.marks import share
from comrie.notations.parsing import values_of

_TIME_MARKS = re.compile(r"(?<=[0-9])(?: *(?::|[hm](?= *[0-9])|s$) *)+|(?<=[^ .,]) +")
# The parts may be printed in columns of their own, and then the text has the file's delimiter in it.
_NEXT_COLUMN = re.compile(r"(?<=[0-9]) *(?:[|│&;]|</t[dh]>\s*<t[dh][^<>]*>) *(?=[0-9])")
_IN_CSV = re.compile(r"[-+]?[0-9]+(?:,[0-5]?[0-9])+(?:\.[0-9]+)?")
_ANGLE_MARKS = re.compile(r"(?<=[0-9])(?: *[:°º′″'’\"”] *)+| +")

_SECONDS = r"[0-5]?[0-9](?:[.,·](?P<decimals>[0-9]+))?"
_FIRST = "[-+]?[0-9]{1,4}"
# A notation, its number of parts, and a cell that has them all.
_IN_FULL = (
    ("degrees", 3, rf"{_FIRST} ?[°º] ?[0-5]?[0-9](?: ?[′'’] ?| ){_SECONDS} ?(?:[″\"”]|''|′′)?"),
    ("degrees", 2, rf"{_FIRST} ?[°º](?: |(?=.*[′'’.])){_SECONDS} ?[′'’]?"),
    ("hours", 2, rf"{_FIRST}(?::| ?h ?| )[0-5][0-9](?::| ?m ?| )(?=[0-9]{{2}}){_SECONDS} ?s?"),
    ("minutes", 2, rf"{_FIRST}(?::(?=[0-9]{{2}})| ?m ?| (?=[0-9]{{2}}(?![0-9])|[0-9][.,·])){_SECONDS} ?s?"),
)
_PARTED = re.compile("[0-9] ?[:°ºhm ] ?[0-9]")
_UNPADDED = re.compile("(?<=:)[0-9](?![0-9])")
_SHORT = re.compile(rf"{_SECONDS} ?[′'’]?")
_LEAST_MARKED = 0.3
# Two lengths of fraction are rivals if each has this share of a column, and they change places this often.
_RIVAL, _MINGLED = 0.15, 5
# With this many different two-digit endings all under 60, they are no hundredths.
_ENDINGS_TO_TELL = 12

_PART = re.compile(r"[0-5]?[0-9](?:[.,·][0-9]+)?")
_WHOLE = re.compile(r"[-+]?[0-9]{1,3}(?::[0-5][0-9])?")
_ONE_FIGURE = re.compile(r"[0-9](?![0-9])")
_UNIT_PAIRS = re.compile(
    r"(?:.*\b(?:m|min)\.?\|.*\b(?:s|sec|seg)|.*(?:°|\bdeg)\.?\|.*(?:[′'’]|\bmin)|.*[′'’]\|.*[″\"”]"
    r")\.?",
    re.IGNORECASE,
)
_CLOCK = re.compile(r".*\bh\.?\|.*\b(?:m|min)\.?\|.*\b(?:s|sec)\.?", re.IGNORECASE)
_ANGLE_HEADING = re.compile(r"[°′]|\bdeg", re.IGNORECASE)
# Days and months are padded and under 60 too.
_HIGH_PART = 40


class Sexagesimal(Figures, names=("minutes", "hours", "degrees")):
    rank = 2

    class Options(AffixKeys):
        # In a `degrees` cell: 2 for degrees and minutes, 3 with seconds.
        parts: Literal[2, 3] = 2
        # Every part after the first has two digits, so one with a single digit has lost the other.
        padded: bool = False

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self._is_angle = column.notation == "degrees"
        self.words = {"minutes": 2, "hours": 3}.get(column.notation, self.options.parts)
        self.unit = "deg" if self._is_angle else "s"
        # How many of the last part make one published unit.
        self._per_unit = 60 ** (self.words - 1) if self._is_angle else 1
        # Reading one text cleans it several times, and so does pricing each of its candidates.
        self._cleaned = lru_cache(maxsize=2048)(self._clean)
        self._number = re.compile(
            rf"([-+]?)((?:[0-9]{{1,4}}:){{0,{self.words - 1}}})([0-9]{{1,6}})"
            rf"(?:[.·{re.escape(column.point)}]([0-9]{{1,12}}))?"
        )

    @classmethod
    def detect(cls, sample: ColumnSample) -> Column | None:
        """Many cells must be in full, or a few while the rest print only their last part."""
        if not any(map(_PARTED.search, sample.figures)):
            return None
        keys, texts = decorations(sample, is_plain=False, suffixed=False)
        for name, parts, pattern in _IN_FULL:
            if not (full := list(filter(None, map(re.compile(pattern).fullmatch, texts)))):
                continue
            usual = Counter(len(match["decimals"] or "") for match in full).most_common(1)[0][0]
            short = sum(len(m["decimals"] or "") == usual for m in map(_SHORT.fullmatch, texts) if m)
            with_short = len(full) + short > (MAJORITY if len(full) > 2 else LARGE_MAJORITY) * len(texts)
            is_marked = usual > 0 or not all(match[0].replace(" ", "").isdigit() for match in full)
            if len(full) > (_LEAST_MARKED if is_marked else MAJORITY) * len(texts) or (
                is_marked and with_short
            ):
                style = {"notation": name, "point": sample.conventions.point} | (
                    {"parts": 3} if parts == 3 else {}
                )
                keys |= {"padded": True} if name == "hours" else {}
                return unnamed(**keys, **style, decimals=_last_decimals(style, full, usual, sample))
        return unnamed(**keys, notation="degrees", decimals=0) if _are_minutes_of_arc(texts, sample) else None

    @classmethod
    def joined(cls, headings: Sequence[str], left: list[str], right: list[str], spaced: bool) -> list[str]:
        # A 1 alone is often read as a letter, so only cells with digits count.
        wholes, parts = ([text for text in texts if any(map(str.isdigit, text))] for texts in (left, right))
        if share(_WHOLE, wholes) < LARGE_MAJORITY or share(_PART, parts) < LARGE_MAJORITY:
            return []
        # There is no notation for hours and minutes alone.
        is_headed = _UNIT_PAIRS.fullmatch("|".join(headings[:2])) or _CLOCK.fullmatch("|".join(headings[:3]))
        fits = is_headed or _turns_over(left, right) or (spaced and _is_padded(right))
        return list(map(_joined, left, right)) if fits else []

    def under(self, heading: str) -> Column:
        """`12 30` is a time, unless its heading speaks of degrees."""
        if self._is_angle or not _ANGLE_HEADING.search(heading):
            return self.column
        keys = {"notation": "degrees", "carry": self.column.carry and 1.0}
        return self.column.model_copy(
            update=keys | ({"parts": 3, "padded": False} if self.words == 3 else {})
        )

    def carries(self, texts: Sequence[str]) -> Iterator[dict[str, Any]]:
        yield {"carry": 1.0 if self._is_angle else 60.0}

    def describe(self) -> dict[str, Any]:
        marks = "°′″"[: self.words] if self._is_angle else ":" * (self.words - 1)
        return {"radices": [60] * (self.words - 1), "marks": list(marks), "perUnit": self._per_unit}

    def shown(self, value: float) -> str:
        if self.column.notation != "minutes":
            return self.format(value)
        return f"{self.format(value)} ({value:.12g} s)" if abs(value) >= 60 else f"{value:.12g} s"

    def clean(self, text: str) -> str:
        return self._cleaned(text)

    def _clean(self, text: str) -> str:
        marks = _ANGLE_MARKS if self._is_angle else _TIME_MARKS
        cleaned = marks.sub(":", super().clean(self._without_delimiters(text))).removesuffix(":")
        if self._is_angle and "°" in text:
            # Whole degrees are printed without their minutes.
            cleaned += ":00" * (self.words - 1 - cleaned.count(":"))
        return cleaned

    def _without_delimiters(self, text: str) -> str:
        # A lone comma is more likely damage.
        if ("." in text or self.words == 3) and text.count(",") == self.words - 1 and _IN_CSV.fullmatch(text):
            return text.replace(",", " ")
        return _NEXT_COLUMN.sub(" ", text)

    def _split(self, text: str) -> tuple[str, list[int], str] | None:
        if not (match := self._number.fullmatch(self.clean(text))):
            return None
        parts = [int(part) for part in (match[2] + match[3]).split(":")]
        return match[1], parts, match[4] or ""

    def _value(self, parts: list[int], fraction: str) -> float:
        whole = sum(part * 60**power for power, part in enumerate(reversed(parts)))
        return float(f"{whole}.{fraction}0") / self._per_unit

    def literal(self, text: str) -> float | None:
        if (split := self._split(text)) is None:
            return None
        return self._value(*split[1:]) * (-1 if split[0] == "-" else 1) + 0.0

    def read(self, text: str) -> float | None:
        if (split := self._split(text)) is None:
            return None
        # Parts in columns of their own need no padding.
        if (
            self.options.padded
            and _UNPADDED.search(self.clean(text))
            and self._without_delimiters(text) == text
        ):
            return None
        _, parts, fraction = split
        sixtieths = parts[1:] if len(parts) == self.words else parts
        complete = len(parts) == self.words or self.words == 2 or self.column.carry
        precise = self.column.decimals in (None, len(fraction)) or self.clean(text) == "0"
        return self.literal(text) if complete and precise and all(part < 60 for part in sixtieths) else None

    def readings(self, text: str) -> list[Reading]:
        seen = self.clean(text)
        if not self.options.padded or not (short := _UNPADDED.search(seen)) or self._split(text) is None:
            return super().readings(text)
        whole = (seen[:at] + digit + seen[at:] for at in short.span() for digit in DIGITS)
        values = {value for each in whole if (value := self.read(each)) is not None}
        return [Reading(value, COSTS.digit_lost) for value in sorted(values)] or super().readings(text)

    def resolution(self, text: str = "") -> float:
        decimals = self.column.decimals
        if decimals is None:
            decimals = len(split[2]) if (split := self._split(text)) else 0
        return 10.0**-decimals / self._per_unit

    def is_short(self, text: str) -> bool:
        split = self._split(text)
        return bool(
            self.column.carry and split and len(split[1]) < self.words and self.read(text) is not None
        )

    def magnitudes(self, digits: str, marks: tuple[int, ...]) -> Iterator[float]:
        decimals = self.column.decimals
        tails = {0, *(len(digits) - mark for mark in marks[-1:])} if decimals is None else {decimals}
        for tail in tails:
            whole, fraction = digits[: len(digits) - tail], digits[len(digits) - tail :]
            if len(digits) <= tail:
                if not int(digits):
                    yield 0.0
                continue
            # The last part has two digits, or one where the print drops its zero: `1 3.8`.
            for width in (2, 1) if self.words == 2 else (2,):
                lead, parts = whole[:-width], [int(whole[-width:])]
                if self.words == 3 and lead:
                    lead, parts = lead[:-2], [int(lead[-2:]), *parts]
                if all(part < 60 for part in parts):
                    yield self._value([int(lead or 0), *parts], fraction)

    def _fields(self, value: float) -> tuple[list[int], str]:
        decimals = self.column.decimals
        last = f"{abs(value) * self._per_unit:.{6 if decimals is None else decimals}f}"
        whole, _, fraction = (last.rstrip("0") if decimals is None else last).partition(".")
        parts = [int(whole)]
        for _step in range(self.words - 1):
            parts[:1] = divmod(parts[0], 60)
        return parts, (self.column.point + fraction if fraction else "")

    def _colons(self, parts: list[int], fraction: str) -> str:
        return ":".join([str(parts[0]), *(f"{part:02d}" for part in parts[1:])]) + fraction

    def format(self, value: float) -> str:
        text = self._colons(*self._fields(value))
        if self._is_angle:
            text = "".join(part + mark for part, mark in zip(text.split(":"), "°′″", strict=False))
        return self.sign(value) + text

    def forms(self, value: float) -> list[str]:
        parts, fraction = self._fields(value)
        forms = [self._colons(parts, fraction)]
        if parts[0] < 10:
            forms.append("0" + forms[0])
        if self.words == 2 and parts[1] < 10:
            forms.append(f"{parts[0]}:{parts[1]}{fraction}")
        if self.column.carry or (self.words == 2 and not parts[0]):
            short = self._colons(parts[1:], fraction)
            forms += [short, "0" + short] if parts[1] < 10 else [short]
        return [self.sign(value) + form for form in forms]


def _last_decimals(
    style: dict[str, Any], full: list[re.Match[str]], usual: int, sample: ColumnSample
) -> int | None:
    """OCR may add a digit to half of a column. Unlike a printed one, it follows no curve."""
    lengths = np.array([len(match["decimals"] or "") for match in full])
    common = [length for length in np.unique(lengths).tolist() if np.mean(lengths == length) >= _RIVAL]
    if len(common) == 2 and common[0] and np.count_nonzero(np.diff(lengths)) >= _MINGLED:
        longer = notation_for(unnamed(**style, decimals=common[1]))
        return common[sample.is_exact(longer.read_all([match[0] for match in full]), longer.resolution())]
    return usual if np.mean(lengths == usual) >= MAJORITY else None


def _are_minutes_of_arc(texts: Sequence[str], sample: ColumnSample) -> bool:
    """Whether 19°51 is 19° 51′. If not, the degree sign stands for the point."""
    endings = [match[1] for text in texts if (match := re.fullmatch("[-+]?[0-9]*°([0-9]+)", text))]
    minutes = [ending for ending in endings if re.fullmatch("[0-5][0-9]", ending)]
    marked = sum(not text.isdigit() for text in texts)
    if len(endings) <= MAJORITY * max(marked, len(texts) / 2) or len(minutes) < LARGE_MAJORITY * len(endings):
        return False
    hundredths = values_of(unnamed(point="°", decimals=2), texts)
    if len(set(minutes)) >= _ENDINGS_TO_TELL or not sample.runs_smoothly(hundredths, 0.01):
        return True
    angles = values_of(unnamed(notation="degrees", decimals=0), texts)
    return bool(np.nansum(np.abs(np.diff(angles, 2))) < np.nansum(np.abs(np.diff(hundredths, 2))))


def _joined(left: str, right: str) -> str:
    """A colon leaves no doubt of the notation. The left part may be printed only when it changes."""
    return f"{left}:{'0' * bool(_ONE_FIGURE.match(right))}{right}" if left and right else left + right


def _is_padded(texts: Sequence[str]) -> bool:
    wholes = [match[0] for text in texts if (match := re.match("[0-9]+", text))]
    padded = sum(len(whole) == 2 and whole < "10" for whole in wholes)
    is_high = sum(int(whole) >= _HIGH_PART for whole in wholes if len(whole) == 2) >= 2
    return is_high and padded >= 2 and padded > 4 * sum(len(whole) == 1 for whole in wholes)


def _turns_over(left: Sequence[str], right: Sequence[str]) -> bool:
    """Whether the right column jumps by 60 just where the left one moves on, so that their sum is even."""
    plain = notation_for(unnamed(point=","))
    leads, parts = plain.read_all([text.rpartition(":")[2] for text in left]), plain.read_all(right)
    moves, steps = np.diff(leads), np.diff(parts)
    together = 60 * moves + steps
    turns = np.flatnonzero((moves[1:] != moves[:-1]) & np.isfinite(together[1:] + together[:-1]))
    even = np.abs(together[turns + 1] - together[turns]) <= 10
    return (
        len(turns) >= 4 and bool(even.mean() >= LARGE_MAJORITY) and bool(np.nanmax(parts) >= _HIGH_PART - 10)
    )
