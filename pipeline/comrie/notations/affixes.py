"""What is printed around a number, or in its place: signs, currencies, footnote marks, nil."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import Literal, NamedTuple

from comrie.model.strict import Strict
from comrie.notations.marks import CURRENCY, RAISED, is_blank, is_not_available, plain

_DAGGERS = "[*†‡¶]+"
_RAISED_MARK = f"[{RAISED}]+(?:[,/ ][{RAISED}]+)*/?"
# Beside a decimal number these can be nothing but marks. `(56)` after a space may be the next cell.
_AFTER = (
    rf"(?<![a-z{RAISED}]){_RAISED_MARK}|{_DAGGERS}|(?<= )(?:[0-9]{{1,2}}|[a-z])/|[(\[][a-zRP][)\]]"
    r"|(?<! )\([0-9]{1,2}\)|\[[0-9]{1,2}\]"
    r"|(?<![^\W\d_])(?:[rp]|(?:(?<= )|(?<=,[0-9]{3}))[a-eRP])"
)
_BEFORE = rf"{_RAISED_MARK}|[†‡¶]+|[0-9]{{1,2}}/(?= )|\([a-z]\)|[rp](?= ?[-$(]?[0-9]|[lIi][,.]?[0-9lIi]+)"
_ALONE = re.compile(rf"{_RAISED_MARK}|[†‡¶]+|\([a-z]\)")
_PLUS_MINUS = re.compile(r" ?(?:±|\+/?-) ?([0-9][0-9.,]*|[.,·][0-9]+)")
_BARE = re.compile(r"-?[0-9.,:]*")
_DIGIT = re.compile("[0-9]")
_LONGEST = 80


class Absence(IntEnum):
    """Why a cell has no value. A sum counts NIL as 0 and TRACE as under half a unit, and skips MISSING."""

    EMPTY = 1
    NIL = 2
    TRACE = 3
    MISSING = 4


class AffixKeys(Strict):
    """The recipe keys that every notation of numbers reads."""

    # Signs such as "$" that may stand before or after a number.
    currency: tuple[str, ...] = ()
    # How a negative is printed, besides with a leading minus.
    negatives: Literal["parentheses", "trailing"] | None = None
    # Marks that could pass for damage, such as "%" or "5/". They are published beside the value.
    marks: tuple[str, ...] = ()
    # Further texts that stand for nil, for less than half a unit, and for a value that is not available.
    nil: tuple[str, ...] = ()
    trace: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()


class Stripped(NamedTuple):
    """`number` has a plain minus, if any. `mark` holds the marks in printed order, parted by spaces."""

    number: str
    mark: str = ""
    plus_minus: str = ""


class Affixes:
    """Takes the affixes off one column's texts. Only a plain number has marks that it need not declare."""

    def __init__(self, keys: AffixKeys, suffix: str, brackets: bool, is_plain: bool) -> None:
        self._keys, self._suffix, self._brackets, self._is_plain = keys, suffix, brackets, is_plain
        own = [re.escape(mark) for mark in sorted(filter(None, keys.marks), key=len, reverse=True)]
        # 1602/ may be 160 with note 2, or 1,602 with a speck, so a figure must be set apart.
        after = [f"(?<![0-9.,]){mark}" if mark[0].isdigit() else mark for mark in own]
        before = [mark for mark in own if not mark.startswith(r"\(")]
        self._after = re.compile(f"(?:{'|'.join([_AFTER if is_plain else '(?!)', *after])})$")
        self._before = re.compile("|".join([_BEFORE if is_plain else "(?!)", *before]))
        signs = "|".join(map(re.escape, sorted(keys.currency, key=len, reverse=True))) or "(?!)"
        self._currency = re.compile(f"^([-+]?) ?(?:{signs}) ?| ?(?:{signs})$")
        self._stand_ins = {
            **dict.fromkeys(keys.nil, Absence.NIL),
            **dict.fromkeys(keys.trace, Absence.TRACE),
            **dict.fromkeys(keys.missing, Absence.MISSING),
        }
        # Stand-ins such as -99, which would otherwise read as numbers.
        self.codes = [text for text in self._stand_ins if _DIGIT.search(text)]
        self.absence = lru_cache(maxsize=8192)(self._absence)
        self._remembered = lru_cache(maxsize=8192)(self._strip)

    def strip(self, text: str) -> Stripped:
        if not self._suffix and _BARE.fullmatch(text) and text[-2:] != "..":
            return Stripped(text)
        return self._remembered(text)

    def _absence(self, text: str) -> Absence | None:
        """None for a text that is, or may have been, a number."""
        seen = plain(text)
        if seen in self._stand_ins:
            return self._stand_ins[seen]
        if _ALONE.fullmatch(seen) or is_not_available(seen):
            return Absence.MISSING
        if CURRENCY.fullmatch(seen):
            # In a column that has no such sign, `$` is a misread 8 or 5.
            return Absence.EMPTY if seen in self._keys.currency else None
        if is_blank(seen):
            return Absence.EMPTY if seen.lower() in ("", "nan") else Absence.NIL
        return None

    def _strip(self, text: str) -> Stripped:
        text, is_negative, plus_minus = plain(text), False, ""
        if text in self._stand_ins or _ALONE.fullmatch(text) or is_not_available(text):
            return Stripped(text, "" if text in self._keys.nil else text)
        before: list[str] = []
        after: list[str] = []
        if self._is_plain and (found := _PLUS_MINUS.search(text, 1)):
            text, plus_minus = text[: found.start()] + text[found.end() :], found[1]
        suffix, last = self._suffix, ""
        while text != last and len(text) <= _LONGEST:
            last = text = text.strip()
            if suffix and text.endswith(suffix):
                text, suffix = text.removesuffix(suffix), ""
            elif (found := self._before.match(text)) and _DIGIT.search(text, found.end()):
                before.append(found[0])
                text = text[found.end() :]
            elif (found := self._after.search(text)) and _DIGIT.search(text, 0, found.start()):
                after.insert(0, found[0])
                text = text[: found.start()]
            elif found := self._currency.search(text):
                text = text[: found.start()] + (found[1] or "") + text[found.end() :]
            elif self._brackets and text.startswith("(") and text.endswith(")"):
                text = text[1:-1]
            elif not is_negative and (bare := self._unsigned(text)):
                text, is_negative = bare, True
        if text[1:2] == " " and text[0] in "+-":
            text = text[0] + text[1:].lstrip()
        return Stripped("-" * is_negative + text, " ".join(before + after), plus_minus)

    def _unsigned(self, text: str) -> str:
        """The text without the column's sign for a negative; empty if it has none."""
        if self._keys.negatives == "parentheses" and text.startswith("(") and "-" not in text:
            # HTML filings give the closing parenthesis a cell of its own.
            return text[1:].removesuffix(")")
        return text[:-1] if self._keys.negatives == "trailing" and text.endswith(("-", "–")) else ""


def note_keys(mark: str) -> list[str]:
    """The notes that a cell's marks refer to: `2/ (a)` and `²,ᵃ` both give 2 and a."""
    return re.findall(r"[0-9]+|[a-zA-Z]+|[*†‡§¶#]+", unicodedata.normalize("NFKC", mark))


affixes_of = lru_cache(maxsize=256)(Affixes)
