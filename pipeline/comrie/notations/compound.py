"""Amounts in several units with any radices: £ s. d., tons cwt. qrs.

Each printed part is a field of its own, even where the parts share a cell, and a derived column is the whole.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.affixes import Absence, AffixKeys
from comrie.notations.base import MAJORITY, Amount, ColumnSample, Notation, Reading, unnamed
from comrie.notations.glyphs import USUAL, Confusions
from comrie.notations.marks import is_blank, plain, share


class Unit(NamedTuple):
    name: str
    symbol: str
    # How many make the unit before it, and how else it is written or misread.
    radix: int = 0
    others: str = ""


def _system(*units: tuple[Any, ...]) -> tuple[Unit, ...]:
    return tuple(Unit(*unit) for unit in units)


_STERLING = _system(("pounds", "£", 0, "l|&"), ("shillings", "s", 20, "ss|sh"), ("pence", "d", 12, "da|dd"))
_WEIGHT = _system(
    ("tons", "tons", 0, "t"),
    ("cwt", "cwt", 20, "c"),
    ("qrs", "qrs", 4, "q|qr"),
    ("lbs", "lbs", 28, "lb"),
    ("oz", "oz", 16),
)
_AREA = _system(("acres", "a", 0, "ac"), ("roods", "r", 4), ("perches", "p", 40, "poles"))
# Any run of two or more units of a system is detected.
_SYSTEMS = (
    _STERLING,
    _WEIGHT,
    _AREA,
    _system(("rupees", "Rs", 0), ("annas", "a", 16, "as"), ("pies", "p", 12)),
    _system(("dollars", "$"), ("cents", "c", 100, "cts|¢")),
    _system(("stones", "st"), ("lbs", "lbs", 14, "lb")),
    _system(("oz", "oz"), ("dwt", "dwt", 20), ("grains", "gr", 24, "grs")),
    _system(("miles", "m", 0, "mi"), ("furlongs", "fur", 8, "f"), ("chains", "ch", 10, "chs")),
    _system(("miles", "m", 0, "mi"), ("chains", "ch", 80, "chs")),
    _system(("yards", "yds", 0, "yd"), ("feet", "ft", 3), ("inches", "in", 12, "ins")),
    _system(("quarters", "qrs", 0, "qr"), ("bushels", "bus", 8, "bu|bush"), ("pecks", "pks", 4, "pk")),
    _system(("gallons", "gal", 0, "gals|galls"), ("quarts", "qts", 4, "qt"), ("pints", "pts", 2, "pt")),
)
_RUNS = sorted(
    (units[a:b] for units in _SYSTEMS for a in range(len(units)) for b in range(a + 2, len(units) + 1)),
    key=lambda run: -len(run),
)
# With no units printed, values that keep under these radices are telling enough, in this many rows.
_TOLD_BY_VALUES = (_STERLING, _WEIGHT[:3], _WEIGHT[1:4], _AREA)
# The letters of a heading that may be a misread unit: beside a legible one, and with none.
_LONGEST_MISREAD_UNIT, _LONGEST_JUNK = 4, 2
_FEWEST_ROWS, _ROWS_READ = 8, 60
# Shares of a column's cells: those under their radix, and those that have several parts.
_LEAST_UNDER, _LEAST_IN_PARTS = 0.8, 1 / 3
_WORD = re.compile(r"\0[0-9]|[^\s/:.·-]+|(?<![0-9])-|-(?![0-9])")
_LETTERS = re.compile(r"[^\W\d_]+|[£$&¢]")
_LEGIBLE = re.compile(r"([0-9]{1,6})\D{0,6}")
_SEVERAL_PARTS = re.compile(r".*[0-9](?:[^0-9,]+[0-9]{1,2}\D+[0-9]| ?[a-z]+\.? ?[0-9]|[ /][0-9-]).*")
_SPACED_PARTS = re.compile(r"[0-9,]+(?: +[0-9]{1,2}){2}")
_LONGEST = 60


class Compound(Notation, names=("compound",)):
    class Options(AffixKeys):
        # On the whole: its parts from the largest, and how many of each later one make the one before.
        of: tuple[str, ...] = Field(default=(), max_length=9)
        radices: tuple[Annotated[int, Field(ge=2, le=10**6)], ...] = ()
        # The units as printed, if they are.
        symbols: tuple[Annotated[str, Field(min_length=1)], ...] = ()
        # The parts are printed in one cell, and the last may have a fraction.
        together: bool = False
        fractions: bool = False
        # On a part, filled in from its whole: its place, from 1.
        part: int = Field(default=0, ge=0)

    def __init__(self, column: Column) -> None:
        super().__init__(column)
        radices, self._at = self.options.radices, self.options.part - 1
        self._weights = [math.prod(radices[at:]) for at in range(len(radices) + 1)]
        self._limit = radices[self._at - 1] if 0 < self._at <= len(radices) else math.inf
        self._has_fraction = self.options.fractions and self._at == len(radices)
        self.radix = 0 if self.options.together or math.isinf(self._limit) else int(self._limit)
        self.is_plain = self._at >= 0 and not self._has_fraction
        self.parts = tuple(zip(self.options.of, self._weights, strict=False))

    @cached_property
    def _number(self) -> Notation:
        """How this part is printed, once it is cut out."""
        keys = {"notation": "fraction"} if self._has_fraction else {"decimals": self.column.decimals}
        return notation_for(self.column.model_copy(update={"notation": "decimal", **keys}))

    def completed(self, columns: tuple[Column, ...]) -> tuple[Column, ...]:
        """The whole tells its parts what they are, and is derived from them."""
        whole, options = self.column, self.options
        if options.part:
            return columns
        if len(options.of) < 2 or len(options.radices) != len(options.of) - 1:
            raise ValueError(
                f"{whole.name!r} needs `of`, its parts, and in `radices` one for each but the first"
            )
        if set(options.of) & {column.name for column in columns if column.derive or column is whole}:
            raise ValueError(f"the parts of {whole.name!r} must be printed columns")
        if len(options.symbols) not in (0, len(options.of)):
            raise ValueError(f"{whole.name!r} needs one of its `symbols` for each part")
        shared = options.model_dump(
            include={"radices", "symbols", "together", "fractions"}, exclude_defaults=True
        )
        terms = (f"{name} / {self._weights[0] // weight}".removesuffix(" / 1") for name, weight in self.parts)
        changes: dict[str, dict[str, Any]] = {whole.name: {"derive": " + ".join(terms)}}
        for column in (column for column in columns if column.name in options.of):
            part = options.of.index(column.name) + 1
            decimals = None if options.fractions and part == len(options.of) else column.decimals or 0
            changes[column.name] = shared | {"notation": "compound", "part": part, "decimals": decimals}
        return tuple(column.model_copy(update=changes.get(column.name)) for column in columns)

    def _own(self, text: str) -> str | None:
        """This part's text: empty if it is left out, and None if the parts cannot be told apart."""
        if text.isdigit() and not self.options.together:
            return text
        count, seen = len(self._weights), self.affixes.strip(text).number
        if not self.options.together:
            marked = _marked(seen, self.options.symbols)
            bare = re.sub(f" ?\0{self._at}\\.? ?", "", marked)
            return None if "\0" in bare else bare
        parts = _cut(seen.removeprefix("-"), self.options.symbols, count)
        own = None if parts is None else parts[self._at]
        return "-" + own if own and seen.startswith("-") else own

    def absence(self, text: str) -> Absence | None:
        return super().absence(text) or (Absence.NIL if self._at >= 0 and self._own(text) == "" else None)

    def clean(self, text: str) -> str:
        return self._number.clean(self._own(text) or text)

    def literal(self, text: str) -> float | None:
        """A curator types only the part."""
        return self._number.literal(text if text.isdigit() else self._own(text) or "")

    def read(self, text: str) -> float | None:
        value = self._number.read(self._own(text) or "")
        return value if value is not None and self._fits(value) else None

    def readings(self, text: str) -> list[Reading]:
        return [each for each in self._number.readings(self._own(text) or "") if self._fits(each.value)]

    def _fits(self, value: float) -> bool:
        return abs(value) < self._limit and (value >= 0 or self._at == 0 or self.options.together)

    def resolution(self, text: str = "") -> float:
        return self._number.resolution(self._own(text) or "") if self._at >= 0 else 1 / self._weights[0]

    def forms(self, value: float) -> list[str]:
        forms = self._number.forms(value)
        return [*forms, f"0{forms[0]}"] if self._at > 0 and 0 <= value < 10 else forms

    def misread_cost(self, value: float, text: str, confusions: Confusions = USUAL) -> float:
        if abs(value) >= self._limit:
            return math.inf
        if self._has_fraction:
            return self._number.misread_cost(value, self._own(text) or text, confusions)
        return super().misread_cost(value, text, confusions)

    def format(self, value: float) -> str:
        if self._at >= 0:
            return self._number.format(value)
        parts = [round(abs(value) * self._weights[0], 6)]
        for radix in reversed(self.options.radices):
            parts[:1] = divmod(parts[0], radix)
        texts = (f"{part:,.12g}{mark}" for part, mark in zip(parts, self._marks(), strict=True))
        return "-" * bool(value < 0) + self._prefix() + "".join(texts)

    def _prefix(self) -> str:
        return next((symbol for symbol in self.options.symbols[:1] if not symbol.isalpha()), "")

    def _marks(self) -> list[str]:
        """What follows each part."""
        symbols = self.options.symbols or [""] * len(self._weights)
        marks = [f"{' ' * (len(s) > 1)}{s}. " if s.isalpha() else " " for s in symbols]
        return [*marks[:-1], marks[-1].rstrip()]

    def describe(self) -> dict[str, Any]:
        style = {"radices": list(self.options.radices), "marks": self._marks(), "perUnit": self._weights[0]}
        return {} if self._at >= 0 else style

    @classmethod
    def amounts(cls, samples: Sequence[ColumnSample], columns: Sequence[Column]) -> Iterator[Amount]:
        at = 0
        while at < len(samples):
            units = () if columns[at].decimals else _in_columns(samples[at:])
            width = len(units) or 1
            if units := units or _in_one_cell(samples[at]):
                yield _amount(at, samples[at : at + width], units, columns[at])
            at += width


