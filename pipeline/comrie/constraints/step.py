"""Keys advance in even steps, though the step may change, turn back or skip a row.

The keys are explained as stretches of arithmetic progressions at the least cost, where a wrong
key costs a little less than a change of course.
"""

import numpy as np

from comrie.constraints.base import Check, Objections, Sheet
from comrie.model.arrays import Floats, Ints
from comrie.model.checks import StepCheck
from comrie.model.evidence import Expectation

_WRONG_KEY = 1.0
_NEW_STEP = _SKIP = 1.2
_NEW_START = 2.4
_ODD_KEY = 0.6
# Where some keys are negative, others may have lost their sign.
_LOST_MINUS, _FEWEST_NEGATIVE = 0.2, 2
_MOSTLY_ROUND = 0.4
# The weight of an expectation, as a log of odds: when it barely wins, and for each unit of its lead.
_LEAST_WEIGHT = 5.0
_WEIGHT_OF_LEAD = 7.0
_WILD_STEPS = 100
_CONTEXT = 4
_LONGEST_STRETCH = 64
_SPREAD = 0.02


class Step(Check):
    kind = "step"

    def __init__(self, sheet: Sheet, recipe: StepCheck) -> None:
        super().__init__(sheet, [recipe.field], "the even step of the key")
        values = sheet.numbers(recipe.field)
        self._expected = np.full(len(values), np.nan)
        self._weight = np.full(len(values), np.inf)
        self._unit = float(np.min(sheet.resolution.get(recipe.field, 1.0), initial=1.0))
        rows, _, series = sheet.series(None, recipe.by)
        for run in np.split(rows, np.flatnonzero(np.diff(series)) + 1) if self.fields else ():
            # Rows that share one printed key, as a table's panels may, count once.
            _, first, shared = np.unique(
                sheet.cells[recipe.field][run], return_index=True, return_inverse=True
            )
            rank = np.argsort(np.argsort(first))
            step = None if recipe.step is None else recipe.step / self._unit
            expected, weight = _progressions(np.round(values[run[np.sort(first)]] / self._unit, 3), step)
            self._expected[run], self._weight[run] = expected[rank[shared]] * self._unit, weight[rank[shared]]

    def objections(self) -> Objections:
        return Objections(
            {
                n: np.flatnonzero(np.abs(self.sheet.numbers(n) - self._expected) > self._unit / 2)
                for n in self.fields
            }
        )

    def expect(self, name: str, rows: Ints) -> Expectation:
        mean = self._expected[rows]
        spread = np.where(np.isnan(mean), np.nan, _SPREAD * self._unit)
        return Expectation(self.kind, self.basis, name, rows, mean, mean, spread, self._weight[rows])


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
    if fits[:, is_round].any(axis=1).mean() >= _MOSTLY_ROUND:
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
