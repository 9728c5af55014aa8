"""Put the numbers of a short row in their columns, by the sums across it and the totals under it."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from comrie.model.arrays import Floats, Ints

_MOST_ROWS, _MOST_COLUMNS, _MOST_PLACINGS = 300, 16, 130
_ANY_SIGNS = 5
# A sum must close in this share of the rows, and in so many, to place any of them.
_LEAST_SHARE_CLOSING, _FEWEST_CLOSING = 0.6, 4
_MOST_SUMS_TRIED = 24
# The numbers of a total row add to within this share of all those above it, wherever they are placed.
_NEAR_TOTAL = 0.03
_MOST_COMBINATIONS = 200_000
_SLACK = 1e-6

Placing = tuple[int, ...]


def place_short_rows(rows: Sequence[Sequence[float]], width: int) -> list[Placing | None]:
    """For each row, the column of each of its numbers, or None where arithmetic does not say.

    A number is NaN if it cannot be read, and 0 for a dash.
    """
    short = [0 < len(row) < width for row in rows]
    if not any(short) or len(rows) > _MOST_ROWS or width > _MOST_COLUMNS:
        return [None] * len(rows)
    placings = [_placings(len(row), width) for row in rows]
    spreads = [_spread(row, own, width) for row, own in zip(rows, placings, strict=True)]
    sections = list(_sections(rows, width))
    outcomes = [_choose(spreads, allowed, sections) for allowed in _allowed(rows, spreads, width)]
    least = min(miss for miss, _ in outcomes)
    choices = np.array([chosen for miss, chosen in outcomes if miss <= least + _SLACK])
    agreed = (choices == choices[0]).all(axis=0) & (choices[0] >= 0) & short
    return [own[at] if sure else None for own, at, sure in zip(placings, choices[0], agreed, strict=True)]


def _placings(count: int, width: int) -> list[Placing]:
    few = 0 < count <= width and math.comb(width, count) <= _MOST_PLACINGS
    return list(combinations(range(width), count)) if few else [()]


def _spread(row: Sequence[float], placings: list[Placing], width: int) -> Floats:
    spread = np.zeros((len(placings), width))
    if placings[0]:
        np.put_along_axis(spread, np.array(placings), np.array(row, float), axis=1)
    return spread


def _sums(width: int) -> Floats:
    """Signs for neighbouring columns, and for the last number of the row before, which may be a balance."""
    found = []
    for start, stop in combinations(range(width + 1), 2):
        size = stop - start
        ones = (1,) * (size - 1)
        patterns = (
            product((1, -1), repeat=size - 1) if size <= _ANY_SIGNS else (ones, (1, *(-1,) * (size - 2)))
        )
        for signs in patterns if size > 2 else ():
            for earlier in (0, 1) if stop == width and size <= _ANY_SIGNS else (0,):
                found.append((0,) * start + signs + (-1,) + (0,) * (width - stop) + (earlier,))
    return np.array(found, float).reshape(-1, width + 1)


def _allowed(
    rows: Sequence[Sequence[float]], spreads: list[Floats], width: int
) -> Iterator[list[Ints | None]]:
    """For each sum that closes in most rows, the placings in which it does, or None for a row."""
    sums, closings = _sums(width), []
    for spread, before in zip(spreads, [(), *rows], strict=False):
        misses = np.nan_to_num(spread, nan=1e18) @ sums[:, :-1].T + sums[:, -1] * np.nan_to_num(
            (0, *before)[-1]
        )
        terms = (spread != 0) @ np.abs(sums[:, :-1].T)
        closings.append(
            (np.abs(misses) < _SLACK) & (terms > 1) & ((spread[:, -1:] != 0) | (sums[:, -1] == 0))
        )
    closed = np.array([closing.any(axis=0) for closing in closings])
    counts = closed.sum(axis=0)
    enough = max(
        _FEWEST_CLOSING, _LEAST_SHARE_CLOSING * sum(len(row) > 1 for row in rows), counts.max(initial=0)
    )
    best = np.flatnonzero(counts >= enough)
    if not 0 < len(best) <= _MOST_SUMS_TRIED:
        yield [None] * len(rows)
        return
    for at in best:
        yield [np.flatnonzero(each[:, at]) if any(each[:, at]) else None for each in closings]


def _sections(rows: Sequence[Sequence[float]], width: int) -> Iterator[tuple[int, int]]:
    """The first part and the total of each run of rows that adds up to the next."""
    sizes, start = np.array([np.nansum(row) for row in rows]), 0
    for total in range(2, len(rows)):
        misses = np.abs(sizes[start:total][::-1].cumsum()[1:] - sizes[total])
        # In a short run, a rough match is too often chance.
        allowed = np.where(np.arange(len(misses)) > 3, _NEAR_TOTAL * abs(sizes[total]), _SLACK)
        if len(rows[total]) == width and (misses < allowed).any():
            yield total - 2 - int(np.where(misses < allowed, misses, np.inf).argmin()), total
            start = total + 1


def _choose(
    spreads: list[Floats], allowed: list[Ints | None], sections: list[tuple[int, int]]
) -> tuple[float, Ints]:
    """By how much the column totals miss, and each row's placing; -1 where several are as good."""
    chosen = np.array([-1 if own is None or len(own) > 1 else own[0] for own in allowed])
    missed = 0.0
    for first, total in sections:
        rows = range(first, total)
        options = [np.arange(len(spreads[row])) if (own := allowed[row]) is None else own for row in rows]
        ways = [np.nan_to_num(spreads[row][own]) for row, own in zip(rows, options, strict=True)]
        wanted = np.nan_to_num(spreads[total][0])
        exact = _exact_picks(ways, wanted)
        picks = _nearest_picks(ways, wanted) if exact is None else exact
        miss = sum(way[max(pick, 0)] for way, pick in zip(ways, picks, strict=True)) - wanted
        missed += float(np.abs(miss).sum()) * (exact is None)
        for row, own, way, pick in zip(rows, options, ways, picks, strict=True):
            moves = np.sort(np.abs(way - way[pick]).sum(axis=1))
            clear = exact is not None or len(way) < 2 or 10 * np.abs(miss).sum() < moves[1]
            if pick >= 0 and (clear or allowed[row] is not None):
                chosen[row] = own[pick]
    return missed, chosen


