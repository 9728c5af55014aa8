"""Keys advance in even steps, though the step may change, turn back or skip a row.

The keys are explained as stretches of arithmetic progressions at the least cost, where a wrong
key costs a little less than a change of course.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comrie.constraints.base import Constraint
from comrie.constraints.values import SampledTable, Values
from comrie.model.arrays import Floats, Ints
from comrie.model.checks import Axis, Check
from comrie.model.evidence import Expectation, Notice, Violations

_WRONG_KEY = 1.0
_NEW_STEP = _SKIP = 1.2
_NEW_START = 2.4
_ODD_KEY = 0.6
# Where some keys are negative, others may have lost their sign.
_LOST_MINUS, _FEWEST_NEGATIVE = 0.2, 2
_LEAST_ROUND_SHARE = 0.4
# The weight of an expectation, as a log of odds: when it barely wins, and for each unit of its lead.
_LEAST_WEIGHT = 5.0
_WEIGHT_OF_LEAD = 7.0
_WILD_STEPS = 100
_CONTEXT = 4
_LONGEST_STRETCH = 64
_SPREAD = 0.02


class StepCheck(Check):
    """A key advances evenly. It may change its step or turn back, unless `step` is given."""

    kind: Literal["step"] = "step"
    field: str
    by: tuple[str, ...] = ()
    step: float | None = None

    def names(self) -> tuple[str, ...]:
        return (self.field, *self.by)

    def axes(self) -> tuple[Axis, ...]:
        return (Axis(self.field, None, self.by, predicts=True, is_key=True),)


class Step(Constraint):
    Spec = StepCheck
    code = "uneven-key"
    rank = 0

    def __init__(self, values: Values, spec: StepCheck) -> None:
        super().__init__(values, [spec.field], "the even step of the key")
        self._spec = spec

    @classmethod
    def discover(cls, sample: SampledTable) -> list[Check]:
        return [StepCheck(field=sample.key, by=sample.by)] if sample.key and sample.even else []

    @cached_property
    def _unit(self) -> float:
        return float(np.min(self.values.units(self._spec.field), initial=1.0))

    @cached_property
    def _progression(self) -> tuple[Floats, Floats]:
        """For each row, what its key should be, and the weight of that."""
        spec, keys = self._spec, self.values.column(self._spec.field) / self._unit
        expected, weight = np.full(len(keys), np.nan), np.full(len(keys), np.inf)
        rows, _, series = self.values.series(None, spec.by)
        for run in np.split(rows, np.flatnonzero(np.diff(series)) + 1):
            # Rows that share one printed key, as a table's panels may, count once.
            _, first, shared = np.unique(self.values.cells(spec.field)[run], True, True)
            rank = np.argsort(np.argsort(first))[shared]
            step = None if spec.step is None else spec.step / self._unit
            found = _progressions(np.round(keys[run[np.sort(first)]], 3), step)
            expected[run], weight[run] = found[0][rank] * self._unit, found[1][rank]
        return expected, weight

    def violations(self) -> Violations:
        expected, weight = self._progression
        off = np.abs(self.values.column(self._spec.field) - expected) > self._unit / 2
        plain = weight > _LEAST_WEIGHT if self.values.published else True
        return Violations(self._cells_in({self._spec.field: off & plain}))

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        mean, weight = (part[rows] for part in self._progression)
        spread = np.where(np.isnan(mean), np.nan, _SPREAD * self._unit)
        yield self._prediction(name, rows, mean, spread, weight=weight, is_count=True)

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        """A key is exact within an even run. At either end of one, it might have changed its step."""
        spec = self._spec
        rows, _, series = self.values.series(None, spec.by)
        cells = self.values.cells(spec.field)[rows]
        own = np.sort(np.unique(series * len(final.numbers) + cells, return_index=True)[1])
        steps = np.where(np.diff(series[own]) == 0, np.diff(self.values.numbers[cells[own]]), np.nan).round(9)
        before2, before, after, after2 = sliding_window_view(np.pad(steps, 2, constant_values=np.nan), 4).T
        exact = (before == after) & (after != 0) & ((before2 == before) | (after == after2))
        if spec.step is not None:
            exact |= (before2 == spec.step) & (before == spec.step) & np.isnan(after)
            exact |= (after2 == spec.step) & (after == spec.step) & np.isnan(before)
        yield cells[own], np.where(exact[: len(own)], 0.0, np.nan)

    def notices(self, final: Values) -> Iterator[Notice]:
        """The rows that the key skips."""
        spec = self._spec
        rows, _, series = final.series(None, spec.by)
        cells = final.cells(spec.field)[rows]
        own = np.sort(np.unique(cells, return_index=True)[1]) if not spec.by else np.arange(len(rows))
        cells, keys = cells[own], final.column(spec.field)[rows[own]]
        steps = np.where(np.diff(series[own]) == 0, np.diff(keys), np.nan).round(9)
        before, after = np.append(np.nan, steps)[:-1], np.append(steps, np.nan)[1:]
        usual = (
            np.where(before == after, before, np.nan) if spec.step is None else np.full(len(steps), spec.step)
        )
        with np.errstate(all="ignore"):
            spanned = (steps / usual).round(6)
        for at in np.flatnonzero(np.isfinite(spanned) & (spanned >= 2) & (spanned == spanned.round())):
            count = int(spanned[at]) - 1
            evidence = (
                f"{final.heading(spec.field)} goes from {keys[at]:.10g} to {keys[at + 1]:.10g} in steps of "
                f"{usual[at]:.10g}: {count} {'row is' if count == 1 else 'rows are'} missing."
            )
            yield Notice(code="missing-row", evidence=evidence, cell=int(cells[at + 1]))


def _progressions(keys: Floats, step: float | None) -> tuple[Floats, Floats]:
    """What each key should be, and the weight of that, in units of the last digit."""
    expected, weight = keys.copy(), np.full(len(keys), _LEAST_WEIGHT + 2 * _WEIGHT_OF_LEAD)
    if len(keys) < 3:
        return np.full(len(keys), np.nan), weight
    uneven = np.pad(~(np.abs(np.diff(keys, 2)) < 0.5), 1)
    near = np.flatnonzero(np.convolve(uneven, np.ones(2 * _CONTEXT + 1))[_CONTEXT:-_CONTEXT])
    for stretch in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
        for start in range(0, len(stretch), _LONGEST_STRETCH):
            lead = min(start, 2 * _CONTEXT)
            part = stretch[start - lead : start + _LONGEST_STRETCH + 2 * _CONTEXT]
            expected[part[lead:]], weight[part[lead:]] = (
                found[lead:] for found in _explain(keys[part], step)
            )
    return expected, weight


def _candidate_lines(keys: Floats, step: float | None) -> tuple[Floats, Floats]:
    """The progressions through neighbouring keys: each one's step, and its value in every row."""
    known = np.flatnonzero(np.isfinite(keys))
    if step is None:
        steps = np.diff(keys[known]) / np.diff(known)
        common = np.median(steps) if len(steps) else 0.0
        known, steps = np.append(known[:-1], known), np.append(steps, np.full(len(known), common))
    else:
        steps = np.full(len(known), step)
    lines = np.array(sorted(set(zip(steps.tolist(), (keys[known] - steps * known).tolist(), strict=True))))
    lines = lines.reshape(-1, 2)
    return lines[:, 0], lines[:, 1] + np.arange(len(keys))[:, None] * lines[:, 0]


