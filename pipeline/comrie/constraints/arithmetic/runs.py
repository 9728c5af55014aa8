"""The sums worth trying among a table's lines, each family with its odds before any number is seen."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from operator import ne

import numpy as np

from comrie.constraints.arithmetic.evidence import Lines, Run
from comrie.constraints.sum import rounding_allowance
from comrie.model.arrays import Floats, Ints, Mask

# Logs of odds: a line labelled as a total is the sum of its whole section; is some other sum; an
# unlabelled line is any sum at all.
_WHOLE_SECTION, _LABELLED, _UNLABELLED = 2.0, -1.0, -3.5
# What a sum loses for having minus signs, or parts that stand apart.
_SIGNED, _APART = -1.5, -2.0
_AT_AN_END = 1.0
_LONGEST_RUN, _LONGEST_APART = 64, 14
# Up to this many parts take any signs. Longer runs change sign once.
_ANY_SIGNS, _LONGEST_SIGNED = 6, 12
_MOST_LINES_FOR_TRIPLES = 20
_MOST_MOVEMENTS = 4
# A run is tried in full if it closes in this share of the lanes.
_LEAST_SHARE_CLOSING = 0.14
_MOST_TRIED = 200
_LANES_LOOKED_UP = 4
# The units by which a sum may miss, by its number of parts.
_ROUNDING = rounding_allowance(np.arange(1, _LONGEST_RUN + 2, dtype=np.float64))


@dataclass(frozen=True)
class Outline:
    """What the labels say of each line."""

    # Labelled as a total or a mean; perhaps one, being unlabelled or called net.
    totals: Mask
    means: Mask
    likely: Mask
    # Labelled with one word. `Total assets` may well have parts that are not shown.
    bare: Mask
    # Labelled as a rate, such as a per cent, which may stand among the parts of a sum without being one.
    rates: Mask
    # Lines between the same two headings share a number.
    sections: Ints
    # Lines with the same label share a number.
    labels: Ints

    def prior(self, total: int) -> float:
        return _LABELLED if self.totals[total] else _LABELLED - 1 if self.likely[total] else _UNLABELLED


def _closes(miss: Floats, totals: Floats, allowance: Floats) -> Mask:
    size, large = np.abs(miss), np.abs(totals)
    return np.asarray((size <= allowance) & ((large > 4 * allowance) | (large > 20 * size)))


def _shortlist(closing: Mask, totals: Floats) -> Iterator[tuple[int, ...]]:
    """The places, on all axes but the last, where enough lanes close."""
    counts = _count(closing)
    passing = (counts > _LEAST_SHARE_CLOSING * _count(totals != 0)).nonzero()
    best = (-counts[passing]).argsort(kind="stable")[:_MOST_TRIED]
    return zip(*(places[best].tolist() for places in passing), strict=True)


def _count(lanes: Mask) -> Floats:
    """As `sum` on the last axis, which is slow where that is short."""
    return np.asarray(lanes @ np.ones(lanes.shape[-1], np.float32), np.float64)


def _windows(lines: Lines, order: Ints, length: int) -> tuple[Floats, Mask]:
    """For each line, the lines before it, nearest first, and whether there are so many."""
    before = np.arange(len(order))[:, None] - np.arange(1, length + 1)
    return lines.known.take(order[np.maximum(before, 0)], axis=0), before >= 0


def _allowance(lines: Lines, parts: Ints) -> Floats:
    return np.asarray(_ROUNDING[parts][:, None] * lines.lane_units)


def _plain(total: int, parts: Ints, prior: float, mean: bool = False) -> Run:
    return Run(int(total), tuple(sorted(parts.tolist())), (1,) * len(parts), prior, mean)


def _signed(total: int, parts: Sequence[int], signs: Sequence[int], prior: float) -> Run:
    sign_of, ordered = dict(zip(parts, signs, strict=True)), tuple(sorted(parts))
    return Run(int(total), ordered, tuple(map(sign_of.__getitem__, ordered)), prior)


def adjacent(lines: Lines, outline: Outline, view: Ints) -> Iterator[Run]:
    """Each line as the sum of a run that stands just before it, or just after."""
    length = min(len(view) - 1, _LONGEST_RUN)
    allowance = _allowance(lines, np.arange(1, length + 1))
    for order in (view, view[::-1]):
        windows, inside = _windows(lines, order, length)
        totals = lines.known[order][:, None]
        closing = _closes(windows.cumsum(axis=1) - totals, totals, allowance) & inside[..., None]
        closing[:, 0] = False
        for at, far in _shortlist(closing, totals):
            yield _plain(order[at], order[at - far - 1 : at], outline.prior(order[at]) - math.log(far + 1))


def sections(lines: Lines, outline: Outline, view: Ints) -> Iterator[Run]:
    """The runs that the labels suggest, however few lanes close: a section, or all up to a table's edge."""
    marked = outline.totals | outline.means | outline.likely
    for order, loss in ((view, 0.0), (view[::-1], 2.0)):
        numbers, is_total = outline.sections[order], outline.totals[order]
        changes = numbers[1:] != numbers[:-1]
        ends = np.concatenate([changes, [True]])
        # For each line after the first, the earliest of the like lines that lead up to it.
        starts = np.maximum.accumulate((changes | (is_total[1:] != is_total[:-1])) * np.arange(1, len(order)))
        for at in ((marked[order] | ends)[2:].nonzero()[0] + 2).tolist():
            total, before, start = order[at], order[:at], int(starts[at - 2])
            labelled = outline.totals[total] or outline.means[total]
            prior = (_WHOLE_SECTION if labelled else outline.prior(total) + _AT_AN_END) - loss
            for first, odds in {0: prior - 0.7, start: prior}.items():
                if at - first > 1 and not outline.means[total]:
                    yield _plain(total, before[first:], odds)
                if at - first > 2 - outline.means[total] and not outline.totals[total]:
                    yield _plain(total, before[first:], odds - 2 * (not labelled), mean=True)


