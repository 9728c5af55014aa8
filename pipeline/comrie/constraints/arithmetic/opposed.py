"""Two columns of which each row fills one: increase and decrease, or debit and credit.

With the gaps closed up, they look like one column that holds the size of a difference. Its sign in each row
says which of the two was filled, and the totals or the headings say which sign is on the left.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints

# The difference must be exact in this share of the rows, and in so many.
_LEAST_SHARE_EXACT, _FEWEST_EXACT = 0.4, 4
_MOST_COLUMNS = 12
# A total is within this share of its parts, though some are misread.
_NEAR_TOTAL = 0.15
# A miss with this many digits fewer than its rival decides the sign in a misread row.
_CLEARLY_FEWER_DIGITS = 2
_RISE = r"incr|receipts?|received|deposit|credit|income|cr\b|in\b|zunahme|einnahme|haben|augment|recette"
_FALL = r"decr|paid|payment|withdraw|debit|expen|dr\b|out\b|abnahme|ausgabe|soll|diminu|d[eé]pense"
_SURPLUS, _DEFICIT = r"profit|gain|surplus|excess|gewinn|überschuss", r"loss|defici|verlust|fehlbetrag"

Placing = tuple[int, ...]


class Opposed(NamedTuple):
    """`placings` has the column of each number of each row, or None where arithmetic does not say."""

    placings: list[Placing | None]
    # The left column of each pair.
    pairs: list[int]
    # No total says which column of a pair is which.
    is_assumed: bool


class _Difference(NamedTuple):
    column: int
    # For each row 1 or -1, or 0 if it cannot be told.
    signs: Ints
    is_running: bool


def place_opposed(rows: Sequence[Sequence[float]], headings: Sequence[str] = ()) -> Opposed | None:
    """None unless most rows show such a pair. `headings` are the texts over the columns, in order."""
    counts = Counter(len(row) for row in rows if 1 < len(row) <= _MOST_COLUMNS)
    if not counts:
        return None
    count = counts.most_common(1)[0][0]
    usual = [at for at, row in enumerate(rows) if len(row) == count]
    packed = np.array([rows[at] for at in usual], float)
    before = np.array([rows[at - 1][-1] if at and rows[at - 1] else np.nan for at in usual])
    if not (found := list(_differences(packed, before))):
        return None
    columns = np.tile(np.arange(count), (len(usual), 1))
    is_assumed, pairs = False, [each.column + done for done, each in enumerate(found)]
    for each in found:
        left = _left_by_totals(packed[:, each.column], each.signs, rows)
        is_assumed |= not left
        left = left or left_by_headings(headings, each.is_running) or 1
        columns[:, each.column] += each.signs != left
        columns[:, each.column + 1 :] += 1
    placings: list[Placing | None] = [None] * len(rows)
    for at, own, is_known in zip(
        usual, columns.tolist(), np.all([e.signs for e in found], axis=0), strict=True
    ):
        placings[at] = tuple(own) if is_known else None
    return Opposed(placings, pairs, is_assumed)


def _differences(packed: Floats, before: Floats) -> Iterator[_Difference]:
    """Columns that hold the size of the difference of two others, or of the step of the last."""
    count = packed.shape[1]
    for column, sizes in enumerate(packed.T):
        others = [at for at in range(count) if at != column]
        trials = [(packed[:, b] - packed[:, a], False) for a, b in combinations(others, 2)]
        for difference, is_running in [*trials, *[(packed[:, -1] - before, True)] * (column < count - 1)]:
            up, down = ((np.abs(difference - sign * sizes) < 1e-6) & (sizes > 0) for sign in (1, -1))
            exact = up.sum() + down.sum()
            if exact >= max(_FEWEST_EXACT, _LEAST_SHARE_EXACT * len(packed)) and up.any() and down.any():
                rival = _digits(difference + sizes, sizes) - _digits(difference - sizes, sizes)
                signs = np.where(
                    up | down, up * 1 - down, np.sign(rival) * (np.abs(rival) >= _CLEARLY_FEWER_DIGITS)
                )
                yield _Difference(column, np.nan_to_num(signs).astype(np.int64), is_running)
                break


def _digits(misses: Floats, sizes: Floats) -> Floats:
    """How many digits of each miss are not 0: one misread digit leaves one. A small miss counts less."""
    texts = (f"{abs(miss):.6f}" for miss in misses)
    counts = np.array([sum(digit in "123456789" for digit in text) for text in texts], float)
    return np.asarray(np.where(np.isnan(misses), np.nan, counts) - 2 * (np.abs(misses) < np.abs(sizes) / 2))


def _left_by_totals(sizes: Floats, signs: Ints, rows: Sequence[Sequence[float]]) -> int:
    """The sign of the left column, if two numbers of the last rows are the totals of the two; else 0."""
    up, down = (float(np.nansum(sizes[signs == sign])) for sign in (1, -1))
    totals = [pair for row in rows[-2:] for pair in pairwise(row) if np.isfinite(pair).all()]
    misses = [
        min((abs(a - first) + abs(b - second) for a, b in totals), default=np.inf)
        for first, second in ((up, down), (down, up))
    ]
    is_clear = min(misses) < min(_NEAR_TOTAL * (up + down), max(misses) / 2)
    return (1 if misses[0] < misses[1] else -1) if is_clear else 0


def left_by_headings(headings: Sequence[str], is_running: bool = False) -> int:
    """0 unless the headings name two opposed columns. An increase is a later column less an earlier one."""
    kinds = [(_RISE, _FALL, 1), (_SURPLUS, _DEFICIT, 1 if is_running else -1)]
    text = " ".join(headings).lower()
    if re.search(r"\bor\b|/", text):
        return 0
    for up, down, sign in reversed(kinds):
        first, second = (re.search(rf"\b(?:{words})", text) for words in (up, down))
        if first and second:
            return sign if first.start() < second.start() else -sign
    return 0
