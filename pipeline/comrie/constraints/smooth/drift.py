"""Runs in which a column was continued with a constant step, and so left its curve.

An OCR model that guesses instead of reading does this. Each cell of such a run is smooth beside the
next, so only a curve fitted to the rest of the series shows it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from comrie.constraints.smooth.curve import predict
from comrie.model.arrays import Floats, Ints

_SHORTEST_RUN = 8
_FEWEST_OUTSIDE = 16
_FEWEST_MARKED = 4
_HIGHEST_DEGREE = 6
# In units of the last digit: the rest must be an exact table; the run must leave it by this much.
_EXACT = 0.4
_MARKED = 1.0
_DEPARTED = 2.0
_STANDARD_ERRORS = 4.0
_FEWEST_BENDS, _PLAIN_BEND = 5, 8.0


class Drift(NamedTuple):
    """`resumes` says that the series goes on after the run, back on its curve."""

    points: Ints
    expected: Floats
    spread: Floats
    step: float
    resumes: bool


def find_drifts(x: Floats, y: Floats) -> Iterator[Drift]:
    """For one series, in units of its last digit."""
    checked_to = 0
    for start, stop in _suspicious_runs(y) if len(y) >= _SHORTEST_RUN + _FEWEST_OUTSIDE else ():
        if start >= checked_to and (
            found := _departure(x, y, start, stop) or _straightening(x, y, start, stop)
        ):
            checked_to = stop
            yield Drift(*found, y[start + 1] - y[start], stop < len(y))


def _suspicious_runs(y: Floats) -> Iterator[tuple[int, int]]:
    """Stretches of one step, single hiccups allowed, that end in a lasting jump or with the series."""
    steps = np.diff(y).round(3)
    edges = np.concatenate([[0], np.flatnonzero(np.diff(steps)) + 1, [len(steps)]])
    long = np.flatnonzero((np.diff(edges) >= _SHORTEST_RUN) & (steps[edges[:-1]] != 0))
    starts, ends = edges[long], edges[long + 1]
    joined = (starts[1:] - ends[:-1] <= 2) & (steps[starts[1:]] == steps[starts[:-1]])
    onward = np.append(y, [np.nan] * 3)
    jumps = np.abs([onward[ends + ahead] - y[ends] - ahead * steps[starts] for ahead in (1, 2, 3)]).min(
        axis=0
    )
    for last in np.flatnonzero((ends == len(steps)) | ((jumps >= _DEPARTED) & ~np.append(joined, False))):
        first = last
        while first and joined[first - 1]:
            first -= 1
        # The earliest part of a stretch may be true, and then it is the best guide to the rest.
        yield from (
            (int(starts[at]), int(ends[last]) + 1) for at in range(min(first + 1, last), first - 1, -1)
        )


def _departure(x: Floats, y: Floats, start: int, stop: int) -> tuple[Ints, Floats, Floats] | None:
    """The run's points that are off the curve of the points around it, with that curve and its error."""
    reach = max(4 * (stop - start), _FEWEST_OUTSIDE)
    around = np.r_[max(start - reach, 0) : start + 1, stop : min(stop + reach, len(y))]
    run = np.arange(start + 1, stop)
    fits = _exact_fits(x[around], y[around], x[run]) if len(around) >= _FEWEST_OUTSIDE else iter(())
    if not (fit := next(fits, None)):
        return None
    # A curve with one more term must agree, or the drift may be the fit's own.
    if not (freer := next(fits, None)) or abs(y[run[-1]] - freer[0][-1]) < _DEPARTED + 2 * freer[1][-1]:
        return None
    expected, spread = fit
    drift = np.abs(y[run] - expected)
    # A run sets out along its curve, and leaves it by degrees.
    if drift[0] > _DEPARTED or drift[-1] < _DEPARTED + _STANDARD_ERRORS * spread[-1]:
        return None
    marked = drift > _MARKED
    return (run[marked], expected[marked], spread[marked]) if marked.sum() >= _FEWEST_MARKED else None


def _straightening(x: Floats, y: Floats, start: int, stop: int) -> tuple[Ints, Floats, Floats] | None:
    """The same where the curve bends too fast for a wide fit, and the run simply repeats its last step."""
    if start < _FEWEST_BENDS:
        return None
    before = slice(start - _FEWEST_BENDS, start + 2)
    bends = np.diff(y[before], 2)
    steady = np.abs(np.diff(bends)).max() < np.abs(bends).min() / 2
    if not steady or np.abs(bends).min() < _PLAIN_BEND or np.ptp(np.diff(x[before.start : stop])) > 1e-9:
        return None
    run, outside = np.arange(start + 2, stop), y.copy()
    outside[run] = np.nan
    return run, *predict(x, outside, 1.0, run)


def _exact_fits(x: Floats, y: Floats, at: Floats) -> Iterator[tuple[Floats, Floats]]:
    """From the lowest degree up, the curved polynomials that meet nearly all the points to their rounding."""
    low, high = min(x[0], at[0]), max(x[-1], at[-1])
    for degree in range(2, _HIGHEST_DEGREE + 1) if high > low else ():
        design, wanted = (chebyshev.chebvander((2 * v - low - high) / (high - low), degree) for v in (x, at))
        kept = np.ones(len(x), bool)
        for _ in range(4):
            solver = np.linalg.pinv(design[kept])
            miss = np.abs(design @ (solver @ y[kept]) - y)
            fitted, kept = kept, miss <= max(1.2, 5 * np.median(miss))
        if fitted.mean() >= 0.8 and (scatter := np.sqrt(np.mean(miss[fitted] ** 2))) <= _EXACT:
            weights = wanted @ solver
            yield weights @ y[fitted], max(scatter, 12**-0.5) * np.linalg.norm(weights, axis=1)
