"""Find the points that do not lie on their curve, even where many of them hide one another.

Errors of like size pass for roughness. So points are first peeled off for as long as the curve stays
rough, well past the guilty ones, and then taken back in one by one wherever the rest vouch for them.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from comrie.constraints.series import quantile
from comrie.constraints.smooth.curve import EMPIRICAL, WIDE, Curves
from comrie.constraints.smooth.differences import bumps, highest_near
from comrie.constraints.smooth.features import Break, find_breaks, steep_points
from comrie.constraints.smooth.window import ROUNDING
from comrie.model.arrays import Floats, Ints, Mask

# In standard deviations: left out of its neighbours' predictions; worth weighing; peeled from a rough patch.
_OFF_CURVE = 3.2
_ODD = 2.3
_PEELED = 1.5
# On an empirical curve a point must be further off to be left out, and grossly off to stay out when peeled.
_OFF_EMPIRICAL_CURVE = 5.5
_GROSSLY_OFF = 14.0
# No true steepening takes a point further than this from its prediction: at an end, and further in.
STEEPEST = (40.0, 8.0)
_STEEP_RUN = 3
# A patch is rough when its predictions are this many times worse than the series' noise.
_ROUGH = 3.0
_VAGUE = 30.0
_AGREEING = 1.5
_CLEANEST = 0.1
_END_SPARED = 0.7
_RIVAL_REACH = 4
_MOST_PASSES = 14
_LEAST_KEPT = 0.55
# In a longer family, plain differences pick the points that need a closer look, and a sample gives the noise.
LONG = 1500
_PLAIN_PEAK = 2.0


class SearchOptions(NamedTuple):
    """`thorough` peels past the guilty. On a `badly_read` page, roughness is more likely the OCR's."""

    thorough: bool = True
    badly_read: bool = False


class Screened(NamedTuple):
    """`curves` has its noise measured, is parted at `breaks`, and lacks outliers and `steep` points.

    `odd` points, the outliers among them, are worth weighing. Little could be said of `vague` ones.
    """

    curves: Curves
    outliers: Mask
    odd: Mask
    steep: Mask
    vague: Mask
    breaks: list[Break]


def screen(curves: Curves, family: Ints, options: SearchOptions) -> Screened:
    """Screen all the series. Those of one `family` (a printed column) share a noise level."""
    search = _Screening(curves, family, options).run()
    if breaks := find_breaks(search.curves, search.beside_a_break()):
        starts = np.isin(np.arange(len(family)), [found.point for found in breaks])
        parted = np.cumsum(starts | (np.diff(curves.series, prepend=0) != 0))
        search = _Screening(replace(curves, series=parted), family, options).run()
    steep = search.steep()
    left_out = search.curves.without(search.hidden | steep)
    return Screened(
        left_out, search.hidden & ~steep, search.odd() & ~steep, steep, search.error > _VAGUE, breaks
    )


