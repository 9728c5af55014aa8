"""Find the points that do not lie on their curve, even where many of them hide one another.

Errors of like size pass for roughness. So points are first peeled off for as long as the curve stays
rough, well past the guilty ones, and then taken back in one by one wherever the rest vouch for them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from comrie.checks.curve import EMPIRICAL, WIDE, Curves
from comrie.checks.features import Break, find_breaks, steep_points
from comrie.checks.window import ROUNDING
from comrie.model.arrays import Floats, Ints, Mask

# In standard deviations: left out of its neighbours' predictions; worth weighing; peeled from a rough patch.
_OFF_CURVE = 3.2
_ODD = 2.3
_PEELED = 1.5
# On an empirical curve a point must be further off to be left out, and grossly off to stay out when peeled.
_OFF_EMPIRICAL_CURVE = 5.5
_GROSSLY_OFF = 14.0
# No true steepening takes a point further than this from its prediction: at an end, and further in.
_STEEPEST = (40.0, 8.0)
_STEEP_RUN = 3
# A patch is rough when its predictions are this many times worse than the series' noise.
_ROUGH = 3.0
_AGREEING = 1.5
_CLEANEST = 0.1
_END_SPARED = 0.7
_RIVAL_REACH = 4
_MOST_PASSES = 14
_LEAST_KEPT = 0.55
# In a longer family, plain differences pick the points that need a closer look, and a sample gives the noise.
_LONG = 1500


class Scrutiny(NamedTuple):
    """`thorough` peels past the guilty. On a `badly_read` page, roughness is more likely the OCR's."""

    thorough: bool = True
    badly_read: bool = False


class Screened(NamedTuple):
    """`curves` has its noise measured, is parted at `breaks`, and lacks outliers and `steep` points.

    `odd` points, the outliers among them, are worth weighing.
    """

    curves: Curves
    outliers: Mask
    odd: Mask
    steep: Mask
    breaks: list[Break]


def screen(curves: Curves, family: Ints, scrutiny: Scrutiny) -> Screened:
    """Screen all the series. Those of one `family` (a printed column) share a noise level."""
    search = _Search(curves, family, scrutiny).run()
    if breaks := find_breaks(search.curves, search.beside_a_break()):
        starts = np.isin(np.arange(len(family)), [found.point for found in breaks])
        parted = np.cumsum(starts | (np.diff(curves.series, prepend=0) != 0))
        search = _Search(replace(curves, series=parted), family, scrutiny).run()
    steep = search.steep()
    left_out = search.curves.without(search.hidden | steep)
    return Screened(left_out, search.hidden & ~steep, search.odd() & ~steep, steep, breaks)