def _explain(keys: Floats, step: float | None) -> tuple[Floats, Floats]:
    steps, lines = _candidate_lines(keys, step)
    if not len(steps):
        return keys, np.zeros(len(keys))
    fits = np.abs(lines - keys[:, None]) < 0.5
    wrong = np.where(fits | np.isnan(keys)[:, None], 0.0, _WRONG_KEY)
    if (keys < 0).sum() >= _FEWEST_NEGATIVE:
        wrong[(lines < 0) & (np.abs(lines + keys[:, None]) < 0.5)] = _LOST_MINUS
    # Where keys are multiples of their step, a stretch of 1046, 1066, 1086 is more likely misread alike.
    is_round = np.abs((lines[0] + 0.5) % np.where(steps == 0, 1, np.abs(steps)) - 0.5) < 0.5
    if fits[:, is_round].any(axis=1).mean() >= _LEAST_ROUND_SHARE:
        wrong[:, ~is_round] += _ODD_KEY
    # change[row, a, b]: the cost of leaving line a after that row, for line b.
    apart = lines[:, None, :] - lines[:, :, None]
    same_step = np.abs(steps[:, None] - steps) < 1e-6
    skipped = apart / np.where(steps == 0, np.nan, steps)
    skips = same_step & (skipped > -1.5) & (np.abs(skipped - skipped.round()) < 1e-6)
    change = np.where(
        np.abs(apart) < 0.5, np.where(same_step, 0.0, _NEW_STEP), np.where(skips, _SKIP, _NEW_START)
    )
    up_to, from_on = wrong.copy(), np.zeros_like(wrong)
    for row in range(1, len(keys)):
        up_to[row] += (up_to[row - 1][:, None] + change[row - 1]).min(axis=0)
        from_on[-row - 1] = (change[-row - 1] + from_on[-row] + wrong[-row]).min(axis=1)
    total = up_to + from_on
    expected = lines[np.arange(len(keys)), total.argmin(axis=1)]
    rival = np.where(np.abs(lines - expected[:, None]) < 0.5, np.inf, total).min(axis=1)
    weight = _LEAST_WEIGHT + _WEIGHT_OF_LEAD * np.minimum(rival - total.min(axis=1), 2.0)
    # No change of course takes a key so far from where its neighbours lead, or out of their order.
    wild = np.abs(keys - expected) > _WILD_STEPS * np.abs(steps[total.argmin(axis=1)]).clip(1.0)
    backwards = np.pad(np.diff(keys) * steps[total.argmin(axis=1)][1:] < 0, 1)
    return expected, np.where(
        wild | ((backwards[:-1] | backwards[1:]) & (weight > _LEAST_WEIGHT)), np.inf, weight
    )
