"""Smoothness: each cell lies on the curve through its neighbours."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from comrie.constraints.base import Check, Objections, Place, Sheet
from comrie.constraints.smooth.curve import EMPIRICAL, FEWEST_NEIGHBOURS, Curves
from comrie.constraints.smooth.features import corner_spread
from comrie.constraints.smooth.screen import Screened, Scrutiny, screen
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import SmoothCheck
from comrie.model.evidence import Expectation

# Noise hides the first signs of a steep start, so an end may lie further out than its neighbours show.
_END_OF_BUMPY = 2.0
# By its noise, how finely a curve drawn by hand can be known in last digits, however smooth a stretch looks.
_LEAST_BUMP = ((EMPIRICAL, 1.6), (0.0, 0.9))
_GROSS = 9.5
# A feature too near an end, or too narrow, to be recognised may take a point this many steps off the curve.
_LEEWAY_STEPS = 3.0
_NARROW_FEATURE = 3
_VAGUE_SHARE = 0.25


class Smooth(Check):
    kind = "smooth"

    def __init__(self, sheet: Sheet, recipe: SmoothCheck, scrutiny: Scrutiny) -> None:
        along = f"along {sheet.heading(recipe.along)}" if recipe.along else "down the column"
        super().__init__(sheet, recipe.fields, f"smoothness {along}")
        self._rows, self._x, self._series = sheet.series(recipe.along, recipe.by)
        self._scrutiny = scrutiny

    @cached_property
    def _screened(self) -> Screened:
        # All the fields go through as one batch, since a pass costs the same for few points as for many.
        family = np.repeat(np.arange(len(self.fields)), len(self._rows))
        curves = Curves(
            x=np.tile(self._x, len(self.fields)),
            y=np.concatenate([self.sheet.numbers(name)[self._rows] for name in self.fields]),
            resolution=np.concatenate([self.sheet.resolution[name][self._rows] for name in self.fields]),
            series=np.tile(self._series, len(self.fields)) + family * (len(self._rows) + 1),
            noise=np.ones(len(family)),
        )
        return screen(curves, family, self._scrutiny)

    def objections(self) -> Objections:
        if not self.fields:
            return Objections()
        odd = self._screened.odd.reshape(len(self.fields), -1)
        return Objections({name: self._rows[mask] for name, mask in zip(self.fields, odd, strict=True)})

    def has_vague_field(self) -> bool:
        """Whether much of some field is too rough to predict, as it is where many errors agree."""
        return bool(self.fields) and any(
            vague.sum() > _VAGUE_SHARE * len(vague)
            for vague in np.split(self._screened.vague, len(self.fields))
        )

    def off_curve(self, name: str) -> Mask:
        """For every row, whether the field was left out as an outlier."""
        mask = np.zeros(len(self.sheet.values), bool)
        mask[self._rows] = self._screened.outliers.reshape(len(self.fields), -1)[self.fields.index(name)]
        return mask

    def expect(self, name: str, rows: Ints) -> Expectation:
        places = np.full(len(self.sheet.values), -1)
        places[self._rows] = np.arange(len(self._rows))
        rows = rows[places[rows] >= 0]
        at = places[rows] + self.fields.index(name) * len(self._rows)
        curves = self._screened.curves
        prediction = curves.predict(at)
        # A gross error is in an earlier digit, and its text still tells the last one.
        gross = np.abs(self.sheet.numbers(name)[rows] - prediction.mean) > _GROSS * curves.resolution[at]
        curves.sharpen(at, prediction, ~gross)
        bumpy = curves.noise[at] > EMPIRICAL
        least_bump = np.interp(curves.noise[at], *_LEAST_BUMP)
        spread = np.maximum(curves.spread(at, prediction), least_bump * curves.resolution[at])
        spread = np.maximum(spread, bumpy * corner_spread(curves, at))
        spread *= np.where(bumpy & curves.is_end(at), _END_OF_BUMPY, 1.0)
        departure = np.abs(self.sheet.numbers(name)[rows] - prediction.mean)
        spread = np.where(self._screened.steep[at], np.fmax(spread, departure), spread)
        found = self._point(name, rows, prediction.mean, spread)
        return replace(found, bumpy=bumpy, leeway=_LEEWAY_STEPS * _step_if_exposed(curves, at))

    def jumps(self) -> list[Place]:
        """The first cell after each lasting jump."""
        places = (divmod(found.point, len(self._rows)) for found in self._screened.breaks if found.jumps)
        return [Place(self.fields[field], int(self._rows[at])) for field, at in places]

    def has_run_on(self, name: str) -> bool:
        known = np.isfinite(self.sheet.numbers(name)[self._rows])
        return bool(np.bincount(self._series[known]).max(initial=0) > FEWEST_NEIGHBOURS)


def _step_if_exposed(curves: Curves, at: Ints) -> Floats:
    """How fast the curve moves near a point at an end or in a wide gap; zero for any other."""
    known = curves.known
    if len(known) < 2:
        return np.zeros(len(at))
    before, after = np.searchsorted(known, at, "left") - 1, np.searchsorted(known, at, "right")
    near = known[(after[:, None] + np.arange(-3, 3)).clip(0, len(known) - 1)]
    heights = np.where(curves.series[near] == curves.series[at, None], curves.y[near], np.nan)
    gap = known[after.clip(max=len(known) - 1)] - known[before.clip(min=0)] - 1
    exposed = curves.is_end(at) | (gap >= _NARROW_FEATURE)
    return np.asarray(exposed * np.fmax.reduce(np.abs(np.diff(heights)), axis=1, initial=0.0))