@cache
def _sign_patterns() -> tuple[Floats, Ints]:
    """Signs for the lines before a total, nearest first, and how many lines each pattern takes."""
    patterns = [signs for count in range(2, _ANY_SIGNS + 1) for signs in product((1, -1), repeat=count)]
    for count in range(_ANY_SIGNS + 1, _LONGEST_SIGNED + 1):
        for turn in range(1, count):
            patterns.append((-1,) * turn + (1,) * (count - turn))
    patterns = [signs for signs in patterns if len(set(signs)) == 2]
    padded = [signs + (0,) * (_LONGEST_SIGNED - len(signs)) for signs in patterns]
    return np.array(padded, float), np.array([len(signs) for signs in patterns])


def signed(lines: Lines, outline: Outline, view: Ints) -> Iterator[Run]:
    """Each line as what is left when the lines just before it are added and deducted."""
    patterns, counts = _sign_patterns()
    patterns, counts = patterns[counts < len(view)], counts[counts < len(view)]
    windows, _ = _windows(lines, view, _LONGEST_SIGNED)
    totals = lines.known[view][:, None]
    closing = _closes(patterns @ windows - totals, totals, _allowance(lines, counts))
    closing &= (counts <= np.arange(len(view))[:, None])[..., None]
    shown = view.tolist()
    for at, pattern in _shortlist(closing, totals):
        count = int(counts[pattern])
        signs = tuple(map(int, patterns[pattern, :count][::-1].tolist()))
        turns = sum(map(ne, signs, (1, *signs)))
        prior = outline.prior(shown[at]) + _SIGNED * (2 * turns - 1) - math.log(count * (count - 1) / 2)
        yield Run(shown[at], tuple(shown[at - count : at]), signs, prior)


class _Lookup:
    """Some lines, sorted in their most telling lanes, which spares trying each against every sum."""

    def __init__(self, lines: Lines, among: Ints) -> None:
        self._among, self._units, self._known = among, lines.lane_units, lines.known[among]
        telling = np.log1p(np.abs(self._known) / self._units).sum(axis=0)
        self._lanes = (-telling).argsort()[:_LANES_LOOKED_UP]
        columns = self._known.T[self._lanes]
        self._order = columns.argsort(axis=1)
        self._sorted = np.full((len(self._lanes), len(among) + 2), np.inf)
        self._sorted[:, :-2] = np.sort(columns, axis=1)
        self._printed = _count(self._known != 0)

    def _agreeing(self, sums: Floats, rounding: Floats) -> Ints:
        """For each pair that agrees in a sorted lane, its sum times the number of lines, plus its line."""
        wanted, allowed = sums.T[self._lanes], rounding * self._units[self._lanes, None]
        lowest, highest, length = wanted - allowed, (wanted + allowed).ravel(), self._sorted.shape[1]
        starts = [each.searchsorted(lowest[at]) + at * length for at, each in enumerate(self._sorted)]
        first, hits = np.concatenate(starts), (np.abs(wanted) > 4 * allowed).ravel()
        (hits,) = (hits & (self._sorted.take(first) <= highest)).nonzero()
        twice = hits[self._sorted.take(first[hits] + 1) <= highest[hits]]
        places = np.divmod(np.concatenate([first[hits], first[twice] + 1]), length)
        return np.asarray(np.concatenate([hits, twice]) % len(sums) * len(self._among) + self._order[places])

    def matches(self, sums: Floats, rounding: Floats) -> Iterator[tuple[int, int]]:
        """Each sum and line that agree in enough lanes. `rounding` is each sum's allowance, in units."""
        found = np.sort(self._agreeing(sums, rounding))
        if not len(found):
            return
        is_first = np.concatenate([[True], found[1:] != found[:-1]])
        which, line = np.divmod(found[is_first], len(self._among))
        # Most pairs agree in that one lane by chance, and fail even this looser test.
        misses, allowance = sums[which] - self._known[line], rounding[which, None] * self._units
        printed = self._printed[line]
        kept = (2 * _count(np.abs(misses) <= allowance) >= printed).nonzero()[0]
        if not len(kept):
            return
        which, line, totals = which[kept], line[kept], self._known[line[kept]]
        closing = _closes(misses[kept], totals, allowance[kept])
        closing &= (2 * _count(closing) >= printed[kept])[:, None]
        for (at,) in _shortlist(closing, totals):
            yield int(which[at]), int(self._among[line[at]])


