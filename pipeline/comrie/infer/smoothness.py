"""Tell a tabulated function, however damaged, from counts, magnitudes and noisy observations."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comrie.checks.screen import outliers
from comrie.model.arrays import Floats

FEWEST_POINTS = 5

_ORDERS = (2, 3, 4, 6, 8)
_FEWEST_WINDOWS = 3
_MEDIAN_OF_NORMAL = 0.675
# Scatter in units of the last digit: of rounding alone (0.29) with a margin, and of a table smoothed by hand.
_ROUNDED, _BY_HAND = 0.45, 3.0
# Scatter as a share of the step from row to row: for a table smoothed by hand, and for one so coarse
# that no polynomial reaches its last digit.
_BY_HAND_SHARE, _COARSE_SHARE = 0.12, 0.02
# A column that hardly moves has no curve to follow. In units of the last digit.
_LEAST_SWING = 5.0
_MOST_SCREENED = 120
_LEAST_KEPT = 0.45
# With few points, any series can be made smooth by leaving some out.
_FEWEST_KEPT = 6


def is_smooth(x: Floats, y: Floats, unit: Floats | float, *, damaged: bool = True) -> bool:
    """Whether y is a smooth function of x. If it may be `damaged`, many points may be wrong."""
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    known = known[np.unique(x[known], return_index=True)[1]]
    x, y, units = x[known], y[known], np.broadcast_to(unit, len(y))[known]
    if len(x) < FEWEST_POINTS:
        return False
    if _follows_curve(x, y, units):
        return True
    if not damaged or len(x) <= _FEWEST_KEPT:
        return False
    start = max(len(x) - _MOST_SCREENED, 0) // 2
    x, y, units = (each[start : start + _MOST_SCREENED] for each in (x, y, units))
    kept = ~outliers(x, y, units)
    enough = kept.sum() >= max(_FEWEST_KEPT, _LEAST_KEPT * len(x))
    return bool(enough) and _follows_curve(x[kept], y[kept], units[kept])


def _follows_curve(x: Floats, y: Floats, units: Floats) -> bool:
    low, high = np.quantile(y, [0.15, 0.85])
    if high - low < _LEAST_SWING * np.median(units):
        return False
    for order in _ORDERS:
        if len(x) - order < _FEWEST_WINDOWS:
            break
        scatter = _scatter(x, y, order)
        steps = np.median(sliding_window_view(np.abs(np.diff(y)), order), axis=1)
        unit = sliding_window_view(units, order + 1).max(axis=1)
        by_hand = np.minimum(_BY_HAND * unit, _BY_HAND_SHARE * steps)
        allowed = np.maximum.reduce([_ROUNDED * unit, by_hand, _COARSE_SHARE * steps])
        if np.median(scatter / allowed) <= _MEDIAN_OF_NORMAL:
            return True
    return False


def _scatter(x: Floats, y: Floats, order: int) -> Floats:
    """Divided differences, scaled so that for pure noise they have its standard deviation."""
    windows = sliding_window_view(x, order + 1)
    scaled = (windows - windows[:, :1]) / (windows[:, -1:] - windows[:, :1])
    weights = 1 / (scaled[:, :, None] - scaled[:, None, :] + np.eye(order + 1)).prod(axis=2)
    heights = sliding_window_view(y, order + 1)
    differences = (weights * (heights - heights[:, :1])).sum(axis=1)
    return np.asarray(np.abs(differences) / np.linalg.norm(weights, axis=1))


def runs_smoothly(y: Floats, unit: float) -> bool:
    """Whether a series is plainly smooth from row to row."""
    return is_smooth(np.arange(len(y), dtype=float), y, unit, damaged=False)