class _Screening:
    def __init__(self, curves: Curves, family: Ints, options: SearchOptions) -> None:
        self.curves = curves
        self.options = options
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
            if len(points) > LONG:
                self._narrow_down(points)

    def run(self) -> "_Screening":
        if self.options.thorough:
            self.peel(past_the_guilty=True)
            self.take_back(_GROSSLY_OFF)
            # Once a steep end is peeled, the gentle rest of the curve cannot vouch for it.
            if (steep := steep_points(self.curves, self.hidden, _STEEP_RUN)).any():
                self._flip(np.flatnonzero(steep))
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
        steep[at] = self.miss[at] < np.where(self._trusted().is_end(at), *STEEPEST)
        return steep

    def beside_a_break(self) -> Ints:
        """Odd points, but not a lone one on which the curves from either side agree."""
        odd = np.flatnonzero(self.odd())
        crowded = self.error[odd] > _AGREEING * self.curves.noise[odd]
        for found, others in self._beside(odd, 1):
            crowded[found] |= self.hidden[others]
        return odd[crowded]

    def _trusted(self) -> Curves:
        return self.curves.without(self.hidden)

    def _narrow_down(self, points: Ints) -> None:
        sample = self.curves.predict(points[:: len(points) // 200])
        noise = self.curves.noise.copy()
        noise[points] = quantile(np.append(sample.noise, 1.0), 0.4)
        self.curves = replace(self.curves, noise=noise)
        self.sampled[points] = True
        self._hide_lone_peaks(points)

    def _hide_lone_peaks(self, points: Ints) -> None:
        """Where one point's mending levels the differences around it, its neighbours need no look."""
        y, resolution = self.curves.y[points], self.curves.resolution[points]
        heights = bumps(y, resolution)
        peaks = heights > _PLAIN_PEAK
        peaks[peaks] = heights[peaks] >= highest_near(heights, peaks)
        own = Curves(
            self.curves.x[points], y, resolution, self.curves.series[points], self.curves.noise[points]
        )
        prediction = own.without(peaks).predict(np.flatnonzero(peaks))
        mended = y.copy()
        mended[peaks] = prediction.mean
        miss = np.abs(y[peaks] - prediction.mean) / prediction.error
        lone = (highest_near(bumps(mended, resolution), peaks) <= 1) & (miss > _GROSSLY_OFF)
        mended[np.flatnonzero(peaks)[~lone]] = y[peaks][~lone]
        self.watched[points] &= ~(bumps(mended, resolution) <= 1)
        culprits = points[peaks][lone]
        self.hidden[culprits], self.miss[culprits] = True, miss[lone]
        self.error[culprits] = prediction.error[lone] / (ROUNDING * resolution[peaks][lone])

    def _refresh(self, wanted: Mask) -> None:
        at = np.flatnonzero(self.stale & self.watched & wanted)
        if not len(at):
            return
        prediction = self._trusted().predict(at)
        self.miss[at] = np.nan_to_num(np.abs(self.curves.y[at] - prediction.mean) / prediction.error)
        self.error[at] = np.nan_to_num(prediction.error) / (ROUNDING * self.curves.resolution[at])
        self.scatter[at] = prediction.noise
        self.stale[at] = False

    def _flip(self, points: Ints) -> None:
        self.hidden[points] ^= True
        # A point's own prediction does not depend on it.
        for _, others in self._beside(points, WIDE // 2 + 2):
            self.stale[others] = True

    def _beside(self, points: Ints, reach: int) -> Iterator[tuple[Mask, Ints]]:
        """For each offset, which points have another that far away in their series, and those others."""
        series = self.curves.series
        for offset in (*range(-reach, 0), *range(1, reach + 1)):
            others = points + offset
            found = (
                (others >= 0) & (others < len(series)) & (series.take(others, mode="clip") == series[points])
            )
            yield found, others[found]

    def _highest_beside(self, points: Ints, scores: Floats) -> Floats:
        """For each of these points, the highest score of any other of them nearby."""
        spread_out, highest = np.zeros(len(self.hidden)), np.zeros(len(points))
        spread_out[points] = scores
        for found, others in self._beside(points, _RIVAL_REACH):
            highest[found] = np.maximum(highest[found], spread_out[others])
        return highest

    def _bar(self, points: Ints, if_empirical: float) -> Floats:
        return np.where(self.curves.noise[points] > EMPIRICAL, if_empirical, _OFF_CURVE)

    def measure_noise(self) -> None:
        if self.sampled.all():
            return
        self._refresh(~self.hidden & ~self.sampled)
        noise = self.curves.noise.copy()
        for points in self.families:
            scatter = self.scatter[points[~self.hidden[points]]]
            if not self.sampled[points[0]] and np.isfinite(scatter).any():
                noise[points] = quantile(scatter, _CLEANEST if self.options.badly_read else 0.5)
        self.stale |= np.abs(noise / self.curves.noise - 1) > 0.1
        self.curves = replace(self.curves, noise=noise)

    def peel(self, past_the_guilty: bool) -> None:
        series = self.curves.series
        most_hidden = (1 - _LEAST_KEPT) * np.bincount(
            series[self.known], minlength=series.max(initial=0) + 1
        ) - 2
        for _ in range(_MOST_PASSES):
            self._refresh(~self.hidden)
            at = np.flatnonzero(~self.hidden & (self.miss > _PEELED))
            due = self.miss[at] > self._bar(at, _OFF_EMPIRICAL_CURVE)
            if past_the_guilty:
                spare = np.bincount(series[self.hidden], minlength=len(most_hidden)) < most_hidden
                due |= (self.error[at] > _ROUGH * self.curves.noise[at]) & spare[series[at]]
            if not len(at := at[due]):
                return
            # The position breaks ties, or two equal misses would spare each other for ever.
            score = self.miss[at] * (1 + 1e-12 * at)
            # An error beside an end throws the end's prediction further than its own.
            score[self._trusted().is_end(at)] *= _END_SPARED
            self._flip(at[score > self._highest_beside(at, score)])

    def take_back(self, bar_if_empirical: float) -> None:
        for _ in range(_MOST_PASSES):
            self.measure_noise()
            self._refresh(self.hidden)
            at = np.flatnonzero(self.hidden)
            if not len(at := at[self.miss[at] <= self._bar(at, bar_if_empirical)]):
                return
            # The best vouched for go first: far from any trusted point, every value looks right.
            sureness = 1 / np.maximum(self.error[at], 1e-9)
            self._flip(at[2 * sureness >= self._highest_beside(at, sureness)])
