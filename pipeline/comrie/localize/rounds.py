"""Rounds of checking and weighing, until what is believed of a table stops changing.

Each round trusts the last one's sure repairs and leaves out what it could not settle, so that the
gross errors, once mended, no longer hide the small ones.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from comrie.constraints.base import Constraint, bind, checks_of
from comrie.constraints.schema import CellCheck
from comrie.localize.decoding import smoothest_path
from comrie.localize.evidence import EvidenceFinder
from comrie.localize.likelihood import consensus
from comrie.localize.parsed import ParsedCells
from comrie.localize.policy import POLICY
from comrie.localize.weighing import Posterior, blend, weigh
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Check
from comrie.model.evidence import Expectation, WrongRun
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
from comrie.notations.glyphs import USUAL, Confusions, learn

_MOST_ROUNDS = 6
_THOROUGH_ROUNDS = 2
# The share of beliefs that may still be changing in a huge table when the rounds stop.
_NEGLIGIBLE = 1e-4
# An even conflict falls on its first cell: in an identity, the one that was calculated from the rest.
_FIRST_BLAMED = 0.3
_REPAIRS_SAMPLED = 500
_CELLS_SAMPLED = 5000
# The share of misread cells at which faults may agree with one another.
_BADLY_READ = 0.08
# A larger table is spared the costliest work: whole-series readings, and weighing sure repairs again.
_LARGEST_PAGE = 20_000


class Rounds:
    """`pinned` holds decided values by cell, NaN for a blank."""

    def __init__(
        self,
        parsed: ParsedCells,
        pinned: Mapping[int, float],
        outside: Sequence[Expectation],
        references: Mapping[str, Table],
    ) -> None:
        self.parsed = parsed
        self.posteriors: dict[int, Posterior] = {}
        # For a culprit in a conflict: the other cells that would explain it, and its own chance.
        self.rivals: dict[int, tuple[tuple[int, ...], float]] = {}
        self.runs: list[WrongRun] = []
        self.constraints: list[Constraint] = []
        self.confusions: Confusions = USUAL
        self.values: Floats = np.where(parsed.unclear, np.nan, parsed.likeliest)
        self.evidence = EvidenceFinder(parsed, outside)
        self._open = self._cells_of(list(parsed.fields)) & ~parsed.blank
        self._questioned = parsed.damaged | (parsed.likeliest != parsed.reading) | self._contradicted(outside)
        self._context: dict[str, Any] = {"decided": frozenset(pinned), "references": references, "memo": {}}
        self._settled = np.zeros(len(self.values), bool)
        self._pinned = np.zeros(len(self.values), bool)
        for cell, value in pinned.items():
            self.values[cell] = value
            self._pinned[cell] = self._questioned[cell] = True

    def run(self) -> "Rounds":
        recipe = self.parsed.table.recipe
        axes, checks = recipe.axes(), checks_of(recipe)
        keys = [axis.field for axis in axes if axis.is_key]
        self._keys = self._cells_of(
            [*keys, *(name for axis in axes for name in (axis.along, *axis.by) if name)]
        )
        # Every other check leans on the keys, so they are settled first.
        if keys:
            counting = [c for c in checks if c not in recipe.checks or any(axis.is_key for axis in c.axes())]
            self._round(counting, self._cells_of(keys), number=0)
            self._settled[:] = False
        self._start_from_runs([check for check in checks if check.axes()])
        held: list[Floats] = []
        for number in range(_MOST_ROUNDS):
            held.append(self.values.copy())
            earlier = dict(self.posteriors)
            unsettled = self._round(checks, self._open, number)
            if number < _THOROUGH_ROUNDS and self._may_have_systematic_errors():
                unsettled |= self._decode_series()
            if not unsettled:
                break
            if number > _THOROUGH_ROUNDS:
                oscillating = _same(self.values, held[-2]) & ~_same(self.values, held[-1])
                in_a_cycle = oscillating.any() and _same(self.values, held[-2]).all()
                if number == _MOST_ROUNDS - 1 or (in_a_cycle and not (oscillating & self._keys).any()):
                    self._average_rounds(oscillating, earlier)
                    break
            self.confusions = self._learn()
        return self

    def _average_rounds(self, oscillating: Mask, earlier: Mapping[int, Posterior]) -> None:
        """If a cell oscillates, average its last two rounds."""
        for cell in np.flatnonzero(oscillating).tolist():
            if cell in earlier:
                self.posteriors[cell] = blend(earlier[cell], self.posteriors[cell])

    def _cells_of(self, names: Sequence[str]) -> Mask:
        mask = np.zeros(len(self.values), bool)
        for name in set(names) & set(self.parsed.fields):
            mask[self.parsed.fields[name]] = True
        return mask

    def _contradicted(self, outside: Sequence[Expectation]) -> Mask:
        mask = np.zeros(len(self.values), bool)
        for found in outside:
            said = self.parsed.reading[found.cells]
            mask[found.cells[np.fmax(found.low - said, said - found.high) > 2 * found.spread]] = True
        return mask

    def _start_from_runs(self, checks: Sequence[Check]) -> None:
        """Undo the errors that cells share, and leave out the runs that cannot be weighed cell by cell."""
        for check in checks:
            for constraint in bind(self.parsed.values(self.values), [check]):
                for cells, mended in constraint.shared_errors():
                    if self._open[cells].all() and not self._pinned[cells].any():
                        self.values[cells], self._questioned[cells] = mended, True
        for run in (run for each in bind(self.parsed.values(self.values), checks) for run in each.runs()):
            if self._open[run.cells].all():
                cells = run.cells[~self._pinned[run.cells]]
                self.runs.append(run)
                self._open[cells], self.values[cells] = False, np.nan

    def _round(self, checks: Sequence[Check], among: Mask, number: int) -> bool:
        """Check, weigh and believe; say whether another round is called for."""
        badly_read = self._is_badly_read()
        thorough = number < _THOROUGH_ROUNDS or badly_read
        values = replace(
            self.parsed.values(self.values), thorough=thorough, badly_read=badly_read, **self._context
        )
        frame, schema = (
            pd.DataFrame({"value": values.numbers}),
            [CellCheck(check, values) for check in checks],
        )
        for check in schema:
            self._questioned[check.failing(frame)] = True
        self.constraints = [constraint for check in schema for constraint in check.constraints]
        due = self._questioned & self._open & among & ~self._settled
        self._weigh(due & self._keys)
        # A row whose key has just moved was checked in the wrong place, so its values wait a round.
        waiting = (
            self._beside_moved_keys(due & self._keys) & due if number < _MOST_ROUNDS - 1 else due & False
        )
        due &= ~waiting
        self._weigh(due & ~self._keys)
        for constraint, conflict in (each for check in schema for each in check.conflicts):
            self._name_culprit(constraint, conflict, due)
        return self._believe(due) > _NEGLIGIBLE * len(due) or bool(waiting.any())

    def _weigh(self, cells: Mask) -> None:
        for cell, evidence in self.evidence.gather(cells, self.constraints):
            self.posteriors[cell] = weigh(evidence, self.confusions)

    def _beside_moved_keys(self, keys: Mask) -> Mask:
        moved = np.zeros(len(keys) + 1, bool)
        for cell in np.flatnonzero(keys & ~self._pinned).tolist():
            belief = _belief(self.posteriors[cell], is_key=True)
            moved[cell] = math.isfinite(belief) and belief != self.values[cell]
        grid = self.parsed.table.grid.to_numpy()
        moved[grid[moved[grid].any(axis=1)]] = True
        return moved[:-1] & ~self._keys

    def _believe(self, weighed: Mask) -> int:
        """Take up what the posteriors say, and count the beliefs that changed."""
        cells = np.flatnonzero(weighed & ~self._pinned)
        posteriors = [self.posteriors[cell] for cell in cells.tolist()]
        before = self.values[cells]
        self.values[cells] = list(map(_belief, posteriors, self._keys[cells]))
        if len(weighed) > _LARGEST_PAGE:
            self._settled[cells] = list(map(_is_settled, posteriors))
        return int((~_same(before, self.values[cells])).sum())

    def _name_culprit(self, constraint: Constraint, conflict: Ints, weighed: Mask) -> None:
        """One wrong cell explains a conflict, so the others in it are weighed again without that check."""
        odds = {
            cell: self.posteriors[cell].odds_against(self.values[cell])
            + _FIRST_BLAMED * (cell == conflict[0])
            for cell in conflict.tolist()
            if cell != NO_CELL and weighed[cell] and not self._pinned[cell]
        }
        if not odds:
            return
        culprit = max(odds, key=lambda cell: odds[cell])
        others = [cell for cell in odds if cell != culprit]
        for cell in others:
            evidence = self.posteriors[cell].evidence
            expectations = tuple(each for each in evidence.expectations if each.basis != constraint.basis)
            self.posteriors[cell] = weigh(replace(evidence, expectations=expectations), self.confusions)
        cleared = [cell for cell in others if self.posteriors[cell].odds_against(self.values[cell]) < 0]
        share = 1 / (1 + sum(math.exp(odds[cell] - odds[culprit]) for cell in cleared))
        self.rivals[culprit] = (tuple(c for c in cleared if odds[c] > odds[culprit] - POLICY.rival), share)

    def _learn(self, without: str = "") -> Confusions:
        """The page's own confusions, from its sure repairs in all fields but one."""
        repairs = []
        for cell, posterior in self.posteriors.items():
            evidence, best = posterior.evidence, posterior.best
            sure = (
                best
                and best.probability > POLICY.sure
                and not best.is_estimate
                and best.value == self.values[cell]
            )
            if evidence.joint:
                continue
            if best and sure and best.value != evidence.reading and evidence.notation.column.name != without:
                repairs.append((evidence.notation, best.value, evidence.raw))
        cells = self.parsed.table.cells
        raw = cells["shown"][cells["field"] != without] if without else cells["shown"]
        # A sample of the repairs, against a like share of the glyphs.
        every = max(len(repairs) // _REPAIRS_SAMPLED, 1)
        sample = raw.iloc[:: max(len(raw) // _CELLS_SAMPLED, 1)]
        scale = len(raw) / max(len(sample), 1) / every
        counts = {glyph: round(count * scale) for glyph, count in Counter("".join(sample.tolist())).items()}
        return learn((notation.as_printed(value, text) for notation, value, text in repairs[::every]), counts)

    def _is_badly_read(self) -> bool:
        misread = self._open & (self.values != self.parsed.reading)
        return len(misread) <= _LARGEST_PAGE and misread.sum() > _BADLY_READ * len(misread)

    def _may_have_systematic_errors(self) -> bool:
        vague = (constraint.is_vague() for constraint in self.constraints)
        return self._is_badly_read() or (len(self.values) <= _LARGEST_PAGE and any(vague))

    def _decode_series(self) -> bool:
        """Say whether any belief changed.

        Each field is read by the others' confusions, since its own may have been learnt backwards.
        """
        table, before = self.parsed.table, self.values.copy()
        axes = [axis for axis in table.recipe.axes() if axis.predicts]
        # Keys come first, and any other field is read along the first axis that is declared for it.
        by_check = [
            [axis for axis in check.axes() if axis in axes] for check in reversed(table.recipe.checks)
        ]
        ordered = [*(a for a in axes if a.is_key), *(a for own in by_check for a in own if not a.is_key)]
        for name, along, by, *_ in {axis.field: axis for axis in ordered}.values():
            column, values = table.recipe.column(name), self.parsed.values(self.values)
            if not values.is_printed(name) or column.carry or column.wraps:
                continue
            confusions = self._learn(without=name)
            rows, x, series = values.series(along, by)
            for places in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(series)) + 1):
                cells = values.cells(name)[rows[places]]
                free = (cells != NO_CELL) & self._open[cells] & ~self._pinned[cells]
                cells, texts = cells[free], table.cells["shown"].take(cells[free]).tolist()
                path = smoothest_path(
                    notation_for(column), confusions, texts, self.values[cells], x[places][free]
                )
                moved = cells[np.isfinite(path) & (path != self.values[cells])]
                self.values[cells] = path
                self._questioned[moved] = True
        return not _same(before, self.values).all()


def _same(first: Floats, second: Floats) -> Mask:
    return np.asarray((first == second) | (np.isnan(first) & np.isnan(second)))


def _is_settled(posterior: Posterior) -> bool:
    """A sure repair that meets a sharp prediction. A later round would hardly change it."""
    evidence, best = posterior.evidence, posterior.best
    sharp = consensus(evidence.expectations)[1] < evidence.resolution
    return bool(
        best and sharp and not best.is_reading and not best.is_estimate and best.probability > POLICY.settled
    )


def _belief(posterior: Posterior, is_key: bool) -> float:
    """The value by which to judge other cells. A row with no key would drop out of every check."""
    if not math.isnan(posterior.evidence.reading) and posterior.chance_wrong < POLICY.sure:
        return posterior.readings[0].value
    best = posterior.best
    usable = (
        best
        and (is_key or not best.is_estimate)
        and best.probability > (POLICY.usable_key if is_key else POLICY.usable)
    )
    return best.value if best and usable else math.nan
