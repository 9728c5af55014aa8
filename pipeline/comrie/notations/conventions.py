"""How a whole table prints its numbers: what one column alone cannot show."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import chain
from typing import Literal

from comrie.notations.affixes import AffixKeys, affixes_of
from comrie.notations.marks import CURRENCY, is_blank, is_ditto, is_figure, plain
from comrie.notations.separators import Separators, is_orderly, separators_of

# Marks that OCR also makes of digits, so that only an unworn table is taken to have them.
_NOTE_BEFORE = r"[0-9]{1,2}/(?=(?:[0-9]{1,2}/)*[-$]?(?:[0-9]{3}|[0-9]*[.,][0-9]))|\*+(?=[0-9]{1,3},[0-9]{3})"
_QUALIFIER = r"^(?:[<>≤≥≈]|ca?\.(?= ))"
_WORD_AFTER = r"%|‰|(?<=[0-9)%] )\([0-9]\)|(?<=[0-9) ])(?:[x×§#]|CR|DR|(?<= )[A-Za-z]{2}[./A-Za-z²³]*)"
RISKY_MARK = re.compile(f"{_QUALIFIER}|(?<![0-9]){_NOTE_BEFORE}|(?:{_WORD_AFTER})(?=\\)?$)")
TRACE = re.compile(r"-?\*{1,3}|\(\*\)|\(Z\)|[Tt]race|[Tt]r\.")
NOTE_ALONE = re.compile(r"-? ?(?:[0-9]{1,3}/ ?)+|\([A-Z]{1,2}\)")
_PLAIN = re.compile(r"[0-9.,]+")
_NUMBER = r"[-+]?(?:[0-9]{1,3}(?:[,.'’][0-9]{2,3})*|[0-9]*)(?:[.,·][0-9]+)?(?:[eED][-+]?[0-9]+| ?× ?10\S*)?"
_SIMPLE = re.compile(r"-?(?:[0-9][0-9,]*(?:\.[0-9]+)?|\.[0-9]+)")
_ONE_NUMBER = re.compile(_NUMBER)
_WELL_FORMED = re.compile(rf"(?:{_NUMBER}(?: (?=[0-9])|-?$)){{1,9}}")
_IN_PARENTHESES = re.compile(r"[^0-9]{0,4}\(.{0,4}[1-9].*")
_TRAILING_MINUS = re.compile(r"[^-–]*[0-9] ?[-–]")
_FRACTION = re.compile(r"[-+]?[0-9,]*(?:\.([0-9]+))?")
_ONE_OR_TWO_DECIMALS = re.compile(r"[0-9]{1,9}\.([0-9]{1,2})")
_SWAPPED = str.maketrans(".,", ",.")
_ACCOUNTS = (
    r"(?i)[$£€¥%]|\b(total|net|loss|gain|income|profit|balance|expens|cash|deficit|change|increase|tax|asset"
    r"|revenue|sales|cost|fiscal|million|thousand|liabilit)"
)
_NOTES = r"(^| )[0-9]{1,2}/( |$)|(?i:less than (half|\$?[0-9]))"
_FEWEST_NOTES = 5
_MARKED = re.compile(r"[0-9]+([^\w\s])[0-9]+([^\w\s]?)")
_FEWEST_WORN_FORMS = 4
_FEWEST_LEVEL, _LEVEL_RATIO = 6, 2
# A table is worn if more than this share of its numbers, and more than one, are misshapen.
_MOST_MISSHAPEN = 0.015
# A document with this many minus signs, and this many for each parenthesis, means something else by them.
_FEWEST_MINUSES, _MINUSES_PER_PARENTHESIS = 10, 5


class Look(IntEnum):
    """What a text is, before its notation is known. SIMPLE is digits with commas, a point or a minus."""

    NO_VALUE = 0
    OTHER = 1
    FIGURE = 2
    SIMPLE = 3


@dataclass(frozen=True)
class Conventions:
    separators: Separators
    # OCR damage is common, so that `$27` or `5%` is likelier to be three digits or two than what it seems.
    is_worn: bool = True
    # The currency signs that are no misread digits.
    currencies: frozenset[str] = frozenset()
    # Whether `2/` is a footnote mark, and `*` less than half a unit.
    has_notes: bool = False
    negatives: Literal["parentheses", "trailing"] | None = None
    # pandas wrote the table.
    from_pandas: bool = False
    # Texts whose whole row has the same decimals, as per-share amounts have among larger ones.
    alike_in_row: frozenset[str] = frozenset()
    # In a worn table, the numbers that have its commonest count of decimals.
    pointed: tuple[str, ...] = ()

    @property
    def point(self) -> str:
        return self.separators.point


@lru_cache(maxsize=65536)
def bare(text: str) -> str:
    """A text without anything that might be an affix. Empty for a sign that stands for a number."""
    if _PLAIN.fullmatch(text) and not text.endswith(".."):
        return text
    if TRACE.fullmatch(text := plain(text)) or NOTE_ALONE.fullmatch(text) or text in ("~", "="):
        return ""
    affixes = affixes_of(AffixKeys(), "", True, True)
    if affixes.absence(text) or not any(map(str.isdigit, text)):
        return "" if affixes.absence(text) else text
    text = RISKY_MARK.sub("", affixes.strip(CURRENCY.sub("", text)).number)
    return affixes.strip(text).number.removeprefix("(") or "?"


@lru_cache(maxsize=65536)
def look_of(text: str) -> Look:
    if _SIMPLE.fullmatch(text):
        return Look.SIMPLE
    if not bare(text) or is_blank(text) or is_ditto(text):
        return Look.NO_VALUE
    return Look.FIGURE if is_figure(bare(text)) else Look.OTHER


def conventions_of(
    columns: Sequence[Sequence[str]], count: Callable[[str], int] = lambda _: 0, point: str | None = None
) -> Conventions:
    """`count` says how many tokens of the whole document match a pattern; `point` is the user's choice."""
    columns = [texts for texts in columns if _holds_numbers(texts)]
    numbers = [[bare(text) for text in texts] for texts in columns]
    separators = separators_of(numbers, count, point)
    misshapen = [[text for text in texts if text and not _is_well_formed(text)] for texts in numbers]
    # A column that is mostly so is in another notation, unless its marks differ from cell to cell.
    judged = [
        (bad, all_)
        for bad, all_ in zip(misshapen, numbers, strict=True)
        if 2 * len(bad) < sum(map(bool, all_)) or _has_mixed_marks(bad)
    ]
    faults = separators.slips + sum(len(bad) for bad, _ in judged)
    is_worn = faults > max(1, _MOST_MISSHAPEN * sum(len(texts) for _, texts in judged))
    return Conventions(
        separators,
        is_worn,
        currencies=_currencies(columns, is_worn),
        has_notes=not is_worn or count(_NOTES) >= _FEWEST_NOTES,
        negatives=_negatives(columns, numbers, is_worn, separators, count),
        pointed=_pointed(numbers) if is_worn else (),
        from_pandas=count(r"^Unnamed: |\S > \S") > 0,
        alike_in_row=frozenset() if is_worn else _alike_in_row(columns, numbers, separators.point),
    )


