"""Smoothness: each cell lies on the curve through its neighbours."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from comrie.constraints.base import Constraint, SeriesCheck
from comrie.constraints.margins import reach
from comrie.constraints.smooth.abscissa import Abscissa
from comrie.constraints.smooth.curve import EMPIRICAL, FEWEST_NEIGHBOURS, Curves
from comrie.constraints.smooth.differences import REACH, bumps
from comrie.constraints.smooth.drift import find_drifts
from comrie.constraints.smooth.ends import from_an_end, past_steepening
from comrie.constraints.smooth.features import STEEP_POINTS, corner_spread
from comrie.constraints.smooth.neighbours import estimate_at
from comrie.constraints.smooth.offsets import find_offsets
from comrie.constraints.smooth.screen import LONG, STEEPEST, Screened, SearchOptions, screen
from comrie.constraints.smooth.smoothness import is_smooth
from comrie.constraints.smooth.window import CurveFit
from comrie.constraints.values import SampledTable, Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Axis, Check
from comrie.model.evidence import Expectation, Notice, Violations, WrongRun
from comrie.notations import notation_for

# Noise hides the first signs of a steep start, so an end may lie further out than its neighbours show.
_END_OF_BUMPY = 2.0
# By its noise, how finely a curve drawn by hand can be known in last digits, however smooth a stretch looks.
_LEAST_BUMP = ((EMPIRICAL, 1.6), (0.0, 0.9))
_GROSS = 9.5
# A feature too near an end, or too narrow, to be recognised may take a point this many steps off the curve.
_LEEWAY_STEPS = 3.0
_NARROW_FEATURE = 3
_VAGUE_SHARE = 0.25
# In standard deviations, a miss that no published value has.
_PLAIN_MISS = 8.0
# In a long table: the bump that calls for a prediction, how often one is made anyway, and in standard
# deviations how far off any other point may lie.
_UNEVEN, _SAMPLED, _LEVEL_MISS = 2.0, 64, 3.0
# The screening allows a steep point STEEPEST errors, which grow a little once the point is changed.
_STEEPEST_END, _STEEPEST_INSIDE = 1.3 * STEEPEST[0], 1.2 * STEEPEST[1]
# One changed point can raise the measured noise by this share over the length of its series, up to a limit.
_NOISE_SHIFT, _MOST_NOISE_SHIFT = 8.0, 0.16
# By its distance from an end, how much worse a point is predicted once it has thrown doubt on a neighbour.
_NEAR_AN_END = ((0, 1, 2, 4), (1.0, 2.5, 1.8, 1.0))
_BADLY_READ, _LEEWAY_IF_DAMAGED = 0.1, 4.0


class SmoothCheck(SeriesCheck):
    kind: Literal["smooth"] = "smooth"

    def axes(self) -> tuple[Axis, ...]:
        return tuple(axis._replace(predicts=True) for axis in super().axes())


class Smooth(Constraint):
    Spec = SmoothCheck
    code = "off-curve"
    rank = 1

    def __init__(self, values: Values, spec: SmoothCheck) -> None:
        super().__init__(values, spec.fields, f"smoothness {spec.direction_in(values)}")
        self._spec = spec
        self._rows, self._x, self._series = values.series(spec.along, spec.by)

    @classmethod
    def bind(cls, values: Values, spec: SmoothCheck) -> list[Constraint]:
        smooth = cls(values, spec)
        if not spec.along or len(smooth.fields) < 2:
            return [smooth]
        return [
            smooth,
            Abscissa(values, spec.along, spec.by, smooth.fields, smooth.off_curve, smooth.has_run_on),
        ]

    @classmethod
    def discover(cls, sample: SampledTable) -> list[Check]:
        if sample.x is None:
            return []
        columns = {
            name: each for name, each in sample.columns.items() if name not in (sample.key, *sample.by)
        }
        tests = {
            name: partial(is_smooth, sample.x, each.values, each.units) for name, each in columns.items()
        }
        smooth = [name for name, test in tests.items() if test()]
        if len(smooth) >= max(len(columns) / 2, 2):
            # Beside smooth columns, and more so beside badly read ones, roughness is likelier the OCR's.
            damaged, printed = np.sum(
                [(columns[name].damaged, columns[name].printed) for name in smooth], axis=0
            )
            leeway = _LEEWAY_IF_DAMAGED if damaged > _BADLY_READ * printed else 1
            smooth = [name for name, test in tests.items() if name in smooth or test(leeway)]
        return [SmoothCheck(fields=tuple(smooth), along=sample.along, by=sample.by)] if smooth else []

    @cached_property
    def _y(self) -> Floats:
        return np.concatenate([self.values.column(name)[self._rows] for name in self.fields])

    @cached_property
    def _screened(self) -> Screened:
        # All the fields go through as one batch, since a pass costs the same for few points as for many.
        family = np.repeat(np.arange(len(self.fields)), len(self._rows))
        curves = Curves(
            x=np.tile(self._x, len(self.fields)),
            y=self._y,
            resolution=np.concatenate([self.values.units(name)[self._rows] for name in self.fields]),
            series=np.tile(self._series, len(self.fields)) + family * (len(self._rows) + 1),
            noise=np.ones(len(family)),
        )
        return screen(curves, family, SearchOptions(self.values.thorough, self.values.badly_read))

    def violations(self) -> Violations:
        odd = self._screened.odd.reshape(len(self.fields), -1)
        cells = self._cells_in({name: self._rows[mask] for name, mask in zip(self.fields, odd, strict=True)})
        if self.values.published:
            numbers, units = self.values.numbers, self.values.resolution
            plain = [
                e.cells[np.abs(numbers[e.cells] - e.low) > _PLAIN_MISS * e.spread + units[e.cells]]
                for e in self.expect(cells)
            ]
            cells = np.concatenate([cells[:0], *plain])
        return Violations(cells)

    def shared_errors(self) -> Iterator[tuple[Ints, Floats]]:
        for _, cells, x, y, unit in self._in_last_digits():
            for run, offset in find_offsets(x, y):
                yield cells[run], (self.values.numbers[cells[run]] - offset * unit).round(10)

    def runs(self) -> Iterator[WrongRun]:
        for name, cells, x, y, unit in self._in_last_digits():
            for drift in find_drifts(x, y):
                marked, notation = cells[drift.points], notation_for(self.values.table.recipe.column(name))
                first, last = self.values.table.cells["line"].to_numpy()[marked[[0, -1]]]
                ends = (y[drift.points[-1]], drift.expected[-1])
                reads, wanted = (notation.shown(round(round(value) * unit, 12)) for value in ends)
                evidence = (
                    f"{len(marked)} cells, from line {first} to line {last}, go on with a constant "
                    f"step of {drift.step * unit:.10g} and leave the curve of the rest: the last reads "
                    f"{reads}, where the curve gives {wanted}."
                    + " The cells after them are back on the curve."
                    * drift.resumes
                )
                code = "constant-step-run"
                yield WrongRun(code, evidence, marked, drift.expected * unit, drift.spread * unit)

    def _in_last_digits(self) -> Iterator[tuple[str, Ints, Floats, Floats, float]]:
        """Each series' field, cells, x, values in units of the last digit, and that unit."""
        for name in self.fields:
            y, units = self.values.column(name)[self._rows], self.values.units(name)[self._rows]
            cells = self.values.cells(name)[self._rows]
            known = np.flatnonzero(np.isfinite(y))
            for points in np.split(known, np.flatnonzero(np.diff(self._series[known])) + 1):
                unit = float(units[points].max(initial=0.0))
                yield name, cells[points], self._x[points], y[points] / unit, unit

    def is_vague(self) -> bool:
        fields = np.split(self._screened.vague, len(self.fields))
        return any(vague.sum() > _VAGUE_SHARE * len(vague) for vague in fields)

    def off_curve(self, name: str) -> Mask:
        """For every row, whether the field was left out as an outlier."""
        mask = np.zeros(len(self.values.table.grid), bool)
        mask[self._rows] = self._screened.outliers.reshape(len(self.fields), -1)[self.fields.index(name)]
        return mask

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        places = np.full(len(self.values.table.grid), -1)
        places[self._rows] = np.arange(len(self._rows))
        rows = rows[places[rows] >= 0]
        at = places[rows] + self.fields.index(name) * len(self._rows)
        curves = self._screened.curves
        fit = curves.predict(at)
        # A gross error is in an earlier digit, and its text still tells the last one.
        gross = np.abs(self._y[at] - fit.mean) > _GROSS * curves.resolution[at]
        curves.sharpen(at, fit, ~gross)
        leeway, bumpy = _LEEWAY_STEPS * _step_if_exposed(curves, at), curves.noise[at] > EMPIRICAL
        spread = self._spread(curves, at, fit)
        yield self._prediction(name, rows, fit.mean, spread, bumpy=bumpy, leeway=leeway, is_inexact=True)

    def _spread(self, curves: Curves, at: Ints, fit: CurveFit) -> Floats:
        bumpy, least_bump = curves.noise[at] > EMPIRICAL, np.interp(curves.noise[at], *_LEAST_BUMP)
        spread = np.maximum(curves.spread(at, fit), least_bump * curves.resolution[at])
        spread = np.maximum(spread, bumpy * corner_spread(curves, at))
        spread *= np.where(bumpy & curves.is_end(at), _END_OF_BUMPY, 1.0)
        return np.where(self._screened.steep[at], np.fmax(spread, np.abs(self._y[at] - fit.mean)), spread)

    @cached_property
    def _fit(self) -> tuple[Ints, CurveFit]:
        """The points worth predicting, and their fit."""
        at = np.flatnonzero(self._worth_predicting() & np.isfinite(self._y))
        return at, self._screened.curves.predict(at)

    def fitted(self) -> Iterator[tuple[Ints, Floats, Floats]]:
        at, fit = self._fit
        yield (
            np.concatenate([self.values.cells(name)[self._rows] for name in self.fields])[at],
            fit.mean,
            self._spread(self._screened.curves, at, fit),
        )

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        curves, steep = self._screened.curves, self._screened.steep
        at, fit = self._fit
        miss = np.abs(self._y[at] - fit.mean)
        shift = np.minimum(_NOISE_SHIFT / np.bincount(curves.series)[curves.series], _MOST_NOISE_SHIFT)
        noisier = replace(curves, noise=curves.noise * (1 + shift))
        allowed = reach(self._spread(noisier, at, fit), curves.resolution[at], noisier.noise[at] > EMPIRICAL)
        # A point that is skipped has level differences, and so lies within the noise of its curve.
        typical = np.pad(allowed + _LEVEL_MISS * fit.error, 1, mode="edge") if len(at) else np.full(2, np.nan)
        after = np.searchsorted(at, np.arange(len(self._y)))
        margins = np.maximum(typical[after], typical[after + 1])
        inwards = from_an_end(curves, at)
        allowed *= np.interp(inwards, *_NEAR_AN_END)
        margins[at] = miss + np.maximum(allowed, (inwards < STEEP_POINTS) * _STEEPEST_INSIDE * fit.error)
        ends = curves.is_end(at) & np.isfinite(allowed) & ~steep[at]
        steepest = (miss + _STEEPEST_END * fit.error)[ends]
        margins[at[ends]] = past_steepening(replace(curves, y=self._y), at[ends], margins[at[ends]], steepest)
        margins[steep] = np.nan
        yield np.concatenate([self.values.cells(name)[self._rows] for name in self.fields]), margins

    def _worth_predicting(self) -> Mask:
        """Every point of a page. In a long table, a sample, and those near an end, a gap or a bump."""
        curves = self._screened.curves
        if len(self._rows) <= LONG:
            return np.ones(len(self._y), bool)
        parts = zip(*(np.split(each, len(self.fields)) for each in (self._y, curves.resolution)), strict=True)
        uneven = np.concatenate([~(bumps(*part) <= _UNEVEN) for part in parts])
        uneven |= np.diff(curves.series, prepend=-1) != 0
        return (np.convolve(uneven, np.ones(2 * REACH + 1), "same") > 0) | (
            np.arange(len(uneven)) % _SAMPLED == 0
        )

    def estimate_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        [found] = self.expect_rows(name, rows := rows[np.isin(rows, self._rows)])
        y = self.values.column(name)[self._rows]
        for at in np.flatnonzero(np.isnan(found.low)):
            place = np.argmax(self._rows == rows[at])
            own = self._series == self._series[place]
            found.low[at], found.spread[at], _ = estimate_at(self._x[place], self._x[own], y[own])
        yield found

    def notices(self, final: Values) -> Iterator[Notice]:
        """The first cell after each lasting jump."""
        for field, at in (
            divmod(each.point, len(self._rows)) for each in self._screened.breaks if each.jumps
        ):
            name = self.fields[field]
            cell = int(self.values.cells(name)[self._rows[at]])
            evidence = (
                f"{final.heading(name)} jumps here to {self.values.numbers[cell]:.10g} and goes on smoothly. "
                "Either the table does, or all the cells on one side are wrong or out of place."
            )
            yield Notice(code="jump", evidence=evidence, cell=cell)

    def has_run_on(self, name: str) -> bool:
        known = np.isfinite(self.values.column(name)[self._rows])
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
