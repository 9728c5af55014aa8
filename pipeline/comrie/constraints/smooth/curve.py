"""Predict the points of many series, each from the window of neighbours that suits it best."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from comrie.constraints.smooth.axes import on_stretched_axes
from comrie.constraints.smooth.window import ROUNDING, CurveFit, Windows, from_windows
from comrie.model.arrays import Floats, Ints, Mask

WIDEST = 60
WIDE = 18
NARROW = 8
FEWEST_NEIGHBOURS = 4
# A curve this much noisier than its rounding was smoothed or interpolated by hand, and has true bumps.
EMPIRICAL = 1.2

# The narrow window is the less sure of its own error, so it must win by this factor.
_NARROW_HANDICAP = 1.4
_GENTLE = 1.25
# This many windows at once still fit the processor's cache.
_CHUNK = 512
# Within this many points of an end, a prediction this many times worse than the noise may be due to a pole.
_NEAR_POLE, _STRAINED = 16, 2.0
_STRETCHED, _STRETCHED_HANDICAP = 10, 1.5
# Past the last point of a curve whose bend grows this fast, predictions fall short by several errors.
_GROWING_BEND, _FALLING_SHORT = 1.25, 3.0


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

    @cached_property
    def known(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.y))

    @cached_property
    def _owners(self) -> Ints:
        """The series of each known point, and then none, for a place before the first or past the last."""
        return np.append(self.series[self.known], -1)

    def without(self, hidden: Mask) -> "Curves":
        return replace(self, y=np.where(hidden, np.nan, self.y))

    def predict(self, at: Ints) -> CurveFit:
        """Each point from its known neighbours, itself left out. NaN where they are too few."""
        best = self._predict(at, WIDE)
        unsure = np.flatnonzero(
            best.error > _NARROW_HANDICAP * ROUNDING * self.resolution[at] * self.noise[at]
        )
        narrow = self._predict(at[unsure], NARROW)
        _improve(best, unsure, narrow, narrow.error * _NARROW_HANDICAP < best.error[unsure])
        strained = np.flatnonzero(best.error > _STRAINED * ROUNDING * self.resolution[at] * self.noise[at])
        if len(near := strained[np.abs(self._nearer_end(at[strained])[0] - at[strained]) < _NEAR_POLE]):
            stretched = self._predict(at[near], _STRETCHED, self._on_stretched_axes)
            _improve(best, near, stretched, stretched.error * _STRETCHED_HANDICAP < best.error[near])
            best.error[near[self._is_past_a_growing_bend(at[near])]] *= _FALLING_SHORT
        return best

    def _nearer_end(self, at: Ints) -> tuple[Ints, Ints]:
        """The nearer end of each point's series, and the point next to that end."""
        first = np.searchsorted(self.series, self.series[at], "left")
        last = np.searchsorted(self.series, self.series[at], "right") - 1
        at_start = at - first <= last - at
        return np.where(at_start, first, last), np.where(at_start, first + 1, last - 1).clip(first, last)

    def _on_stretched_axes(self, at: Ints, windows: Windows) -> CurveFit:
        end, beside = self._nearer_end(at)
        return on_stretched_axes(windows, self.x[end], self.x[beside] - self.x[end])

    def _is_past_a_growing_bend(self, at: Ints) -> Mask:
        """For points that have four known neighbours or more."""
        known = self.known
        before, after = np.searchsorted(known, at, "left") - 1, np.searchsorted(known, at, "right")
        leads = self._owners[before] != self.series[at]
        inward = np.arange(FEWEST_NEIGHBOURS)
        near = known[np.where(leads[:, None], after[:, None] + inward, before[:, None] - inward) % len(known)]
        x, y = self.x[near], self.y[near]
        with np.errstate(all="ignore"):
            bends = np.diff(np.diff(y) / np.diff(x)) / (x[:, 2:] - x[:, :-2])
            clear = np.abs(bends[:, 0]) * np.diff(x)[:, 0] ** 2 > self.resolution[at] * self.noise[at]
            growing = np.abs(bends[:, 0]) > _GROWING_BEND * np.abs(bends[:, 1])
        return np.asarray(self.is_end(at) & clear & growing)

    def sharpen(self, at: Ints, best: CurveFit, wanted: Mask) -> None:
        """Improve a prediction in place: on an exact, gentle curve, many points tell the last digit."""
        gentle = np.flatnonzero(wanted & (best.error < _GENTLE * ROUNDING * self.resolution[at]))
        wider = self._predict(at[gentle], WIDEST)
        _improve(best, gentle, wider, wider.error < best.error[gentle])

    def is_end(self, at: Ints) -> Mask:
        """Whether a point has known neighbours on one side only."""
        known, owners = self.known, self._owners
        sides = (np.searchsorted(known, at, "left") - 1, np.searchsorted(known, at, "right"))
        return np.asarray((owners[sides[0]] != self.series[at]) | (owners[sides[1]] != self.series[at]))

    def spread(self, at: Ints, prediction: CurveFit) -> Floats:
        """A prediction's error without the point's own rounding."""
        rounding = ROUNDING * self.resolution[at]
        own = rounding * np.where(prediction.noise < EMPIRICAL, prediction.noise, 1.0)
        return np.sqrt(np.maximum(prediction.error**2 - own**2, rounding**2 / WIDEST))

    def _predict(
        self, at: Ints, width: int, method: Callable[[Ints, Windows], CurveFit] | None = None
    ) -> CurveFit:
        if not len(at):
            return CurveFit(*np.zeros((3, 0)))
        known, owners = self.known, self._owners[:-1]
        before, after = np.searchsorted(known, at, "left"), np.searchsorted(known, at, "right")
        on_left = before - np.searchsorted(owners, self.series[at], "left")
        on_right = np.searchsorted(owners, self.series[at], "right") - after
        sizes = np.minimum(on_left + on_right, width)
        from_left = np.clip(sizes // 2, sizes - on_right, on_left)
        result = np.full((3, len(at)), np.nan)
        for size in np.unique(sizes[sizes >= FEWEST_NEIGHBOURS]):
            same = np.flatnonzero(sizes == size)
            for chunk in (same[start : start + _CHUNK] for start in range(0, len(same), _CHUNK)):
                slots = np.arange(size) - from_left[chunk, None]
                neighbours = known[slots + np.where(slots < 0, before[chunk, None], after[chunk, None])]
                points = np.column_stack([neighbours, at[chunk]])
                windows = Windows(
                    self.x[points], self.y[neighbours], self.resolution[points], self.noise[at[chunk]]
                )
                result[:, chunk] = method(at[chunk], windows) if method else from_windows(windows)
        return CurveFit(*result)


def _improve(best: CurveFit, tried: Ints, other: CurveFit, better: Mask) -> None:
    for chosen, instead in zip(best, other, strict=True):
        chosen[tried[better]] = instead[better]


def predict(x: Floats, y: Floats, resolution: Floats | float, at: Ints) -> tuple[Floats, Floats]:
    """The mean and spread at some rows of one series, each from the others. NaN in `y` is a gap."""
    order = np.argsort(x, kind="stable")
    curves = Curves.single(np.asarray(x)[order], np.asarray(y)[order], (resolution * np.ones(len(x)))[order])
    places = np.argsort(order)[at]
    prediction = curves.predict(places)
    return prediction.mean, curves.spread(places, prediction)
