"""Predict a value from a window of neighbours on a smooth curve, with an honest uncertainty.

In a window of points, the coefficients of a smooth function on orthogonal polynomials die away until
they meet the noise. How fast they die, and from what height, is not known, so a bank of such spectra
is weighed by how well each explains the neighbours. A steep start or a kink favours the slow
spectra, and so widens the prediction by itself.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints

# The standard deviation of a rounding error, in units of the last digit.
ROUNDING = 12**-0.5

_HIGHEST_DEGREE = 18
# The series' usual noise counts as this many observations beside a window's own.
_NOISE_PRIOR = 4.0


class CurveFit(NamedTuple):
    """`error` is one standard deviation of a printed value about `mean`; `noise` is the window's scatter."""

    mean: Floats
    error: Floats
    noise: Floats


class Windows(NamedTuple):
    """A row for each point to predict. `y` has its neighbours; `x` and `resolution` end with its own."""

    x: Floats
    y: Floats
    resolution: Floats
    usual_noise: Floats


def from_windows(windows: Windows) -> CurveFit:
    x, y, resolution, usual_noise = windows
    unit = ROUNDING * np.maximum(np.sqrt((resolution[:, :-1] ** 2).mean(axis=1)), resolution[:, -1])
    level = y.mean(axis=1)
    bases, pattern = _bases(x)
    # The window's coefficients are `given + value * share`, for any value at the point itself.
    heights, pulses = np.zeros(x.shape), np.zeros(bases.shape[:2])
    heights[:, :-1], pulses[:, -1] = (y - level[:, None]) / unit[:, None], 1.0
    given, shares = _coefficients(heights, bases[pattern]), _coefficients(pulses, bases)
    mean, variance, noise = _weigh_spectra(given, shares, pattern, y.shape[1], usual_noise)
    return CurveFit(level + mean * unit, np.sqrt(variance) * unit, np.sqrt(noise))


def _coefficients(heights: Floats, basis: Floats) -> Floats:
    """From the quadratic up, since a straight line costs nothing; then what the polynomials leave over."""
    found = (heights[:, None, :] @ basis)[:, 0]
    if basis.shape[1] == basis.shape[2]:
        return np.asarray(found[:, 2:])
    return np.column_stack([found[:, 2:], heights - (basis @ found[:, :, None])[:, :, 0]])


def _bases(x: Floats) -> tuple[Floats, Ints]:
    """Orthonormal polynomials on each pattern of spacing, and the pattern of each row of points."""
    low, high = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
    scaled = (2 * x - low - high) / np.where(high > low, high - low, 1.0)
    # Most windows have the same spacing, and share one factorisation.
    fingerprint = (scaled.round(7) * np.sqrt(np.arange(2, x.shape[1] + 2) + np.pi)).sum(axis=1)
    _, first, pattern = np.unique(fingerprint, return_index=True, return_inverse=True)
    powers = np.polynomial.chebyshev.chebvander(scaled[first], min(x.shape[1] - 1, _HIGHEST_DEGREE))
    return np.linalg.qr(powers).Q, pattern


@lru_cache
def _spectra(count: int) -> tuple[Floats, Floats]:
    """Each spectrum's precision on `count` coefficients, relative to the noise, and its log weight."""
    order = np.arange(count)
    geometric = [ratio**order for ratio in (0.008, 0.02, 0.045, 0.09, 0.16, 0.27, 0.42, 0.6)]
    kinked = [(1 + order / 2) ** -power for power in (2.5, 3.5)]
    heights = 3.5 ** np.arange(0, 17)
    signal = np.array([0 * order, *(height * shape for shape in geometric + kinked for height in heights)])
    precision = 1 / (1 + (signal * (order < _HIGHEST_DEGREE - 1)) ** 2)
    return precision.T.copy(), 0.5 * np.log(precision).sum(axis=1)


def _weigh_spectra(
    given: Floats, shares: Floats, pattern: Ints, neighbours: int, usual_noise: Floats
) -> tuple[Floats, Floats, Floats]:
    """`shares` are by pattern. Arrays by window and spectrum are large, so they are changed in place."""
    precision, log_weight = _spectra(given.shape[1])
    # Centre on a fair guess first, or the sums of squares below cancel to nothing at high precision.
    steep, share = 100.0 ** np.minimum(np.arange(given.shape[1]), 8), shares[pattern]
    guess = -((given * share) @ steep) / np.maximum((share**2) @ steep, 1e-300)
    given = given + guess[:, None] * share
    grips = np.maximum((shares**2) @ precision, 1e-300)
    looseness = (1 / grips)[pattern]
    pull = (-given * share) @ precision
    means = pull * looseness
    misfit = (given**2) @ precision
    misfit -= np.multiply(pull, means, out=pull)
    misfit.clip(0.0, np.inf, out=misfit)
    freedom = _NOISE_PRIOR + neighbours - 2
    misfit += _NOISE_PRIOR * usual_noise[:, None] ** 2
    noise = np.multiply(misfit, 1 / freedom, out=pull).clip(1.0, np.inf, out=pull)
    log_odds = np.log(noise)
    log_odds *= freedom
    log_odds += np.divide(misfit, noise, out=misfit)
    log_odds *= -0.5
    log_odds += (log_weight - 0.5 * np.log(grips))[pattern]
    log_odds -= log_odds.max(axis=1, keepdims=True)
    odds = np.exp(log_odds.clip(-80.0, 0.0, out=log_odds), out=log_odds)
    total = odds.sum(axis=1)
    mean = np.vecdot(odds, means) / total
    means -= mean[:, None]
    looseness *= noise
    variance = (np.vecdot(odds, looseness) + np.vecdot(odds, np.square(means, out=means))) / total
    return guess + mean, variance, np.vecdot(odds, noise) / total
