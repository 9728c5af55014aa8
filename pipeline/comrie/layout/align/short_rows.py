"""Rows with fewer amounts than columns: the table's sums say which cells are empty."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from comrie.constraints.arithmetic.opposed import Placing, place_opposed
from comrie.constraints.arithmetic.placement import place_short_rows
from comrie.model.arrays import Floats
from comrie.model.column import Column

_MOST_ROWS = 2000
# A short row of totals: so many rows add up to it, within this share.
_FEWEST_PARTS, _NEAR_TOTAL = 3, 0.002


class Placed(NamedTuple):
    """For each row, the column of each of its numbers, or None where sums do not say."""

    placings: list[Placing | None]
    width: int
    # Columns that are empty by turns, and whether it was assumed which is which.
    opposed: list[int]
    is_assumed: bool = False


def radices_of(columns: Sequence[Column]) -> list[int]:
    """If every amount is printed in the same parts, how many of each later part make the one before."""
    radices = [column.traits.radix for column in columns]
    size = radices.index(0, 1) if 0 in radices[1:] else len(radices)
    return radices[1:size] if radices == radices[:size] * (len(radices) // size) else []


def place_by_sums(
    rows: Sequence[Sequence[float]], widths: Sequence[int], radices: Sequence[int], headings: Sequence[str]
) -> Placed | None:
    """In the first of these `widths` that the sums bear out. A number is NaN if it cannot be read."""
    size = len(radices) + 1
    weights = np.cumprod([1, *radices[::-1]])[::-1]
    amounts: list[list[float]] = [
        [] if len(row) % size else (np.reshape(row, (-1, size)) @ weights).tolist() for row in rows
    ]
    if len(rows) > _MOST_ROWS or not (
        found := _place(amounts, [w // size for w in widths if not w % size], headings)
    ):
        return None

    def parts(columns: Sequence[int]) -> Placing:
        return tuple(column * size + part for column in columns for part in range(size))

    placings = [placing and parts(placing) for placing in _with_totals(amounts, found.placings, found.width)]
    return Placed(placings, found.width * size, list(parts(found.opposed)), found.is_assumed)


def _place(rows: list[list[float]], widths: Sequence[int], headings: Sequence[str]) -> Placed | None:
    if opposed := place_opposed(rows, headings):
        width = len(next(filter(None, opposed.placings), ())) + len(opposed.pairs)
        if width in widths:
            columns = [left + side for left in opposed.pairs for side in (0, 1)]
            return Placed(opposed.placings, width, columns, opposed.is_assumed)
    trials = [Placed(place_short_rows(rows, width), width, []) for width in widths]
    return next((trial for trial in trials if any(trial.placings)), trials[0] if trials else None)


def _with_totals(rows: list[list[float]], placings: list[Placing | None], width: int) -> list[Placing | None]:
    """A short row whose numbers are the sums of some columns above it belongs in those."""
    placings, sums, count = placings.copy(), np.zeros(width), 0
    for at, row in enumerate(rows):
        is_short = 0 < len(row) < width and count >= _FEWEST_PARTS
        if is_short and (under := _under_sums(row, sums)):
            placings[at], sums, count = under, np.zeros(width), 0
        elif columns := placings[at] or (range(width) if len(row) == width else ()):
            sums[list(columns)] += np.nan_to_num(row)
            count += 1
    return placings


def _under_sums(row: list[float], sums: Floats) -> Placing | None:
    near = np.abs(np.subtract.outer(row, sums)) <= _NEAR_TOTAL * np.abs(sums)
    ways = combinations(np.flatnonzero(near.any(axis=0)).tolist(), len(row))
    found = [way for way in ways if near[range(len(row)), way].all()] if all(row) else []
    return found[0] if len(found) == 1 else None
