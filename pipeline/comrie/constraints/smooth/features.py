"""True features of a curve that look like errors: kinks, jumps and steep ends.

An error is one cell. A feature persists: the points on either side of a break are smooth among
themselves, and those of a steep end bend more and more in one direction.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander

from comrie.constraints.smooth.curve import EMPIRICAL, Curves
from comrie.constraints.smooth.window import ROUNDING
from comrie.model.arrays import Floats, Ints, Mask

# Each side of a break is fitted with one of these degrees, through this many more points than it needs.
_DEGREES = (2, 3, 4)
_SPARE_POINTS = 3
_SHORTEST_SIDE = 3
# Squared misfit for each spare point, in units of the noise: a fit passes below one, fails above the other.
_FITS, _FAILS = 2.2, 3.5
# The share of the misfit that a break leaves when any one point is dropped.
_PERSISTING = 0.3
# In units of the noise, how far two sides must miss each other to be a jump and not a kink.
_APART = 8.0
# The turn that noise alone gives, in units of the noise, and the spread that each further unit adds.
_TURN_BY_CHANCE = 11.0
_CORNER_CUT = 0.25
STEEP_POINTS = 8
# Towards a singularity, the log of the growth in curvature may itself grow this much from point to point.
_STEEPENING = 4.5
_MOST_GROWTH = 30.0


class Break(NamedTuple):
    """The curve starts anew at `point`: with another slope, or if it `jumps`, at another height."""

    point: int
    jumps: bool


def find_breaks(curves: Curves, doubted: Ints) -> list[Break]:
    """Breaks next to the doubted points. `curves` still has those points in it."""
    known = curves.known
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
    """The misfit of two curves through each row of points (infinite if no break), and whether they part."""
    noise = ROUNDING * (curves.resolution[points] * curves.noise[points]).max(axis=1, keepdims=True)
    x, y = curves.x[points], (curves.y[points] - curves.y[points[:, :1]]) / noise
    x = (x - x[:, left, None]) / np.maximum(x[:, -1:] - x[:, :1], 1e-300)
    before, after = _Fit.of(x[:, :left], y[:, :left], degree), _Fit.of(x[:, left:], y[:, left:], degree)
    is_break = _both_fit(before, after) & _one_curve_fails(x, y, degree + 1)
    if degree > _DEGREES[0]:
        # A high degree can swallow an error at the break, so the rest of an exact curve must need it.
        outer = (
            _Fit.of(x[:, side], y[:, side], degree - 1) for side in (slice(left - 1), slice(left + 1, None))
        )
        is_break &= ~_both_fit(*outer) & (curves.noise[points[:, 0]] <= EMPIRICAL)
    gap = after.at(x[:, left - 1 : left + 1]) - before.at(x[:, left - 1 : left + 1])
    apart = (gap[:, 0] * gap[:, 1] > 0) & (np.abs(gap).min(axis=1) > _APART + np.abs(gap[:, 1] - gap[:, 0]))
    # Two neighbours misread alike also part a curve, but it closes again without them.
    for pair in ([left - 2, left - 1], [left, left + 1]):
        is_break &= ~apart | _one_curve_fails(np.delete(x, pair, 1), np.delete(y, pair, 1), degree + 1)
    return np.where(is_break, (before.misfit + after.misfit) / (before.spare + after.spare), np.inf), apart


class _Fit(NamedTuple):
    """Least-squares polynomials, one for each row of points."""

    coefficients: Floats
    misfit: Floats
    spare: int

    @classmethod
    def of(cls, x: Floats, y: Floats, degree: int) -> "_Fit":
        degree = max(min(degree, x.shape[1] - 2), 1)
        design = polyvander(x, degree)
        coefficients = np.linalg.pinv(design) @ y[..., None]
        return cls(
            coefficients,
            ((design @ coefficients - y[..., None]) ** 2).sum(axis=(1, 2)),
            x.shape[1] - degree - 1,
        )

    def at(self, x: Floats) -> Floats:
        return np.asarray(polyvander(x, self.coefficients.shape[1] - 1) @ self.coefficients)[..., 0]


def _both_fit(before: _Fit, after: _Fit) -> Mask:
    return before.misfit + after.misfit <= _FITS * (before.spare + after.spare + 1)


def _one_curve_fails(x: Floats, y: Floats, degree: int) -> Mask:
    """Even without its worst point, or else one error explains it all."""
    basis = np.linalg.qr(polyvander(x, degree)).Q
    squares = (y - (basis @ (y[:, None, :] @ basis).mT)[..., 0]) ** 2
    whole = squares.sum(axis=1)
    rest = whole - (squares / np.maximum(1 - (basis**2).sum(axis=2), 1e-9)).max(axis=1)
    return np.asarray(rest > np.maximum(_FAILS * (x.shape[1] - degree - 2), _PERSISTING * whole))


def corner_spread(curves: Curves, at: Ints) -> Floats:
    """How far a point may be cut off by a corner that is too slight or too bumpy to be found as a break.

    Three neighbours on each side show it: the slope turns more across the point than beside it.
    """
    known = curves.known
    before, after = np.searchsorted(known, at, "left"), np.searchsorted(known, at, "right")
    places = np.column_stack([before[:, None] + np.arange(-3, 0), after[:, None] + np.arange(3)])
    near = np.append(known, 0)[places.clip(0, len(known))]
    enclosed = ((places >= 0) & (places < len(known)) & (curves.series[near] == curves.series[at, None])).all(
        axis=1
    )
    x = curves.x[near]
    with np.errstate(all="ignore"):
        slopes, middles = np.diff(curves.y[near]) / np.diff(x), (x[:, 1:] + x[:, :-1]) / 2
        beside = (np.diff(slopes) / np.diff(middles))[:, [0, 3]].mean(axis=1)
        turn = slopes[:, 3] - slopes[:, 1] - beside * (middles[:, 3] - middles[:, 1])
        excess = np.abs(turn) * (x[:, 3] - x[:, 2]) / 2
    by_chance = _TURN_BY_CHANCE * ROUNDING * curves.resolution[at] * curves.noise[at]
    return np.where(enclosed & np.isfinite(excess), np.maximum(excess - by_chance, 0.0) * _CORNER_CUT, 0.0)


def steep_points(curves: Curves, hidden: Mask, at_least: int = 1) -> Mask:
    """Hidden points near an end that only carry on its steepening, though another among them may be wrong."""
    steep = np.zeros(len(hidden), bool)
    known = curves.known
    for points in np.split(known, np.flatnonzero(np.diff(curves.series[known])) + 1):
        for end in (points[: STEEP_POINTS + 4], points[::-1][: STEEP_POINTS + 4]):
            if len(doubted := np.flatnonzero(hidden[end[:STEEP_POINTS]])) >= at_least:
                choices = (end, *(np.delete(end, wrong) for wrong in doubted if len(doubted) > 1))
                run = max((some[_steepening(curves, some, hidden[some])] for some in choices), key=len)
                steep[run] |= len(run) >= at_least
    return steep


def _steepening(curves: Curves, points: Ints, hidden: Mask) -> Mask:
    """For points that run inwards from an end. The steepening must hold all the way out to it."""
    x, y = curves.x[points], curves.y[points]
    steep = np.zeros(len(points), bool)
    if len(points) < 5 or not np.diff(x).all():
        return steep
    bends = np.diff(np.diff(y) / np.diff(x)) / (x[2:] - x[:-2])
    noise = ROUNDING * (curves.resolution[points] * np.sqrt(curves.noise[points])).max()
    slack = 3 * noise / np.abs(np.diff(x)[:-1] * np.diff(x)[1:])
    bends *= np.sign(bends[0])
    for at in range(min(STEEP_POINTS, len(bends) - 2)):
        own, inner, innermost = bends[at : at + 3]
        growth = (inner + slack[at + 1] / 2) / max(innermost - slack[at + 2] / 2, slack[at + 2] / 2)
        most = (
            min(np.clip(growth, 1.0, 10.0) ** _STEEPENING, _MOST_GROWTH) * (inner + slack[at + 1]) + slack[at]
        )
        # Further in, the bend fades into the rounding; at the very end it must stand out.
        least = slack[at + 1] if at == 0 else -slack[at + 1]
        if inner < least or not -slack[at + 2] < innermost < inner + 2 * slack[at + 1]:
            break
        if not inner - slack[at + 1] <= own <= most:
            break
        steep[at] = own > inner + slack[at]
    return steep & hidden