def _has_mixed_marks(texts: Sequence[str]) -> bool:
    """A notation has one form; a worn point gives `9-211`, `9°363` and `9:518]` in one column."""
    forms = Counter(match.groups() for match in map(_MARKED.fullmatch, texts) if match)
    return len(forms) >= _FEWEST_WORN_FORMS and 2 * forms.total() > len(texts)


def _holds_numbers(texts: Sequence[str]) -> bool:
    looks = Counter(map(look_of, texts))
    return looks[Look.SIMPLE] + looks[Look.FIGURE] > looks[Look.OTHER]


def is_number(text: str) -> bool:
    """Whether a text is one sound number in some table's conventions."""
    return is_figure(text) and _ONE_NUMBER.fullmatch(bare(text)) is not None


@lru_cache(maxsize=65536)
def _is_well_formed(number: str) -> bool:
    """Several numbers in one cell are no sign of worn type, and nor is a word or a period."""
    return bool(
        _WELL_FORMED.fullmatch(number[:40])
        or re.search(r"[a-z]{3}|^[0-9.]*[0-9][.,)]$|[0-9](?:/| - | to )[0-9]|(?:19|20)[0-9]{2}$", number)
    )


def _currencies(columns: Sequence[Sequence[str]], is_worn: bool) -> frozenset[str]:
    """A printed sign runs along a row or, on a sound page, recurs or stands at an end of its column."""
    if not CURRENCY.search("\n".join(chain(*columns))):
        return frozenset()
    signs = [[match[0] if (match := CURRENCY.search(text)) else "" for text in texts] for texts in columns]
    found = {
        sign for row in zip(*signs, strict=True) if sum(map(bool, row)) > max(1, len(row) / 2) for sign in row
    }
    found |= {sign for sign in chain(*signs) if sign not in "$£€¥¢"}
    if not is_worn:
        found |= {sign for sign, many in Counter(chain(*signs)).items() if many > 1}
        for own, texts in zip(signs, columns, strict=True):
            printed = [sign for sign, text in zip(own, texts, strict=True) if bare(text)]
            found |= {*printed[:2], *printed[-1:]}
    return frozenset(found - {""})