@cache
def _sets(count: int, size: int) -> Ints:
    return np.array(list(combinations(range(count), size)), int).reshape(-1, size)


def apart(lines: Lines, outline: Outline, view: Ints) -> Iterator[Run]:
    """Sums whose parts do not stand by their total: a run elsewhere, or any two or three lines."""
    count, known, lookup = len(view), lines.known[view], _Lookup(lines, view)
    first, last = _sets(count, 2).T
    short = (last - first < _LONGEST_APART) & (last - first > 1)
    starts, stops, prefix = first[short], last[short] + 1, np.vstack([0 * known[:1], known.cumsum(axis=0)])
    for at, total in lookup.matches(prefix[stops] - prefix[starts], _ROUNDING[stops - starts]):
        if total not in (parts := view[starts[at] : stops[at]]):
            yield _plain(total, parts, outline.prior(total) + _APART - math.log(len(starts)))
    for size in (2, 3) if count <= _MOST_LINES_FOR_TRIPLES else (2,):
        sets = _sets(count, size)
        terms, rounding = (
            [known.take(places, axis=0) for places in sets.T],
            np.full(len(sets), _ROUNDING[size]),
        )
        for signs in ((1, 1),) if size == 2 else ((1, 1, 1), (1, 1, -1), (1, -1, 1)) if count > 3 else ():
            sums = terms[0]
            for sign, term in zip(signs[1:], terms[1:], strict=True):
                sums = sums + term if sign > 0 else sums - term
            for at, total in lookup.matches(sums, rounding):
                if total not in (parts := view[sets[at]].tolist()):
                    prior = outline.prior(total) + _APART + _SIGNED * (-1 in signs) - math.log(len(sets))
                    yield _signed(total, parts, signs, prior)


def interrupted(lines: Lines, outline: Outline, view: Ints) -> Iterator[Run]:
    """A run beside its total, with one line of it left out or one line from elsewhere added or deducted."""
    length, lookup = min(len(view) - 1, _LONGEST_APART), _Lookup(lines, view)
    for order in (view, view[::-1]):
        windows, inside = _windows(lines, order, length)
        inside[:, 0] = False
        places, fars = np.nonzero(inside)
        short = (lines.known[order][:, None] - windows.cumsum(axis=1))[inside]
        rounding = _ROUNDING[np.concatenate([fars, fars]) + 2]
        for at, line in lookup.matches(np.concatenate([short, -short]), rounding):
            sign, at = (1, at) if at < len(short) else (-1, at - len(short))
            total, parts = order[places[at]], order[places[at] - fars[at] - 1 : places[at]]
            prior = outline.prior(total) + _APART - math.log(len(view) * len(parts))
            if sign > 0 or line in parts or len(parts) < _ANY_SIGNS:
                yield from amended(_plain(total, parts, prior), line, sign)


def repeated(lines: Lines, outline: Outline, view: Ints) -> Iterator[Run]:
    """A total that is printed again: brought forward, or under another breakdown of the same amounts."""
    totals = view[outline.totals[view]]
    for at, total in enumerate(totals.tolist()):
        equal = (lines.known[totals[:at]] == lines.known[total]).mean(axis=1) >= 0.5
        for earlier in totals[:at][equal][-1:].tolist():
            yield Run(total, (earlier,), (1,), _UNLABELLED)


def amended(run: Run, line: int, sign: int) -> Iterator[Run]:
    """The run with a line added to it, cancelled or turned round, if that leaves a sum."""
    signs = dict(zip(run.parts, run.signs, strict=True))
    signs[line] = signs.get(line, 0) + sign
    signs = {part: sign for part, sign in signs.items() if sign}
    if line != run.total and len(signs) > 1 and abs(signs.get(line, 0)) < 2:
        yield _signed(run.total, list(signs), list(signs.values()), run.prior)


def running(lines: Lines, count: int) -> Iterator[Run]:
    """Each of `count` lines as its own last value, line `count` further on, changed by lines beside it."""
    patterns = np.array(list(product((0, 1, -1), repeat=_MOST_MOVEMENTS)), float)[1:]
    allowance = _allowance(lines, np.count_nonzero(patterns, axis=1) + 1)
    for order in (np.arange(count), np.arange(count)[::-1]):
        windows, inside = _windows(lines, order, _MOST_MOVEMENTS)
        steps = (lines.known[order] - lines.known[order + count])[:, None]
        closing = _closes(patterns @ windows - steps, steps, allowance)
        closing &= (~inside @ patterns.T**2 == 0)[..., None]
        for at, pattern in _shortlist(closing, steps):
            (back,) = np.nonzero(patterns[pattern])
            parts = [*order[at - 1 - back].tolist(), int(order[at]) + count]
            prior = _UNLABELLED + _APART + _SIGNED * (back[-1] + 1)
            yield _signed(order[at], parts, [*patterns[pattern, back].astype(int).tolist(), 1], prior)
