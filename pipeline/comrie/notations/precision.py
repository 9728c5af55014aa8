"""How many decimals a column prints: OCR loses points and digits, but so does a print that varies."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import MAJORITY

_NUMBER = re.compile(r"[-+]?([0-9]{0,18})(?:([.,·°•'’:-])([0-9]{1,15}))?\W?")
# Points are lost more often than specks become points.
_FEWEST_MARKED = 0.15
# The share of a column that must lie in runs of one precision.
_LEAST_IN_RUNS = 0.8
_RUN = 3
_NEIGHBOURS = 3


class _Number(NamedTuple):
    whole: str
    mark: str
    fraction: str

    @property
    def size(self) -> float:
        return float(f"0{self.whole}.{self.fraction}")

    @property
    def figures(self) -> int:
        return len((self.whole + self.fraction).lstrip("0"))


def decimals_of(texts: Sequence[str]) -> int | None:
    """None where the print itself varies."""
    matches = (_NUMBER.fullmatch(text) for text in texts)
    numbers = [_Number(*m.groups("")) for m in matches if m and (m[1] or m[3]) and m[0] != "0"]
    marked = [number for number in numbers if number.fraction]
    if not marked:
        return 0
    usual, count = Counter(len(number.fraction) for number in marked).most_common(1)[0]
    whole = _truly_whole(numbers, usual)
    if len(marked) < _FEWEST_MARKED * len(numbers) and (len(whole) > len(marked) or count <= _RUN):
        return None if _has_two_precisions(numbers) or _halves(marked) else 0
    sound = [number for at, number in enumerate(numbers) if number.fraction or at in whole]
    # Where OCR has made all sorts of marks of the points, it has spoilt the lengths too.
    true_points = max(sum(number.mark == mark for number in marked) for mark in ".,·°")
    if count == len(sound) or true_points < MAJORITY * len(marked):
        return usual
    # Where points are plainly being lost, the few numbers that seem whole have lost theirs too.
    if len(numbers) - len(sound) > max(len(sound) - count, _FEWEST_MARKED * len(numbers)):
        return None if _has_two_precisions(marked) else usual
    varies = count < MAJORITY * len(sound) or _has_two_precisions(sound) or _drops_zeros(sound, usual)
    return None if varies else usual


def _truly_whole(numbers: Sequence[_Number], decimals: int) -> set[int]:
    """The numbers with no point that are nearer to their pointed neighbours as they stand than with one."""
    marked = np.array([at for at, number in enumerate(numbers) if number.fraction])
    sizes = np.log([number.size + 10.0**-decimals for number in numbers])
    whole = set()
    for at, number in enumerate(numbers):
        if not number.fraction:
            near = np.median(sizes[marked[np.argsort(np.abs(marked - at), kind="stable")[:_NEIGHBOURS]]])
            with_point = np.log((number.size + 1) * 10.0**-decimals)
            is_padded = len(number.whole) > 1 and number.whole.startswith("0")
            if not is_padded and abs(sizes[at] - near) < abs(with_point - near):
                whole.add(at)
    return whole


def _halves(marked: Sequence[_Number]) -> bool:
    return len(marked) > 1 and all(number.fraction in ("5", "25", "75") for number in marked)


def _has_two_precisions(numbers: Sequence[_Number]) -> bool:
    """Whether the decimals change and stay changed, or give way to a longer whole part at an end."""
    runs = [list(run) for _, run in groupby(numbers, lambda number: len(number.fraction))]
    lasting = [run for run in runs if len(run) >= _RUN]
    if len({len(run[0].fraction) for run in lasting}) > 1:
        return sum(map(len, lasting)) >= _LEAST_IN_RUNS * len(numbers)
    changes = [(before[-1], after[0]) for before, after in pairwise(runs)]
    keeps_figures = [
        a.figures == b.figures and abs(np.log10((a.size or 1) / (b.size or 1))) < 0.7 for a, b in changes
    ]
    return bool(changes) and all(keeps_figures)


def _drops_zeros(numbers: Sequence[_Number], usual: int) -> bool:
    """A spreadsheet writes 1.50 as 1.5, and 2.00 as 2 or 2.0."""
    fractions = [number.fraction for number in numbers if number.fraction != "0" or usual == 1]
    return all(len(fraction) <= usual and not fraction.endswith("0") for fraction in fractions)


def loosened(column: Column, texts: Sequence[str]) -> Column:
    """For a column that no check guards: let its decimals vary if the odd cells make sense as they stand."""
    if not column.traits.is_plain or column.decimals is None or column.carry:
        return column
    notation = notation_for(column)
    read = notation.read_all(texts)
    odd = [notation.literal(text) for text, value in zip(texts, read, strict=True) if np.isnan(value)]
    literal = np.array([value for value in odd if value is not None])
    if not len(literal) or np.isnan(read).all():
        return column
    low, high = np.nanmin(read), np.nanmax(read)
    within = (literal >= low - (high - low) / 2) & (literal <= high + (high - low) / 2)
    return column.model_copy(update={"decimals": None}) if within.mean() > 0.5 else column