def _pointed(numbers: Sequence[Sequence[str]]) -> tuple[str, ...]:
    by_length: dict[int, list[str]] = {}
    for match in filter(None, map(_ONE_OR_TWO_DECIMALS.fullmatch, chain(*numbers))):
        by_length.setdefault(len(match[1]), []).append(match[0])
    commonest: list[str] = max(by_length.values(), key=len, default=[])
    return tuple(commonest)


def _negatives(
    columns: Sequence[Sequence[str]],
    numbers: Sequence[Sequence[str]],
    is_worn: bool,
    separators: Separators,
    count: Callable[[str], int],
) -> Literal["parentheses", "trailing"] | None:
    texts = [text for column in columns for text in column if "(" in text or text.endswith(("-", "–"))]
    enclosed = {text for text in texts if _IN_PARENTHESES.fullmatch(text) and (")" in text or not is_worn)}
    if len(enclosed) > is_worn and (separators.group or count(_ACCOUNTS)):
        minuses = count(r"^[-–−]\$?[0-9]")
        has_minus = minuses >= max(_FEWEST_MINUSES, _MINUSES_PER_PARENTHESIS * count(r"\(\$?[0-9][0-9.,]*\)"))
        marked = [(t, n) for t, n in zip(columns, numbers, strict=True) if enclosed.intersection(t)]
        if not has_minus and not all(_set_apart(*column, enclosed) for column in marked):
            return "parentheses"
    trailing = sum(bool(_TRAILING_MINUS.fullmatch(text)) for text in texts)
    if trailing > 2 * is_worn and not any(text[:1] == "-" for column in numbers for text in column):
        return "trailing" if separators.group or count(_ACCOUNTS) or trailing > 2 else None
    return None


def _set_apart(texts: Sequence[str], numbers: Sequence[str], enclosed: set[str]) -> bool:
    """Whether parentheses mark uncertain values of a series, or the standard errors under each row."""
    inside = [text in enclosed for text in texts if text]
    if len(inside) < 6 or any(map(CURRENCY.search, texts)):
        return False
    sizes = [float(number) for number in numbers if re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", number)]
    # Values of both signs would not keep so far from zero.
    is_level = len(sizes) >= _FEWEST_LEVEL and 0 < max(sizes) < _LEVEL_RATIO * min(sizes)
    is_series = (is_level or is_orderly(numbers, 0.95)) and not all(inside)
    return is_series or inside == [at % 2 == 1 for at in range(len(inside))]


def _alike_in_row(
    columns: Sequence[Sequence[str]], numbers: Sequence[Sequence[str]], point: str
) -> frozenset[str]:
    """The texts of the rows in which two or more cells, and most, depart alike from their columns."""

    def decimals(number: str) -> int | None:
        match = _FRACTION.fullmatch(number.translate(_SWAPPED) if point == "," else number)
        return len(match[1] or "") if number and match else None

    known = {number: decimals(number) for number in set(chain(*numbers))}
    lengths = [[known[number] for number in column] for column in numbers]
    odd: dict[tuple[int, int], list[str]] = {}
    others: Counter[tuple[int, int]] = Counter()
    for texts, own in zip(columns, lengths, strict=True):
        for usual, _ in Counter(length for length in own if length is not None).most_common(1):
            for row, length in enumerate(own):
                if length == usual:
                    others[row, usual] += 1
                elif length is not None:
                    odd.setdefault((row, length), []).append(texts[row])
    # Two lost points in one row leave its other cells with their decimals.
    pointed = Counter(row for (row, usual), many in others.items() if usual for _ in range(many))
    rows = (
        texts for (row, length), texts in odd.items() if len(texts) > max(1, 0 if length else pointed[row])
    )
    return frozenset(text for texts in rows for text in texts)
