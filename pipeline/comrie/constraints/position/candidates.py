"""The places that a row's text may stand for, before any evidence is weighed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.evidence import Candidate
from comrie.notations.error_model import COSTS
from comrie.notations.fractions import QUARTERS, Mixed
from comrie.notations.glyphs import DIGITS, USUAL
from comrie.notations.position import Hemispheres

# Edits are tried only in readings that cost at most this much more than the cheapest on the globe.
_WORTH_ALTERING = 3.0
# The cost of a text that has nothing to do with the print.
_GARBLED = 22.0
# Readings this close differ only in their fraction.
_SAME_DEGREE = QUARTERS[-1]
# A reading with this share of the best one's probability widens the published uncertainty.
_PLAUSIBLE = 0.05
_MOST_CANDIDATES = 12


class Derivation(IntEnum):
    """How a candidate's coordinate stands to the text."""

    READ = 0
    # A fraction was printed, and the text does not say which.
    FRACTION_GUESSED = 1
    # A legible figure or hemisphere is changed.
    ALTERED = 2
    # Taken from elsewhere.
    ESTIMATED = 3


@dataclass(frozen=True)
class Places:
    """`coordinates` and `kinds` have a row for each place, with the latitude first."""

    coordinates: Floats
    kinds: Ints
    weights: Floats

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        empty = cls(np.empty((0, 2)), np.empty((0, 2), np.int64), np.empty(0))
        whole = [empty, *parts]
        return cls(*(np.concatenate([getattr(part, f.name) for part in whole]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, which: Mask | NDArray[np.intp]) -> "Places":
        return Places(self.coordinates[which], self.kinds[which], self.weights[which])

    def weighed(self, likelihood: Floats) -> "Places":
        """With the weights multiplied by a likelihood, and scaled to probabilities."""
        weights = self.weights * likelihood
        return Places(self.coordinates, self.kinds, weights / (weights.sum() or 1))

    def likeliest(self, count: int) -> "Places":
        return self.take(np.argsort(-self.weights, kind="stable")[:count])

    def as_estimates(self) -> "Places":
        return Places(
            self.coordinates,
            np.full_like(self.kinds, Derivation.ESTIMATED),
            self.weights * math.exp(-_GARBLED),
        )

    @property
    def are_readings(self) -> Mask:
        return np.asarray((self.kinds < Derivation.ALTERED).all(axis=1))


@lru_cache(maxsize=1024)
def one_edit_away(whole: int) -> tuple[tuple[int, float], ...]:
    """The numbers that one wrong digit or one swap turns into this one, each with its cost."""
    seen = str(whole)
    found = {seen[:at] + seen[at + 1] + seen[at] + seen[at + 2 :]: COSTS.swap for at in range(len(seen) - 1)}
    for at, glyph in enumerate(seen):
        found |= {seen[:at] + digit + seen[at + 1 :]: USUAL.step(digit, glyph) for digit in DIGITS}
    printable = {text: cost for text, cost in found.items() if text != seen and text == str(int(text))}
    return tuple((int(text), cost) for text, cost in printable.items())


@lru_cache(maxsize=4096)
def options(readings: tuple[Mixed, ...], axis: Hemispheres) -> Floats:
    """Rows of value, cost and Derivation: the readings on the globe, and what is one edit from a reading."""
    rows = [
        (r.value, r.cost, Derivation.FRACTION_GUESSED if r.guessed else Derivation.READ) for r in readings
    ]
    least = min((r.cost for r in readings if abs(r.value) <= axis.limit), default=math.inf)
    for value, cost, _ in readings:
        if cost <= least + _WORTH_ALTERING:
            part, whole = math.modf(abs(value))
            others = [(math.copysign(other + part, value), edit) for other, edit in one_edit_away(int(whole))]
            others += [] if value in axis.borders else [(-value, COSTS.other_digit)]
            rows += [(round(other, 10) + 0.0, cost + edit, Derivation.ALTERED) for other, edit in others]
    read = {reading.value for reading in readings}
    kept = [
        row
        for row in rows
        if abs(row[0]) <= axis.limit and (row[2] < Derivation.ALTERED or row[0] not in read)
    ]
    return np.array(kept, float).reshape(-1, 3)


def pairs(halves: Sequence[Floats], cost: float) -> Places:
    """Every latitude among `options` with every longitude, where at most one of the two is altered."""
    altered = [half[:, 2] == Derivation.ALTERED for half in halves]
    first, second = np.nonzero(~(altered[0][:, None] & altered[1]))
    values, costs, kinds = (np.column_stack([halves[0][first, at], halves[1][second, at]]) for at in range(3))
    return Places(values, kinds.astype(np.int64), np.exp(-(costs[:, 0] + costs[:, 1]) - cost))


def coordinate_candidates(places: Places, side: int) -> tuple[Candidate, ...]:
    """One coordinate's values, likeliest first. Readings that differ only in their fraction are one."""
    places = places.take(np.isfinite(places.coordinates[:, side]) & (places.weights > 0)).likeliest(
        len(places)
    )
    values, kinds = places.coordinates[:, side], places.kinds[:, side]
    _, first, group = np.unique(
        values + 1j * (kinds < Derivation.ALTERED), return_index=True, return_inverse=True
    )
    totals = np.bincount(group, places.weights)
    order = np.argsort(-totals, kind="stable")
    values, kinds, totals = values[first[order]], kinds[first[order]], totals[order]
    read, uncertainty = np.flatnonzero(kinds < Derivation.ALTERED), np.full(len(values), np.nan)
    if len(read):
        best, near = read[0], read[np.abs(values[read] - values[read[0]]) <= _SAME_DEGREE]
        gaps = np.abs(values[near] - values[best])[totals[near] >= _PLAUSIBLE * totals[best]]
        if kinds[best] == Derivation.FRACTION_GUESSED:
            # It may be any quarter, however likely the guess.
            gaps = np.append(gaps, np.abs(abs(values[best]) % 1 - np.array(QUARTERS)))
        uncertainty[best], totals[best], totals[near[1:]] = gaps.max() or np.nan, totals[near].sum(), 0
    kept = np.union1d(np.argsort(-totals)[:_MOST_CANDIDATES], read[:1])
    columns = (values, totals, kinds < Derivation.ALTERED, kinds == Derivation.ESTIMATED, uncertainty)
    candidates = map(Candidate._make, zip(*(column[kept].tolist() for column in columns), strict=True))
    return tuple(sorted((c for c in candidates if c.probability), key=lambda c: -c.probability))