def _exact_picks(ways: list[Floats], wanted: Floats) -> Ints | None:
    """Meet in the middle, on one mixture of the columns. A row is -1 if the solutions differ in it."""
    sizes = [len(way) for way in ways]
    half = int(np.searchsorted(np.cumsum(np.log(sizes)), np.log(sizes).sum() / 2))
    if max(math.prod(sizes[:half]), math.prod(sizes[half:])) > _MOST_COMBINATIONS:
        return None
    mixture, sides = np.sqrt(np.arange(len(wanted)) + np.pi), []
    for side in (ways[:half], ways[half:]):
        sums = np.zeros(1)
        for way in side:
            sums = np.add.outer(sums, way @ mixture).ravel()
        sides.append(sums)
    order, needed = np.argsort(sides[1]), wanted @ mixture - sides[0]
    slack = 1e-13 * (np.abs(wanted) @ mixture + 1)
    low, high = (sides[1][order].searchsorted(needed + side * slack) for side in (-1, 1))
    solutions = [
        _digits(int(first) * len(order) + int(second), sizes)
        for first in np.flatnonzero(high > low)[:_MOST_SUMS_TRIED]
        for second in order[low[first] : high[first]][:_MOST_SUMS_TRIED]
    ]
    exact = np.array(
        [s for s in solutions if np.allclose(sum(map(np.ndarray.__getitem__, ways, s)), wanted, 0)]
    )
    return np.where((exact == exact[0]).all(axis=0), exact[0], -1) if len(exact) else None


def _digits(number: int, radices: list[int]) -> list[int]:
    digits = []
    for radix in reversed(radices):
        number, digit = divmod(number, radix)
        digits.append(digit)
    return digits[::-1]


def _nearest_picks(ways: list[Floats], wanted: Floats) -> Ints:
    """Move one row at a time, the best move first, while the totals come nearer."""
    picks = np.zeros(len(ways), np.int64)
    miss = sum(way[0] for way in ways) - wanted
    for _ in range(4 * len(ways)):
        after = [np.abs(miss + way - way[pick]).sum(axis=1) for way, pick in zip(ways, picks, strict=True)]
        row = int(np.argmin([each.min() for each in after]))
        if after[row].min() >= np.abs(miss).sum() - _SLACK:
            break
        miss = miss + ways[row][after[row].argmin()] - ways[row][picks[row]]
        picks[row] = after[row].argmin()
    return picks
