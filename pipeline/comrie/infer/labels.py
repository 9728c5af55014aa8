"""Guess where the label of a row ends, in text that has only spaces between its words."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from comrie.notations.marks import is_blank, is_figure, is_word

# `5 to 10`, `No. 3`: a label, though it has a digit and no long word.
NUMBERED_LABEL = re.compile(r"[\d,]+ (?:to|a|à|&|-|–) [\d,]+|[A-Z][a-z]\.? \d{1,3}")
_LINK = re.compile(r"to|and|under|bis|à|a|&|of|than|over|unter|de")
_NAME = re.compile(r".*(?:[^\W\d_][a-zà-ÿ]{3}|[A-Z]{5}|[A-Z][a-km-su-z]{2}).*")
_SMALL_NUMBER = re.compile(r"(\d{1,4})[.:,]?")
# This share of the rows must agree on the cells among their words, for those to be columns.
_LEAST_AGREEING = 0.75
_LONGEST_STEP = 3


def with_labels_joined(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    cells = [_with_names_joined(_with_ranges_joined(row)) for row in rows]
    ends = [max((at + 1 for at, cell in enumerate(row) if _NAME.fullmatch(cell)), default=0) for row in cells]
    usual, count = Counter(end for end in ends if end).most_common(1)[0] if any(ends) else (0, 0)
    if usual == 1 or count < _LEAST_AGREEING * sum(map(bool, ends)):
        # The numbers among the words are part of the label: `Under 5 years`.
        cells = [
            [" ".join(row[:end]), *row[end:]]
            if 1 < end < len(row) and not _follows_amount(row[:end])
            else row
            for row, end in zip(cells, ends, strict=True)
        ]
    return _with_serials_joined(cells)


def _follows_amount(cells: Sequence[str]) -> bool:
    """A word after `1,234` or `12.5` is a remark, or a number that OCR garbled."""
    return any(re.fullmatch(r"\W*\d+[.,]\d+\W*", cell) for cell in cells)


def _with_ranges_joined(words: Sequence[str]) -> list[str]:
    """A number after `to` or `and under` goes on with the label."""
    cells: list[str] = []
    for before, word in zip(["", *words], words, strict=False):
        if (
            cells
            and not _follows_amount(cells[:-1])
            and (_LINK.fullmatch(word) or (_LINK.fullmatch(before) and cells[0][:1].isdigit()))
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _with_names_joined(words: Sequence[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        follows_name = cells and not is_figure(cells[-1]) and is_word(cells[-1] + word)
        # I and IO are 1 and 10.
        is_number = is_figure(word) or (is_blank(word) and word != ".") or (len(word) <= 2 and word.isupper())
        if follows_name and not is_number:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _with_serials_joined(cells: list[list[str]]) -> list[list[str]]:
    """`Ward 1`, `Ward 2`: one word before rising numbers, in rows that are longer than the others."""
    serials: dict[str, list[int]] = {}
    for row in cells:
        if len(row) > 2 and not is_figure(row[0]) and (number := _SMALL_NUMBER.fullmatch(row[1])):
            serials.setdefault(row[0], []).append(int(number[1]))
    stems = {stem for stem, numbers in serials.items() if _count_up(numbers)}
    own, others = ([len(row) for row in cells if row and (row[0] in stems) == side] for side in (True, False))
    if not own or not others or Counter(own).most_common(1)[0][0] <= Counter(others).most_common(1)[0][0]:
        return cells
    return [[" ".join(row[:2]), *row[2:]] if row and row[0] in stems else row for row in cells]


def _count_up(numbers: Sequence[int]) -> bool:
    steps = [0 < after - before <= _LONGEST_STEP for before, after in pairwise(numbers)]
    return 2 * sum(steps) > len(steps)