class _Search:
    def __init__(self, curves: Curves, family: Ints, scrutiny: Scrutiny) -> None:
        self.curves = curves
        self.scrutiny = scrutiny
        self.families = [np.flatnonzero(family == member) for member in np.unique(family)]
        self.known = np.isfinite(curves.y)
        self.hidden = np.zeros_like(self.known)
        self.watched = self.known.copy()
        self.stale = self.known.copy()
        self.miss = np.zeros(len(family))
        self.error = np.zeros(len(family))
        self.scatter = np.full(len(family), np.nan)
        self.sampled = np.zeros_like(self.known)
        for points in self.families:
            if len(points) > _LONG:
                self._narrow_down(points)

    def run(self) -> "_Search":
        if self.scrutiny.thorough:
            self.peel(past_the_guilty=True)
            self.take_back(_GROSSLY_OFF)
            # Once a steep end is peeled, the gentle rest of the curve cannot vouch for it.
            if (steep := steep_points(self.curves, self.hidden, _STEEP_RUN)).any():
                self._flip(steep)
                self.take_back(_GROSSLY_OFF)
        else:
            self.measure_noise()
        self.peel(past_the_guilty=False)
        self.take_back(_OFF_EMPIRICAL_CURVE)
        return self

    def odd(self) -> Mask:
        return self.hidden | (self.known & (self.miss > _ODD))

    def steep(self) -> Mask:
        steep = steep_points(self.curves, self.odd())
        at = np.flatnonzero(steep)
        steep[at] = self.miss[at] < np.where(self.curves.without(self.hidden).is_end(at), *_STEEPEST)
        return steep

    def beside_a_break(self) -> Ints:
        """Odd points, but not a lone one on which the curves from either side agree."""
        odd = self.odd()
        crowded = self._highest_beside(self.hidden.astype(float), 1) > 0
        return np.flatnonzero(odd & (crowded | (self.error > _AGREEING * self.curves.noise)))

    def _narrow_down(self, points: Ints) -> None:
        self.watched[points] &= _bumpy(self.curves.y[points], self.curves.resolution[points])
        sample = self.curves.predict(points[:: len(points) // 200])
        noise = self.curves.noise.copy()
        noise[points] = np.nanquantile(np.append(sample.noise, 1.0), 0.4)
        self.curves = replace(self.curves, noise=noise)
        self.sampled[points] = True

    def _refresh(self, wanted: Mask) -> None:
        at = np.flatnonzero(self.stale & self.watched & wanted)
        prediction = self.curves.without(self.hidden).predict(at)
        self.miss[at] = np.nan_to_num(np.abs(self.curves.y[at] - prediction.mean) / prediction.error)
        self.error[at] = np.nan_to_num(prediction.error) / (ROUNDING * self.curves.resolution[at])
        self.scatter[at] = prediction.noise
        self.stale[at] = False

    def _flip(self, points: Mask) -> None:
        self.hidden ^= points
        # A point's own prediction does not depend on it.
        self.stale |= self._highest_beside(points.astype(float), WIDE // 2 + 2) > 0

    def _highest_beside(self, score: Floats, reach: int) -> Floats:
        """For each point, the highest score of any other within reach in its series."""
        highest = np.zeros(len(score))
        scored = np.flatnonzero(score > 0)
        for offset in (*range(-reach, 0), *range(1, reach + 1)):
            source = scored[(scored + offset >= 0) & (scored + offset < len(score))]
            source = source[self.curves.series[source] == self.curves.series[source + offset]]
            highest[source + offset] = np.maximum(highest[source + offset], score[source])
        return highest

    def _bar(self, if_empirical: float) -> Floats:
        return np.where(self.curves.noise > EMPIRICAL, if_empirical, _OFF_CURVE)

    def measure_noise(self) -> None:
        self._refresh(~self.hidden & ~self.sampled)
        noise = self.curves.noise.copy()
        for points in self.families:
            scatter = self.scatter[points[~self.hidden[points]]]
            if not self.sampled[points[0]] and np.isfinite(scatter).any():
                noise[points] = np.nanquantile(scatter, _CLEANEST if self.scrutiny.badly_read else 0.5)
        self.stale |= np.abs(noise / self.curves.noise - 1) > 0.1
        self.curves = replace(self.curves, noise=noise)

    def peel(self, past_the_guilty: bool) -> None:
        series = self.curves.series
        for _ in range(_MOST_PASSES):
            self._refresh(~self.hidden)
            miss = np.where(self.hidden, 0.0, self.miss)
            due = miss > self._bar(_OFF_EMPIRICAL_CURVE)
            if past_the_guilty:
                spare = (
                    np.bincount(series, self.hidden) < (1 - _LEAST_KEPT) * np.bincount(series, self.known) - 2
                )
                due |= (miss > _PEELED) & (self.error > _ROUGH * self.curves.noise) & spare[series]
            # The position breaks ties, or two equal misses would spare each other for ever.
            score = np.where(due, miss * (1 + 1e-12 * np.arange(len(miss))), 0.0)
            # An error beside an end throws the end's prediction further than its own.
            contested = np.flatnonzero(due)
            score[contested[self.curves.without(self.hidden).is_end(contested)]] *= _END_SPARED
            worst = score > self._highest_beside(score, _RIVAL_REACH)
            if not worst.any():
                return
            self._flip(worst)

    def take_back(self, bar_if_empirical: float) -> None:
        for _ in range(_MOST_PASSES):
            self.measure_noise()
            self._refresh(self.hidden)
            # The best vouched for go first: far from any trusted point, every value looks right.
            sureness = np.where(
                self.hidden & (self.miss <= self._bar(bar_if_empirical)),
                1 / np.maximum(self.error, 1e-9),
                0.0,
            )
            cleared = (sureness > 0) & (2 * sureness >= self._highest_beside(sureness, _RIVAL_REACH))
            if not cleared.any():
                return
            self._flip(cleared)


def _bumpy(y: Floats, resolution: Floats) -> Mask:
    """Where differences of the best order are larger than rounding explains, or cannot be taken."""
    orders = (4, 6, 8, 10)

    def bumps(values: Floats, order: int) -> Floats:
        return np.abs(np.diff(values, order)) / math.sqrt(math.comb(2 * order, order))

    sample = np.concatenate([y[start : start + 60] for start in range(0, len(y), len(y) // 20)])
    usual = [np.nanmedian(np.append(bumps(sample, order), 0.0)) / 0.6745 for order in orders]
    order, scatter = next(pair for pair in zip(orders, usual, strict=True) if pair[1] <= 1.5 * min(usual))
    level = np.pad(bumps(y, order), order // 2, constant_values=np.nan)
    rounding = ROUNDING * resolution
    # A column may be rough in one stretch and exact in another, so only mild scatter raises the bar.
    return ~(level <= 2.8 * np.clip(scatter, rounding, 3 * rounding))
