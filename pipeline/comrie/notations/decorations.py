"""Detect what a column prints around its numbers, and in their place."""

import re
from collections import Counter
from typing import Any

from comrie.notations.affixes import AffixKeys, affixes_of
from comrie.notations.base import LARGE_MAJORITY, MAJORITY, ColumnSample
from comrie.notations.conventions import NOTE_ALONE, RISKY_MARK, TRACE, Look, bare, look_of
from comrie.notations.marks import CURRENCY, is_dash
from comrie.notations.separators import is_orderly

_SUFFIX = re.compile(r"(?<=[0-9)]) ?([%‰°′″'.]|°[CF]|[^\W\d_]{1,4}(?:\.|[²³]|/[^\W\d_]{1,3}[²³]?)?)$")
# Words, such as `(quota filled)`, and not what OCR makes of digits.
_PHRASE = re.compile(r"[^0-9]*(?:[A-Za-z][a-z]{3}|[A-Z]{5})[^0-9]*")
_FEWEST_WORN_MARKS = 3


def decorations(
    sample: ColumnSample, is_plain: bool = True, suffixed: bool = True
) -> tuple[dict[str, Any], list[str]]:
    """The recipe keys for a column's affixes, and its figures without them."""
    table, figures = sample.conventions, sample.figures
    dressed = [] if sample.is_simple else [text for text in figures if bare(text) != text]
    keys: dict[str, Any] = _stand_ins(sample)
    signs = Counter(match[0] for text in dressed if (match := CURRENCY.search(text)))
    if printed := [
        s for s, count in signs.items() if s in table.currencies or count > MAJORITY * len(figures)
    ]:
        keys["currency"] = tuple(printed)
    if table.negatives and not sample.is_simple and any("(" in t or t.endswith(("-", "–")) for t in figures):
        keys["negatives"] = table.negatives
    enclosed = sum(text.startswith("(") and text.endswith(")") for text in dressed)
    brackets = table.negatives != "parentheses" and enclosed > table.is_worn

    def stripped(suffix: str = "") -> list[str]:
        affixes = affixes_of(AffixKeys(**keys), suffix, brackets, True)
        return [affixes.strip(text).number for text in figures]

    numbers = figures if sample.is_simple else stripped()
    suffix = _suffix(numbers, table.is_worn) if suffixed and not sample.is_simple else ""
    marks = Counter(mark for text in dressed for mark in _marks(text, is_plain, suffix))
    if table.is_worn:
        marks = Counter(m for m in marks if (table.has_notes if "/" in m else marks[m] >= _FEWEST_WORN_MARKS))
    if marks:
        keys["marks"] = tuple(marks)
    if suffix or "marks" in keys:
        numbers = stripped(suffix)
    leads = Counter(number[:1] for number in numbers if number.strip("0.,"))
    dashes = sum(is_dash(text) for text in sample.texts if not look_of(text)) >= max(
        2, len(sample.texts) / 20
    )
    # Among counts, junk is a damaged number, and must not pass for a dash.
    if dashes and is_plain:
        dashes = not table.separators.group and not table.from_pandas and is_orderly(numbers)
    return keys | {
        "suffix": suffix,
        "brackets": brackets,
        "signed": leads["+"] >= max(2, MAJORITY * (leads.total() - leads["-"])),
        "dashes": dashes,
    }, numbers


def _suffix(numbers: list[str], is_worn: bool) -> str:
    """A per cent sign on only some cells of a sound table tells them from the amounts, so it is a mark."""
    suffixes = Counter(
        match[1] for text in numbers if not text[-1:].isdecimal() and (match := _SUFFIX.search(text))
    )
    for suffix, count in suffixes.most_common(1):
        if count > (LARGE_MAJORITY if suffix == "%" and not is_worn else MAJORITY) * len(numbers):
            return str(suffix)
    return ""


def _marks(text: str, is_plain: bool, suffix: str) -> list[str]:
    """Those that must be declared. Among numbers in one unit, another unit is no mark but a fault."""
    number, usual, _ = affixes_of(AffixKeys(), "", False, True).strip(text)
    risky = [mark for mark in RISKY_MARK.findall(number) if not suffix or not re.search("[A-Za-z%]$", mark)]
    return risky if is_plain else risky + usual.split()


def _stand_ins(sample: ColumnSample) -> dict[str, tuple[str, ...]]:
    others = [text for text in dict.fromkeys(sample.texts) if text and look_of(text) <= Look.OTHER]
    has_dashes = sample.conventions.has_notes or any(map(is_dash, sample.texts))
    found = {"nil": [text for text in others if text in ("~", "=") and has_dashes]}
    if sample.conventions.has_notes:
        words = [text for text in others if bare(text) and _PHRASE.fullmatch(text)]
        found["trace"] = list(filter(TRACE.fullmatch, others))
        found["missing"] = list(filter(NOTE_ALONE.fullmatch, others))
        # In a series, a word stands where a value was lost.
        found["missing"] += words if words and not is_orderly(sample.figures, 0.95) else []
    return {key: tuple(texts) for key, texts in found.items() if texts}