def _amount(first: int, samples: Sequence[ColumnSample], units: Sequence[Unit], column: Column) -> Amount:
    keys: dict[str, Any] = {
        "radices": [unit.radix for unit in units[1:]],
        "symbols": [u.symbol for u in units],
    }
    keys |= {"together": True} if len(samples) == 1 else {}
    keys |= {"fractions": True} if re.search("[¼½¾]", "".join(samples[-1].figures)) else {}
    negatives = samples[0].conventions.negatives if len(samples) == 1 else None
    signs: dict[str, Any] = {"negatives": negatives} if negatives else {}
    thousands = column.thousands or (
        "," if re.search("[0-9],[0-9]{3}", "\n".join(samples[0].figures)) else None
    )
    parts = {
        unit.name: unnamed(
            notation="compound", part=at + 1, thousands=None if at else thousands, **signs, **keys
        )
        for at, unit in enumerate(units)
    }
    spelt = "|".join(_spellings(unit.symbol) for unit in units)
    headings = (
        re.sub(rf"(?i)(?<![^\s(,])(?:{spelt})\.?(?![^\s),])", "", sample.heading) for sample in samples
    )
    heading = " ".join(dict.fromkeys(" ".join(text.split()).strip(" >(),.") for text in headings)).strip()
    return Amount(range(first, first + len(samples)), parts, unnamed(notation="compound", **keys), heading)


