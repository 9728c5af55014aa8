"""Tesseract's words, with their figures compared against the page's own digits."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from comrie.readers.boxes.words import Box, Word
from comrie.readers.ocr.cleaning import CleanPage
from comrie.readers.ocr.glyphs import UNKNOWN, Glyph, find_groups
from comrie.readers.ocr.typeface import LineImage, Typeface, cut_strips, learn

_DIGIT = re.compile("[0-9]")
_NUMBER = re.compile(r"-?[.·]?[0-9]+(?:[-.,·:][0-9]+)*\.?")
_BEFORE_THREE = re.compile(r"(?<=[0-9])[.,](?=[0-9]{3}(?![0-9]))")
_SOUND_LEAD = re.compile(r"-?[.·]?")
_SOUND_GAP = re.compile(r"\.? -?[.·]?")
_MARKS = frozenset("-.,·:")
_DASHES = tuple("-~—–“")

_CONFIDENCE_IF_AGREED = 0.9
_CONFIDENCE_IF_CHANGED = 0.6
# Tesseract's digit stands unless another fits the ink better by this margin.
_LEAST_MARGIN = 0.02
_SURE_OF_LETTERS = 0.6
_LEAST_AGREEMENT = 0.4
_LEAST_VOTES = 8
# In heights of the type.
_ROOM_FOR_A_POINT = 0.6
_NARROWEST_LETTER = 0.3


@dataclass(frozen=True)
class _Stretch:
    """Tesseract's words, and the groups of glyphs that stand in the same place."""

    words: list[Word]
    groups: list[list[Glyph]]

    @cached_property
    def said(self) -> str:
        return " ".join(word.text for word in self.words)

    @cached_property
    def seen(self) -> str:
        return " ".join("".join(glyph.text for glyph in group) for group in self.groups)

    @cached_property
    def digits(self) -> list[Glyph]:
        return [glyph for group in self.groups for glyph in group if glyph.text.isdigit()]

    @cached_property
    def pairs(self) -> list[tuple[str, Glyph]]:
        """Tesseract's digits beside those found, if they are as many."""
        said = _DIGIT.findall(self.said)
        return list(zip(said, self.digits, strict=True)) if len(said) == len(self.digits) else []


def proofread(page: CleanPage, lines: Sequence[Sequence[Word]]) -> Sequence[Sequence[Word]]:
    strips = cut_strips(page, lines)
    typeface = learn(strips, page.type_height)
    if typeface is None:
        return lines
    found = zip(lines, find_groups(strips, typeface), strict=True)
    stretches = [list(_stretches(words, groups)) for words, groups in found]
    if not _mostly_agree([stretch for line in stretches for stretch in line]):
        return lines
    worn = _worn_to_points(lines)
    return [
        [word for stretch in line for word in _reconciled(stretch, strip, typeface, worn)]
        for strip, line in zip(strips, stretches, strict=True)
    ]


def _stretches(words: Sequence[Word], groups: list[list[Glyph]]) -> Iterator[_Stretch]:
    spans = [(word.box.left, word.box.right) for word in words]
    spans += [((g[0].left + g[0].right) / 2, (g[-1].left + g[-1].right) / 2) for g in groups]
    order = np.argsort([left for left, _ in spans], kind="stable")
    lefts, rights = np.array(spans)[order].T
    for members in np.split(order, np.flatnonzero(lefts[1:] > np.maximum.accumulate(rights)[:-1]) + 1):
        yield _Stretch(
            [words[i] for i in sorted(members) if i < len(words)],
            [groups[i - len(words)] for i in sorted(members) if i >= len(words)],
        )


def _mostly_agree(stretches: list[_Stretch]) -> bool:
    """A digit learnt wrongly would spoil every number that has it, so each must bear Tesseract out."""
    votes: dict[str, list[bool]] = defaultdict(list)
    for stretch in stretches:
        for said, seen in stretch.pairs:
            votes[said].append(said == seen.text)
    return all(
        np.mean(agreed) >= _LEAST_AGREEMENT for agreed in votes.values() if len(agreed) >= _LEAST_VOTES
    )


def _worn_to_points(lines: Sequence[Sequence[Word]]) -> tuple[str, ...]:
    """The marks that Tesseract is believed about where the ink shows a point.

    A colon wears to a point. So does a comma, on a page where Tesseract mostly reads one before three digits.
    """
    marks = [mark for line in lines for word in line for mark in _BEFORE_THREE.findall(word.text)]
    return (":", ",") if marks.count(",") > marks.count(".") else (":",)


