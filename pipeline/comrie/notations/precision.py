"""How many decimals a column prints: OCR loses points and digits, but so does a print that varies."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import MAJORITY, ColumnSample
from comrie.notations.marks import share

_NUMBER = re.compile(r"[-+]?([0-9]{0,18})(?:([.,·°•'’:-])([0-9]{1,15}))?\W?")
# Points are lost more often than specks become points.
_FEWEST_MARKED = 0.15
# The share of a column that must lie in runs of one precision.
_LEAST_IN_RUNS = 0.8
_RUN = 3
_MOST_DIGITS = 12
# One whole number among this many with decimals has probably lost its point.
_FEWEST_FIXED = 9
_LEAST_GROUPED = 0.2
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
    if "".join(texts).replace("-", "").isdigit() and not any("-" in text[1:] for text in texts):
        return 0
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


def borrowed_decimals(texts: Sequence[str], pointed: Sequence[str]) -> int | None:
    """The table's usual decimals, for a column that has lost nearly all its points. `pointed` have them."""
    wholes = [text for text in texts if text.isascii() and text.isdigit() and len(text) < _MOST_DIGITS]
    if len(pointed) < _FEWEST_FIXED or not wholes:
        return None
    decimals = len(pointed[0].partition(".")[2])
    traces = len(set(pointed).intersection(texts)) + sum(
        text[0] == "0" and len(text) > decimals for text in wholes
    )
    low, high = np.quantile(np.array(pointed, float), [0.05, 0.95])
    return (
        decimals if traces > 1 and low <= np.median(np.array(wholes, float)) / 10**decimals <= high else None
    )


def _truly_whole(numbers: Sequence[_Number], decimals: int) -> set[int]:
    """The numbers with no point that are nearer to their pointed neighbours as they stand than with one."""
    marked = np.array([at for at, number in enumerate(numbers) if number.fraction])
    sizes = np.log([number.size + 10.0**-decimals for number in numbers])
    whole = set()
    for at, number in enumerate(numbers):
        if not number.fraction:
            near = median(sizes[marked[np.abs(marked - at).argsort(kind="stable")[:_NEIGHBOURS]]].tolist())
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


def varies(column: Column, sample: ColumnSample) -> bool:
    """Whether cells with other decimals than their column's were printed so, like per cents among amounts."""
    if column.decimals is None:
        return False
    # 41,208 has lost no point, or it would not be in threes.
    wholes = re.compile(rf"\D*[0-9]{{1,3}}(?:{re.escape(column.thousands or ',')}[0-9]{{3}})+\D*")
    if column.decimals and column.thousands and share(wholes, sample.figures) >= _LEAST_GROUPED:
        return True
    if sample.conventions.is_worn:
        return False
    notation = notation_for(column)
    read = notation.read_all(sample.figures)
    unread = (text for text, value in zip(sample.figures, read, strict=True) if np.isnan(value))
    odd = {text: value for text in unread if (value := notation.literal(text)) is not None}
    # Where most points are misread, as dashes for instance, the odd cells are damaged too.
    if 2 * (np.isnan(read).sum() - sum(text in odd for text in sample.figures)) > len(read):
        return False
    if column.thousands:
        misread = re.compile(rf"-?[1-9][0-9]{{0,2}}{re.escape(column.point)}[0-9]{{3}}")
        odd = {text: value for text, value in odd.items() if not misread.fullmatch(text)}
    if not odd or sample.runs_smoothly(read, notation.resolution()):
        return False
    if np.isnan(read).all() or sample.conventions.alike_in_row.intersection(odd):
        return True
    # OCR loses points, but seldom makes one, and never makes a sign or a thousands mark with it.
    if not all(text.lstrip("-").isdigit() for text in odd):
        return True
    # Among numbers such as 0.317, 125 would have lost a zero as well as its point.
    if any(len(text) <= column.decimals for text in odd) and not any(t[0] == "." for t in sample.figures):
        return True
    low, high = np.nanmin(read), np.nanmax(read)
    within = [low - (high - low) / 2 <= value <= high + (high - low) / 2 for value in odd.values()]
    return bool(np.mean(within) > 0.5) and (len(odd) > 1 or len(read) < _FEWEST_FIXED)
