"""From the probabilities of a row's places to a verdict on one of its coordinates."""

import math
from dataclasses import dataclass

import numpy as np

from comrie.constraints.position.candidates import Derivation, Places
from comrie.localize.policy import POLICY
from comrie.model.arrays import Mask
from comrie.model.finding import Status
from comrie.notations.fractions import QUARTERS

# Readings this close differ only in their fraction.
_SAME_DEGREE = QUARTERS[-1]
# The probability at which a damaged text has one reading, and at which an undamaged one keeps its own.
_ONE_READING, _AS_PRINTED = 0.9, 0.7
# The chance of a misreading at which a coordinate is doubted: under a half, as two listings may share it.
_DOUBTED = 0.35
MORE_LIKELY_THAN_NOT = 0.5
# A reading this likely, beside the best, widens the published uncertainty.
_PLAUSIBLE = 0.05
_MOST_ALTERNATIVES = 3


@dataclass(frozen=True)
class Alternative:
    value: float
    probability: float
    kind: Derivation


@dataclass(frozen=True)
class CoordinateResult:
    status: Status
    # The likeliest reading, published or not.
    reading: float = math.nan
    uncertainty: float = math.nan
    # The chance that the print held something that the text does not say.
    chance_misread: float = 0.0
    # What else it may be, likeliest first.
    alternatives: tuple[Alternative, ...] = ()

    @property
    def is_misread(self) -> bool:
        return self.chance_misread >= _DOUBTED


def outcome(places: Places, side: int, literal: float) -> CoordinateResult:
    """`literal` is what the coordinate says if its text is undamaged, else NaN."""
    values, kinds = places.coordinates[:, side], places.kinds[:, side]
    known = np.isfinite(values) & (places.weights > 0)
    read, unread = known & (kinds < Derivation.ALTERED), known & (kinds >= Derivation.ALTERED)
    misread = float(places.weights[unread].sum())
    repairs = _ranked(places, side, unread)
    readings = _ranked(places, side, read)
    reading = readings[0].value if readings else math.nan
    # A damaged text has no reading of its own to fall back on.
    if not readings or misread >= (POLICY.suspect if reading == literal else MORE_LIKELY_THAN_NOT):
        status = Status.SUSPECT if repairs and repairs[0].kind is Derivation.ALTERED else Status.LOST
        return CoordinateResult(status, reading, math.nan, misread, repairs)

    near = read & (np.abs(values - reading) <= _SAME_DEGREE)
    share = places.weights[near].sum() / places.weights[read].sum()
    if reading != literal and share < _ONE_READING:
        rivals = _ranked(places, side, read & ~near)[: _MOST_ALTERNATIVES - 1]
        return CoordinateResult(Status.LOST, reading, alternatives=(readings[0], *rivals))
    uncertainty = math.nan if reading == literal else _uncertainty(_ranked(places, side, near))
    if misread >= _DOUBTED:
        return CoordinateResult(Status.DOUBTFUL, reading, uncertainty, misread, repairs)
    if share < _AS_PRINTED:
        return CoordinateResult(
            Status.DOUBTFUL, reading, uncertainty, misread, _ranked(places, side, read & ~near)
        )
    status = Status.OK if reading == literal else Status.NORMALIZED
    return CoordinateResult(status, reading, uncertainty, misread, repairs)


def _ranked(places: Places, side: int, among: Mask) -> tuple[Alternative, ...]:
    chosen = places.take(among).likeliest(len(places))
    values, first, group = np.unique(chosen.coordinates[:, side], return_index=True, return_inverse=True)
    totals = np.bincount(group, chosen.weights)
    best = np.argsort(-totals, kind="stable")[:_MOST_ALTERNATIVES]
    return tuple(
        Alternative(float(values[at]), float(totals[at]), Derivation(chosen.kinds[first[at], side]))
        for at in best
    )


def _uncertainty(readings: tuple[Alternative, ...]) -> float:
    """The furthest that the print may be. A guessed fraction may be any quarter, however likely the guess."""
    best = readings[0]
    furthest = max(
        abs(r.value - best.value) for r in readings if r.probability >= _PLAUSIBLE * best.probability
    )
    if best.kind is Derivation.FRACTION_GUESSED:
        furthest = max(furthest, *(abs(abs(best.value) % 1 - quarter) for quarter in QUARTERS))
    return furthest or math.nan
