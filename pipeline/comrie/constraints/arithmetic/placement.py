"""Put the numbers of a short row in their columns, by the sums across it and the totals under it."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from comrie.model.arrays import Floats, Ints, Mask

_MOST_ROWS, _MOST_COLUMNS, _MOST_PLACINGS = 300, 16, 130
_ANY_SIGNS = 5
# A sum must close in this share of the rows, and in so many, to place any of them.
_LEAST_SHARE_CLOSING, _FEWEST_CLOSING = 0.6, 4
_MOST_SUMS_TRIED = 24
# The numbers of a total row add to within this share of all those above it, wherever they are placed.
_NEAR_TOTAL = 0.03
_MOST_COMBINATIONS = 200_000
_SLACK = 1e-6
# Costs are minus the log of a chance: of a total that misses at all, and the lead that makes a placing clear.
_BROKEN_TOTAL, _MARGIN = 3.0, 4.0
_BEAM = 5000
# The log of the number of ways.
_MOST_CHOICE = 14.0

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
            first = total - 2 - int(np.where(misses < allowed, misses, np.inf).argmin())
            if _may_add_up(rows[first:total], np.array(rows[total])):
                yield first, total
                start = total + 1


def _may_add_up(parts: Sequence[Sequence[float]], totals: Floats) -> bool:
    """Whether most columns can reach their totals, with some share of the numbers in short rows."""
    full = np.nansum(np.reshape([row for row in parts if len(row) == len(totals)], (-1, len(totals))), axis=0)
    loose = np.array([number for row in parts if len(row) < len(totals) for number in row], float)
    slack = _NEAR_TOTAL * np.abs(totals)
    low, high = (full + np.nansum(loose[side * loose > 0]) + side * slack for side in (-1, 1))
    return bool(((low <= totals) & (totals <= high)).mean() >= _LEAST_SHARE_CLOSING)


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
        picks, clear = _nearest_picks(ways, wanted) if exact is None else (exact, exact >= 0)
        if exact is None:
            missed += float(np.abs(sum(map(np.ndarray.__getitem__, ways, picks)) - wanted).sum())
        for row, own, pick, is_clear in zip(rows, options, picks, clear, strict=True):
            chosen[row] = own[pick] if is_clear else chosen[row]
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


def _nearest_picks(ways: list[Floats], wanted: Floats) -> tuple[Ints, Mask]:
    """Where some numbers are misread, the picks that leave the least to explain, and which of them are clear.

    A beam search over the rows, largest first. Its guide is the misses that the rows to come cannot make up.
    """
    unit = 1.0 if all((way == way.round()).all() for way in ways) else 0.01
    order = sorted(range(len(ways)), key=lambda row: (len(ways[row]) > 1, -np.abs(ways[row]).max()))
    low, high = (sum(extreme(way, axis=0) for way in ways) for extreme in (np.min, np.max))
    misses, picks = -wanted[None], np.zeros((1, 0), np.int64)
    for way in (ways[row] for row in order):
        low, high = low - way.min(axis=0), high - way.max(axis=0)
        misses = (misses[:, None] + way).reshape(-1, len(wanted))
        picks = np.column_stack([picks.repeat(len(way), axis=0), np.tile(np.arange(len(way)), len(picks))])
        left = np.maximum(np.maximum(misses + low, -misses - high), 0) / unit
        costs = (np.log1p(left) + _BROKEN_TOTAL * (left > 0.5)).sum(axis=1)
        kept = np.argsort(costs, kind="stable")[:_BEAM]
        misses, picks, costs = misses[kept], picks[kept], costs[kept]
    picks = picks[:, np.argsort(order)]
    # Among very many ways, some come near by chance, and the beam may have lost the right one.
    is_telling = sum(math.log(len(way)) for way in ways) < _MOST_CHOICE
    is_alone = np.array([len(way) == 1 for way in ways])
    return picks[0], is_alone | (is_telling & (picks[costs < costs[0] + _MARGIN] == picks[0]).all(axis=0))