@lru_cache(maxsize=256)
def _spellings(symbol: str) -> str:
    known = [unit for units in _SYSTEMS for unit in units if unit.symbol == symbol]
    words = {symbol.rstrip("."), *(word for unit in known for word in (unit.name, *unit.others.split("|")))}
    words |= {word.removesuffix("s") for word in words if len(word) > 3} | {
        w + "s" for w in words if len(w) == 3
    }
    return "|".join(map(re.escape, sorted(filter(None, words), key=lambda word: (-len(word), word))))


def _marked(text: str, symbols: Sequence[str]) -> str:
    """The text with each printed unit as a NUL and the unit's place, after its number."""
    text = text.replace("\0", "?")
    for at, symbol in enumerate(symbols):
        if not at and (lead := re.match(rf"(-?)(?:{re.escape(symbol)})\.? ?([^\s/:.·-]+)", text)):
            text = f"{lead[1]}{lead[2]} \0{at}{text[lead.end() :]}"
        # With no stop after it, the `l` of `12l` is more likely a digit.
        stop = r"\." if symbol == "£" else r"\.?"
        pattern = rf"(?i)(?<=[0-9lIO¼½¾]) ?(?:{_spellings(symbol)}){stop}(?![^\W\d_])"
        text = re.sub(pattern, f" \0{at} ", text, count=1)
    return text.strip()


@lru_cache(maxsize=8192)
def _cut(text: str, symbols: tuple[str, ...], count: int) -> tuple[str, ...] | None:
    """The parts of an amount in one cell, with "" for those left out."""
    parts: dict[int, str] = {}
    waiting: list[str] = []
    reached = 0
    for word in _WORD.findall(_marked(re.sub(" (?=[¼½¾])", "", text[:_LONGEST]), symbols)):
        if word[0] != "\0":
            waiting.append("" if is_blank(word) else word)
            continue
        start = int(word[1]) + 1 - len(waiting)
        if start < reached:
            return None
        parts |= dict(enumerate(waiting, start))
        waiting, reached = [], int(word[1]) + 1
    # 3/6 is shillings and pence.
    start = count - 2 if not reached and len(waiting) == 2 and "/" in text else reached
    if waiting and start + len(waiting) != count and (reached or len(waiting) > 1):
        return None
    parts |= dict(enumerate(waiting, start))
    return tuple(parts.get(at, "") for at in range(count))


