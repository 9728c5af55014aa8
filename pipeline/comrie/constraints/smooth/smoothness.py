"""Tell a tabulated function, however damaged, from counts, magnitudes and noisy observations."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comrie.constraints.series import evenness, swing, typical, without_first_figure
from comrie.constraints.smooth.consensus import has_consensus
from comrie.model.arrays import Floats
from comrie.notations.error_model import CROSSED_ZEROS

_FEWEST_POINTS = 5
_ORDERS = (2, 3, 4, 6, 8)
_FEWEST_WINDOWS = 3
_CLEANEST, _FEWEST_FOR_CLEANEST = 0.25, 16
# Scatter in units of the last digit: at most of rounding alone, and of a table smoothed by hand.
_ROUNDED, _BY_HAND = 0.62, 3.0
# Scatter as a share of the step from row to row: for a table smoothed by hand, and for one so coarse
# that no polynomial reaches its last digit.
_BY_HAND_SHARE, _COARSE_SHARE = 0.12, 0.02
# A column that hardly moves has no curve to follow. In units of the last digit.
_LEAST_SWING = 5.0
# A shorter column must move more, to rule out chance.
_SHORT = 16

_FEWEST_FOR_TAILS = 15
_LEAST_TAIL = 50
_EVEN = 0.3
_FEWEST_LEAPS, _LEAPS = 3, 0.06


def is_smooth(x: Floats, y: Floats, unit: Floats | float, leeway: float | None = None) -> bool:
    """Whether y is a smooth function of x, though half of it may be misread.

    Given a `leeway`, a long column is judged by its cleanest stretches, and may be that many times rougher.
    """
    units = np.broadcast_to(unit, len(y))
    if (leeway or 1) <= 1 and _is_merely_sorted(*_known(x, y, units)[1:]):
        return False
    # The row number does for an even key that is misread, and `_tails` for misread signs and first figures.
    axes = (x, np.where(np.isfinite(x), np.arange(len(x)), np.nan)) if evenness(x) > _EVEN else (x,)
    forms = [_known(along, values, units) for values in _tails(y, units) for along in axes]
    if leeway and len(forms[0][0]) >= _FEWEST_FOR_CLEANEST:
        return min(_misfit(*points, _CLEANEST) for points in forms) <= leeway
    misfits = [_misfit(*points) for points in forms]
    best = forms[np.argmin(misfits)]
    return min(misfits) <= 1 or has_consensus(*forms[0]) or (best is not forms[0] and has_consensus(*best))


def runs_smoothly(y: Floats, unit: float) -> bool:
    """Whether a series is plainly smooth from row to row."""
    return _misfit(*_known(np.arange(len(y), dtype=float), y, np.full(len(y), unit))) <= 1


def is_exact(y: Floats, unit: float) -> bool:
    """Whether much of a series follows its curve to the last digit."""
    x, y, _ = _known(np.arange(len(y), dtype=float), y, np.full(len(y), unit))
    return len(x) >= _FEWEST_POINTS and bool(np.quantile(_scatter(x, y, 3), 0.4) <= _ROUNDED * unit)


def _is_merely_sorted(y: Floats, units: Floats) -> bool:
    """A sorted list stands still and then leaps. A curve gathers pace one unit at a time."""
    if len(y) < _FEWEST_POINTS:
        return False
    steps = sliding_window_view(np.diff(y) / units.min(), 4)
    in_order = (steps >= 0).all(axis=1) | (steps <= 0).all(axis=1)
    middle = np.abs(steps[:, 1:3])
    leaps = in_order & (middle.min(axis=1) == 0) & (middle.max(axis=1) > 1.5)
    return bool(leaps.sum() >= max(_FEWEST_LEAPS, _LEAPS * len(y)))


def _tails(y: Floats, units: Floats) -> Iterator[Floats]:
    yield y
    if np.isfinite(y).sum() < _FEWEST_FOR_TAILS:
        return
    if (y < 0).any():
        yield np.abs(y)
    if (tail := without_first_figure(y)) is not None and np.nanmax(tail) > _LEAST_TAIL * typical(units):
        yield tail
        first = (np.abs(y) - tail) / 10.0 ** np.ceil(np.log10(np.nanmax(tail))) % 10
        if (crossed := np.isin(first.round(), CROSSED_ZEROS)).any():
            yield np.where(crossed, np.copysign(tail, y), y)


def _known(x: Floats, y: Floats, units: Floats) -> tuple[Floats, Floats, Floats]:
    """The points that have values, in order of x, and one for each x."""
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    known = known[np.unique(x[known], return_index=True)[1]]
    return x[known], y[known], units[known]


def _misfit(x: Floats, y: Floats, units: Floats, share: float = 0.5) -> float:
    """The points' usual scatter about their curve, as a multiple of what a table may have."""
    if len(x) < _FEWEST_POINTS or swing(y, units) < _LEAST_SWING * max(_SHORT / len(x), 1):
        return np.inf
    misfits = []
    for order in (order for order in _ORDERS if len(x) - order >= max(order, _FEWEST_WINDOWS)):
        steps = np.median(sliding_window_view(np.abs(np.diff(y)), order), axis=1)
        unit = sliding_window_view(units, order + 1).max(axis=1)
        by_hand = np.minimum(_BY_HAND * unit, _BY_HAND_SHARE * steps)
        allowed = np.maximum.reduce([_ROUNDED * unit, by_hand, _COARSE_SHARE * steps])
        misfits.append(
            np.quantile(_scatter(x, y, order) / allowed, share) / NormalDist().inv_cdf(0.5 + share / 2)
        )
    return float(min(misfits))


def _scatter(x: Floats, y: Floats, order: int) -> Floats:
    """Divided differences, scaled so that for pure noise they have its standard deviation."""
    windows = sliding_window_view(x, order + 1)
    gaps = (windows[:, :, None] - windows[:, None, :]) / np.ptp(windows, axis=1)[:, None, None]
    weights = 1 / (gaps + np.eye(order + 1)).prod(axis=2)
    heights = sliding_window_view(y, order + 1)
    differences = (weights * (heights - heights[:, :1])).sum(axis=1)
    return np.asarray(np.abs(differences) / np.linalg.norm(weights, axis=1))
