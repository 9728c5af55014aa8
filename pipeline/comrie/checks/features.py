"""True features of a curve that look like errors: kinks, jumps and steep ends.

An error is one cell. A feature persists: the points on either side of a break are smooth among
themselves, and those of a steep end bend more and more in one direction.
"""

from typing import NamedTuple

import numpy as np

from comrie.checks.curve import ROUNDING, Curves
from comrie.model.arrays import Floats, Ints, Mask

# Each side of a break is fitted with one of these degrees, through this many more points than it needs.
_DEGREES = (2, 3, 4)
_SPARE_POINTS = 3
_SHORTEST_SIDE = 3
# Squared misfit for each spare point, in units of the noise: a fit passes below one, fails above the other.
_FITS, _FAILS = 2.2, 3.5
_STEEP_POINTS = 8
# Towards a singularity, the log of the growth in curvature may itself grow this much from point to point.
_STEEPENING = 4.5
_MOST_GROWTH = 30.0


class Break(NamedTuple):
    """The curve starts anew at `point`: with another slope, or if it `jumps`, at another height."""

    point: int
    jumps: bool


def find_breaks(curves: Curves, doubted: Ints) -> list[Break]:
    """Breaks next to the doubted points. `curves` still has those points in it."""
    known = np.flatnonzero(np.isfinite(curves.y))
    owners = curves.series[known]
    places = np.unique(np.searchsorted(known, doubted)[:, None] + np.arange(-1, 3))
    places = places[(places > 0) & (places < len(known))]
    on_left = places - np.searchsorted(owners, owners[places], "left")
    on_right = np.searchsorted(owners, owners[places], "right") - places
    misfit, jumps = np.full(len(places), np.inf), np.zeros(len(places), bool)
    for degree in reversed(_DEGREES):
        full = degree + 1 + _SPARE_POINTS
        sides = np.column_stack([np.minimum(on_left, full), np.minimum(on_right, full)])
        for left, right in np.unique(
            sides[(sides.min(axis=1) >= _SHORTEST_SIDE) & (sides.max(axis=1) == full)], axis=0
        ):
            same = np.flatnonzero((sides == (left, right)).all(axis=1))
            score, apart = _try_break(
                curves, known[places[same, None] + np.arange(-left, right)], left, degree
            )
            # A few points at another height are more likely misread alike than a true jump.
            found = np.isfinite(score) & ~(apart & (min(left, right) < 2 * _SHORTEST_SIDE))
            misfit[same[found]], jumps[same[found]] = score[found] + degree, apart[found]
    breaks: list[int] = []
    for at in np.argsort(misfit, kind="stable")[: np.isfinite(misfit).sum()]:
        if all(abs(places[at] - places[other]) > _SHORTEST_SIDE for other in breaks):
            breaks.append(at)
    return [Break(int(known[places[at]]), bool(jumps[at])) for at in sorted(breaks)]


def _try_break(curves: Curves, points: Ints, left: int, degree: int) -> tuple[Floats, Mask]:
    """The misfit of two curves through each row of points (infinite if no break), and whether they fail to meet."""
    noise = ROUNDING * (curves.resolution[points] * curves.noise[points]).max(axis=1, keepdims=True)
    x, y = curves.x[points], (curves.y[points] - curves.y[points[:, :1]]) / noise
    x = (x - x[:, left, None]) / np.maximum(x[:, -1:] - x[:, :1], 1e-300)
    two, spare, at_gap = np.zeros(len(x)), 0, []
    for side in (slice(left), slice(left, None)):
        count = x[:, side].shape[1]
        order = min(degree, count - 2)
        solver = np.linalg.pinv(design := np.polynomial.polynomial.polyvander(x[:, side], order))
        coefficients = solver @ y[:, side, None]
        two += ((design @ coefficients - y[:, side, None]) ** 2).sum(axis=(1, 2))
        spare += count - order - 1
        at_gap.append(
            (np.polynomial.polynomial.polyvander(x[:, left - 1 : left + 1], order) @ coefficients)[..., 0]
        )
    basis = np.linalg.qr(np.polynomial.polynomial.polyvander(x, degree + 1)).Q
    miss = y - (basis @ (y[:, None, :] @ basis).mT)[..., 0]
    # One curve must fail even without its worst point, or one error explains it all.
    one = (miss**2).sum(axis=1) - (miss**2 / np.maximum(1 - (basis**2).sum(axis=2), 1e-9)).max(axis=1)
    is_break = (two <= _FITS * spare + 2) & (one > _FAILS * (x.shape[1] - degree - 3))
    gap = at_gap[1] - at_gap[0]
    apart = (gap[:, 0] * gap[:, 1] > 0) & (np.abs(gap).min(axis=1) > 8 + np.abs(gap[:, 1] - gap[:, 0]))
    return np.where(is_break, two / spare, np.inf), apart


def steep_points(curves: Curves, hidden: Mask) -> Mask:
    """Hidden points near an end that only carry on the way in which the curve steepens."""
    steep = np.zeros(len(hidden), bool)
    known = np.flatnonzero(np.isfinite(curves.y))
    for points in np.split(known, np.flatnonzero(np.diff(curves.series[known])) + 1):
        for end in (points[: _STEEP_POINTS + 4], points[::-1][: _STEEP_POINTS + 4]):
            if hidden[end[:_STEEP_POINTS]].any():
                steep[end] |= _steepening(curves, end, hidden[end])
    return steep


def _steepening(curves: Curves, points: Ints, hidden: Mask) -> Mask:
    """For points that run inwards from an end."""
    steep = np.zeros(len(points), bool)
    for at in reversed(np.flatnonzero(hidden[:_STEEP_POINTS])):
        window = points[[at, *(p for p in range(at + 1, len(points)) if steep[p] or not hidden[p])][:5]]
        x, y = curves.x[window], curves.y[window]
        if len(window) < 5 or not np.diff(x).all():
            continue
        bends = np.diff(np.diff(y) / np.diff(x)) / (x[2:] - x[:-2])
        slack = ROUNDING * curves.resolution[window].max() * 3 / np.abs(np.diff(x)[:-1] * np.diff(x)[1:])
        own, inner, innermost = bends * np.sign(bends[1])
        if inner < slack[1] or inner + slack[1] < innermost - slack[2]:
            continue
        growth = np.clip((inner + slack[1] / 2) / max(innermost - slack[2] / 2, slack[2] / 2), 1.0, 10.0)
        most = min(growth**_STEEPENING, _MOST_GROWTH) * (inner + slack[1]) + slack[0]
        # A curve that changes the sense of its bend is turning, not steepening.
        steep[at] = innermost > -slack[2] and inner - slack[1] <= own <= most
    return steep
