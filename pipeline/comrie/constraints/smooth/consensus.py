"""Find a curve under so many errors that every difference is spoilt.

Polynomials are laid through every few points of a stretch. In a misread table one of them meets many more
points to the last digit, and misses the rest by far. In noise, as many points are near misses as hits.
"""

from functools import lru_cache
from itertools import combinations

import numpy as np

from comrie.constraints.series import swing, trend
from comrie.model.arrays import Floats, Ints

_FEWEST_POINTS = 7
_STRETCH, _MOST_STRETCHES = 16, 6
_MOST_TRIALS = 1500
# A hit is within this many units of the last digit, or this share of a step. A near miss is a few times that.
_HIT, _HIT_SHARE, _NEAR = 1.2, 0.015, 8
_MOST_NEAR_MISSES = 0.5
_LEAST_SWING = 25
_IN_ORDER = 0.92
# Keys nearer than this share of their stretch leave a polynomial undefined.
_CLOSEST = 1e-3
# Of the points that did not define the polynomial: the share that must be hits, by the length of the series.
_LENGTHS, _FEWEST_HITS = (7, 11, 16, 24), (0.64, 0.55, 0.45, 0.32)


def has_consensus(x: Floats, y: Floats, units: Floats) -> bool:
    """`x` is rising, and every point has a value."""
    if len(x) < _FEWEST_POINTS or swing(y, units) < _LEAST_SWING:
        return False
    size = min(len(x), _STRETCH)
    terms = 4 if size < 10 else 5
    count = min(round(1.5 * len(x) / size), _MOST_STRETCHES)
    stretches = [slice(at, at + size) for at in np.unique(np.linspace(0, len(x) - size, count).astype(int))]
    misses = np.concatenate([_best_misses(x[s], y[s], float(units[s].max()), terms) for s in stretches])
    hits, near = (misses <= 1).sum(), ((misses > 1) & (misses <= _NEAR)).sum()
    # Many misreads would break the order of the values. A sorted list keeps it.
    fewest = (
        _FEWEST_HITS[0]
        if abs(trend(y[np.append(True, np.diff(y) != 0)])) > _IN_ORDER
        else np.interp(len(x), _LENGTHS, _FEWEST_HITS)
    )
    enough = hits >= fewest * len(misses)
    return bool(enough and near <= _MOST_NEAR_MISSES * hits)


def _best_misses(x: Floats, y: Floats, unit: float, terms: int) -> Floats:
    """How far the best polynomial is from each point that did not define it, where 1 is still a hit."""
    if np.diff(x).min() < _CLOSEST * np.ptp(x):
        return np.full(len(x) - terms, np.inf)
    trials, powers = _trials(len(x), terms), np.vander((x - x.mean()) / np.ptp(x), terms)
    heights = y - np.median(y)
    curves = np.linalg.solve(powers[trials], heights[trials][..., None])[..., 0] @ powers.T
    misses = np.abs(curves - heights) / max(_HIT * unit, _HIT_SHARE * np.median(np.abs(np.diff(y))))
    best = (np.minimum(misses, 1) ** 2).sum(axis=1).argmin()
    return np.delete(misses[best], trials[best])


@lru_cache
def _trials(size: int, terms: int) -> Ints:
    every = np.array(list(combinations(range(size), terms)))
    return every[:: max(len(every) // _MOST_TRIALS, 1)]