def _keeps_under(texts: Sequence[str], radix: int, is_spread: bool = False) -> bool:
    """Whether the legible numbers are under a radix and, if asked, spread over all that it allows."""
    values = np.array([int(match[1]) for match in map(_LEGIBLE.fullmatch, texts) if match])
    if not len(values) or np.mean(values < radix) < _LEAST_UNDER:
        return False
    shares = values[values < radix] / (radix - 1)
    is_even = shares.min() < 0.3 < 0.7 < shares.max() and 0.25 < shares.mean() < 0.7
    return not is_spread or bool(is_even and len(shares) >= _FEWEST_ROWS)


def _is_in(sample: ColumnSample, unit: Unit) -> bool:
    """Whether a column's heading ends in a unit, or most of its cells have it."""
    spelt = _spellings(unit.symbol)
    if re.fullmatch(spelt, _last_word(sample.heading), re.IGNORECASE):
        return True
    texts = sample.printed[:_ROWS_READ]
    return share(re.compile(rf"(?i)(?:{spelt})\.? ?[0-9,]+|[0-9,¼½¾]+ ?(?:{spelt})\.?"), texts) > MAJORITY


@lru_cache(maxsize=1024)
def _runs_with(words: frozenset[str]) -> list[tuple[Unit, ...]]:
    """The runs whose second unit is among these words."""
    return [
        run
        for run in _RUNS
        if any(re.fullmatch(_spellings(run[1].symbol), w, re.IGNORECASE) for w in words if w)
    ]


def _last_word(heading: str) -> str:
    return "".join(_LETTERS.findall(heading)[-1:])


def _in_columns(samples: Sequence[ColumnSample]) -> Sequence[Unit]:
    """The units of the amount whose parts are the first of these columns, if any."""
    if len(samples) < 2 or not samples[0].figures:
        return ()
    first, *later = samples[: len(_WEIGHT)]
    words = frozenset(_last_word(text) for text in (later[0].heading, *later[0].printed[:_FEWEST_ROWS]))

    def fits(sample: ColumnSample, unit: Unit, is_named: bool, longest_junk: int) -> bool:
        if is_named:
            return not sample.figures or _keeps_under(sample.figures, unit.radix)
        # Any other heading belongs to a column of its own.
        is_open = len(_last_word(sample.heading)) <= longest_junk or sample.heading == first.heading
        return is_open and _keeps_under(sample.figures, unit.radix, is_spread=True)

    for units in (run for run in _runs_with(words) if len(run) <= len(samples)):
        named = [_is_in(sample, unit) for sample, unit in zip(samples, units, strict=False)]
        # OCR makes all sorts of things of a £.
        if (named[0] or units == _STERLING) and sum(named) > 1:
            parts = zip(later, units[1:], named[1:], strict=False)
            if all(fits(*part, _LONGEST_MISREAD_UNIT) for part in parts):
                return units
    if not _keeps_under(later[0].figures, max(run[1].radix for run in _TOLD_BY_VALUES)):
        return ()
    for units in (run for run in _TOLD_BY_VALUES if len(run) <= len(samples)):
        longest = _LONGEST_MISREAD_UNIT if _is_in(first, units[0]) else _LONGEST_JUNK
        if all(fits(sample, unit, False, longest) for sample, unit in zip(later, units[1:], strict=False)):
            return units
    return ()


def _in_one_cell(sample: ColumnSample) -> Sequence[Unit]:
    if sample.is_simple or share(_SEVERAL_PARTS, sample.printed[:_ROWS_READ]) <= _LEAST_IN_PARTS:
        return ()
    texts = [plain(text).strip("()-") for text in sample.printed[:_ROWS_READ]]
    heading, words = (" ".join(_LETTERS.findall(text)) for text in (sample.heading, " ".join(texts)))

    def is_named(units: Sequence[Unit]) -> bool:
        spelt = [rf"(?<!\S)(?:{_spellings(unit.symbol)})(?!\S)" for unit in units]
        in_cells = [bool(re.search(each, words, re.IGNORECASE)) for each in spelt]
        if units == _STERLING and ("£" in words + heading or all(in_cells[1:])):
            return True
        return (in_cells[0] and in_cells[-1]) or bool(re.search(" ".join(spelt), heading, re.IGNORECASE))

    # 5/11/08 and 5:11:08 are a date and a time, unless a unit says otherwise.
    by_values = _TOLD_BY_VALUES if share(_SPACED_PARTS, texts) > MAJORITY else ()
    for units, is_spread in (
        *((run, False) for run in filter(is_named, _RUNS)),
        *((run, True) for run in by_values),
    ):
        symbols = tuple(unit.symbol for unit in units)
        cut = [parts for text in texts if (parts := _cut(text, symbols, len(units)))]
        if len(cut) <= MAJORITY * len(texts) or not any(parts[0] for parts in cut):
            continue
        later = zip(list(zip(*cut, strict=True))[1:], units[1:], strict=True)
        if all(_keeps_under(own, unit.radix, is_spread) for own, unit in later):
            return units
    return ()