def _reconciled(stretch: _Stretch, strip: LineImage, typeface: Typeface, worn: tuple[str, ...]) -> list[Word]:
    confidence = min((word.confidence for word in stretch.words), default=0.0)
    digits_said = set(_DIGIT.findall(stretch.said))
    if (confidence >= _SURE_OF_LETTERS and not digits_said) or not digits_said <= set(typeface.digits):
        return stretch.words
    if stretch.pairs:
        agreed = all(said == seen.text for said, seen in stretch.pairs)
        confidence = max(confidence, _CONFIDENCE_IF_AGREED) if agreed else _CONFIDENCE_IF_CHANGED
        return _digit_by_digit(stretch, strip, typeface.height, confidence, worn)
    words = [
        Word(text, _box(group, strip, typeface.height), _CONFIDENCE_IF_CHANGED)
        for text, group in zip(stretch.seen.split(), stretch.groups, strict=True)
    ]
    if words and all(_NUMBER.fullmatch(word.text) for word in words):
        return words
    # Tesseract drops lone figures, and a cell that has print in it must not pass for a blank.
    return stretch.words or [word._replace(confidence=0.0) for word in words if _has_print(word, strip)]


def _digit_by_digit(
    stretch: _Stretch, strip: LineImage, height: float, confidence: float, worn: tuple[str, ...]
) -> list[Word]:
    """Words from two readings that have the same number of digits, with the better of each digit and mark."""
    said, seen, digits = _DIGIT.split(stretch.said), _DIGIT.split(stretch.seen), stretch.digits
    gaps = [(after.left - before.right) / height for before, after in pairwise(digits)]
    inner = list(map(partial(_between, worn=worn), said[1:], seen[1:], gaps))
    has_point = not {".", "·"}.isdisjoint(inner)
    marks = [*inner, seen[-1] if seen[-1] in ("", ".") else said[-1]]
    best = [theirs if ours.margin < _LEAST_MARGIN else ours.text for theirs, ours in stretch.pairs]
    text = _lead(said[0], seen[0], has_point) + "".join(map(str.__add__, best, marks))
    parts = text.split()
    if not all(map(_DIGIT.search, parts)):
        return stretch.words
    ends = np.cumsum([0, *(len(_DIGIT.findall(part)) for part in parts)])
    words = []
    for part, (first, last) in zip(parts, pairwise(ends), strict=True):
        groups = [group for group in stretch.groups if digits[first] in group or digits[last - 1] in group]
        is_whole = len(_DIGIT.findall("".join(g.text for group in groups for g in group))) <= last - first
        own = [groups[0][0], groups[-1][-1]] if is_whole else digits[first:last]
        words.append(Word(part, _box(own, strip, height), confidence))
    return words


def _lead(said: str, seen: str, has_point: bool) -> str:
    """What stands before the first digit. A worn minus shrinks to a dot, or to too little to be a blot."""
    if has_point and said.startswith(_DASHES) and set(seen) <= set("-.·"):
        return "-"
    if not seen and said in ("-", ".", "-."):
        return said
    return seen if _SOUND_LEAD.fullmatch(seen) else said


def _between(said: str, seen: str, gap: float, worn: tuple[str, ...]) -> str:
    """What stands between two digits that are this many type heights apart."""
    mark = seen.replace(" ", "")
    if " " in seen and gap > _ROOM_FOR_A_POINT * (1 + bool(mark)):
        return seen if _SOUND_GAP.fullmatch(seen) else said if " " in said else said + " "
    if mark in _MARKS:
        return said if mark == "." and said in worn else mark
    # Of a point that has worn away, only its room is left.
    return said if mark or (said in _MARKS and gap > _ROOM_FOR_A_POINT / 4) else seen


def _has_print(word: Word, strip: LineImage) -> bool:
    left, _, right, _ = strip.letters.T
    wide = right - left > _NARROWEST_LETTER * word.box.height
    has_letter = np.any(wide & (left >= word.box.left) & (right <= word.box.right))
    return bool(_DIGIT.search(word.text) or (UNKNOWN in word.text and has_letter))


def _box(glyphs: Sequence[Glyph], strip: LineImage, height: float) -> Box:
    left, right = glyphs[0].left, glyphs[-1].right
    middle = strip.middle[int(np.clip((left + right) / 2, 0, len(strip.middle) - 1))]
    return Box(left, middle - height / 2, right, middle + height / 2)
