"""Predict a value from its neighbours on a smooth curve, with an honest uncertainty.

In a window of points, the coefficients of a smooth function on orthogonal polynomials die away until
they meet the noise. How fast they die, and from what height, is not known, so a bank of such spectra
is weighed by how well each explains the neighbours. A steep start or a kink favours the slow
spectra, and so widens the prediction by itself.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints, Mask

WIDEST = 60
WIDE = 18
NARROW = 8
FEWEST_NEIGHBOURS = 4
# The standard deviation of a rounding error, in units of the last digit.
ROUNDING = 12**-0.5
# A curve this much noisier than its rounding was smoothed or interpolated by hand, and has true bumps.
EMPIRICAL = 1.2

# The series' usual noise counts as this many observations beside a window's own.
_NOISE_PRIOR = 4.0
# The narrow window is the less sure of its own error, so it must win by this factor.
_NARROW_HANDICAP = 1.4
_GENTLE = 1.25
_CHUNK = 2048


class Prediction(NamedTuple):
    """`error` is one standard deviation of a printed value about `mean`; `noise` is the window's scatter."""

    mean: Floats
    error: Floats
    noise: Floats


@dataclass(frozen=True)
class Curves:
    """Many series laid end to end, each in order of x. `noise` is a series' scatter in units of rounding."""

    x: Floats
    y: Floats
    resolution: Floats
    series: Ints
    noise: Floats

    @classmethod
    def single(cls, x: Floats, y: Floats, resolution: Floats | float) -> "Curves":
        ones = np.ones(len(x))
        return cls(np.asarray(x, float), np.asarray(y, float), resolution * ones, np.zeros(len(x), int), ones)

    def without(self, hidden: Mask) -> "Curves":
        return replace(self, y=np.where(hidden, np.nan, self.y))

    def predict(self, at: Ints) -> Prediction:
        """Each point from its known neighbours, itself left out. NaN where they are too few."""
        known = np.flatnonzero(np.isfinite(self.y))
        best = self._predict(known, at, WIDE)
        unsure = np.flatnonzero(
            best.error > _NARROW_HANDICAP * ROUNDING * self.resolution[at] * self.noise[at]
        )
        narrow = self._predict(known, at[unsure], NARROW)
        _improve(best, unsure, narrow, narrow.error * _NARROW_HANDICAP < best.error[unsure])
        return best

    def sharpen(self, at: Ints, best: Prediction, wanted: Mask) -> None:
        """Improve a prediction in place: on an exact, gentle curve, many points tell the last digit."""
        gentle = np.flatnonzero(wanted & (best.error < _GENTLE * ROUNDING * self.resolution[at]))
        wider = self._predict(np.flatnonzero(np.isfinite(self.y)), at[gentle], WIDEST)
        _improve(best, gentle, wider, wider.error < best.error[gentle])

    def is_end(self, at: Ints) -> Mask:
        """Whether a point has known neighbours on one side only."""
        known = np.flatnonzero(np.isfinite(self.y))
        owners = np.append(self.series[known], -1)
        sides = (np.searchsorted(known, at, "left") - 1, np.searchsorted(known, at, "right"))
        return np.asarray((owners[sides[0]] != self.series[at]) | (owners[sides[1]] != self.series[at]))

    def spread(self, at: Ints, prediction: Prediction) -> Floats:
        """A prediction's error without the point's own rounding."""
        rounding = ROUNDING * self.resolution[at]
        own = rounding * np.where(prediction.noise < EMPIRICAL, prediction.noise, 1.0)
        return np.sqrt(np.maximum(prediction.error**2 - own**2, rounding**2 / WIDEST))

    def _predict(self, known: Ints, at: Ints, width: int) -> Prediction:
        owners = self.series[known]
        before, after = np.searchsorted(known, at, "left"), np.searchsorted(known, at, "right")
        on_left = before - np.searchsorted(owners, self.series[at], "left")
        on_right = np.searchsorted(owners, self.series[at], "right") - after
        sizes = np.minimum(on_left + on_right, width)
        from_left = np.clip(sizes // 2, sizes - on_right, on_left)
        result = np.full((3, len(at)), np.nan)
        for size in np.unique(sizes[sizes >= FEWEST_NEIGHBOURS]):
            same = np.flatnonzero(sizes == size)
            for chunk in np.array_split(same, -(-len(same) // _CHUNK)):
                slots = np.arange(size) - from_left[chunk, None]
                neighbours = known[slots + np.where(slots < 0, before[chunk, None], after[chunk, None])]
                result[:, chunk] = self._from_window(at[chunk], neighbours)
        return Prediction(*result)

    def _from_window(self, at: Ints, neighbours: Ints) -> tuple[Floats, Floats, Floats]:
        resolution = np.sqrt((self.resolution[neighbours] ** 2).mean(axis=1))
        unit = ROUNDING * np.maximum(resolution, self.resolution[at])
        level = self.y[neighbours].mean(axis=1)
        basis = _basis(np.column_stack([self.x[neighbours], self.x[at]]))
        # The window's coefficients are `given + value * share`, for any value at the point itself.
        heights = np.pad((self.y[neighbours] - level[:, None]) / unit[:, None], ((0, 0), (0, 1)))
        pulse = np.broadcast_to(np.arange(heights.shape[1]) == neighbours.shape[1], heights.shape)
        given, share = _coefficients(heights, basis), _coefficients(pulse.astype(float), basis)
        mean, variance, noise = _weigh_spectra(given, share, neighbours.shape[1], self.noise[at])
        return level + mean * unit, np.sqrt(variance) * unit, np.sqrt(noise)


def _improve(best: Prediction, tried: Ints, other: Prediction, better: Mask) -> None:
    for chosen, instead in zip(best, other, strict=True):
        chosen[tried[better]] = instead[better]


def _coefficients(heights: Floats, basis: Floats) -> Floats:
    """From the quadratic up, since a straight line costs nothing; then what the polynomials leave over."""
    found = (heights[:, None, :] @ basis)[:, 0]
    if basis.shape[1] == basis.shape[2]:
        return np.asarray(found[:, 2:])
    return np.column_stack([found[:, 2:], heights - (basis @ found[:, :, None])[:, :, 0]])


def _basis(x: Floats) -> Floats:
    """Orthonormal polynomials on each row of points."""
    low, high = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
    scaled = (2 * x - low - high) / np.where(high > low, high - low, 1.0)
    # Most windows have the same spacing, and share one factorisation.
    fingerprint = (scaled.round(7) * np.sqrt(np.arange(2, x.shape[1] + 2) + np.pi)).sum(axis=1)
    _, first, pattern = np.unique(fingerprint, return_index=True, return_inverse=True)
    powers = np.polynomial.chebyshev.chebvander(scaled[first], min(x.shape[1] - 1, WIDE))
    return np.linalg.qr(powers).Q[pattern]


@lru_cache
def _spectra(count: int) -> tuple[Floats, Floats]:
    """Each spectrum's precision on `count` coefficients, relative to the noise, and its log weight."""
    order = np.arange(count)
    geometric = [ratio**order for ratio in (0.008, 0.02, 0.045, 0.09, 0.16, 0.27, 0.42, 0.6)]
    kinked = [(1 + order / 2) ** -power for power in (2.5, 3.5)]
    heights = 3.5 ** np.arange(0, 17)
    signal = np.array([0 * order, *(height * shape for shape in geometric + kinked for height in heights)])
    precision = 1 / (1 + (signal * (order < WIDE - 1)) ** 2)
    return precision.T, 0.5 * np.log(precision).sum(axis=1)


def _weigh_spectra(
    given: Floats, share: Floats, neighbours: int, usual_noise: Floats
) -> tuple[Floats, Floats, Floats]:
    precision, log_weight = _spectra(given.shape[1])
    # Centre on a fair guess first, or the sums of squares below cancel to nothing at high precision.
    steep = 100.0 ** np.minimum(np.arange(given.shape[1]), 8)
    guess = -((given * share) @ steep) / np.maximum((share**2) @ steep, 1e-300)
    given = given + guess[:, None] * share
    grip = np.maximum((share**2) @ precision, 1e-300)
    pull = (given * share) @ precision
    means = -pull / grip
    misfit = np.maximum((given**2) @ precision + pull * means, 0.0)
    freedom = _NOISE_PRIOR + neighbours - 2
    noise = np.maximum((misfit + _NOISE_PRIOR * usual_noise[:, None] ** 2) / freedom, 1.0)
    log_odds = log_weight - 0.5 * (
        np.log(grip) + freedom * np.log(noise) + (misfit + _NOISE_PRIOR * usual_noise[:, None] ** 2) / noise
    )
    odds = np.exp(np.maximum(log_odds - log_odds.max(axis=1, keepdims=True), -80.0))
    odds /= odds.sum(axis=1, keepdims=True)
    mean = (odds * means).sum(axis=1)
    variance = (odds * (noise / grip + (means - mean[:, None]) ** 2)).sum(axis=1)
    return guess + mean, variance, (odds * noise).sum(axis=1)


def predict(x: Floats, y: Floats, resolution: Floats | float, at: Ints) -> tuple[Floats, Floats]:
    """The mean and spread at some rows of one series, each from the others. NaN in `y` is a gap."""
    order = np.argsort(x, kind="stable")
    curves = Curves.single(np.asarray(x)[order], np.asarray(y)[order], (resolution * np.ones(len(x)))[order])
    places = np.argsort(order)[at]
    prediction = curves.predict(places)
    return prediction.mean, curves.spread(places, prediction)
