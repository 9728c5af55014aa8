"""An equation that holds in each row within rounding, solved for any of its terms."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import Field, PrivateAttr

from comrie.constraints.base import BOUND_SPREAD, Constraint
from comrie.constraints.identity.discovery import scaled_gap
from comrie.constraints.margins import reach
from comrie.constraints.series import typical
from comrie.constraints.smooth.window import ROUNDING
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Check
from comrie.model.evidence import Expectation, Violations
from comrie.model.expression import evaluate_terms, shifted, terms
from comrie.model.table import NO_CELL

Term = tuple[str, int]

_NEWTON_STEPS, _CONVERGED = 8, 1e-6
# Room for a slope that changes over a margin.
_BEND = 1.25
_ROWS_TO_MEASURE = 8
_LEAST_EXACT_SHARE = 0.85
# Rounding of the terms that allows this many times the result's own would show if they were rounded.
_MUCH_COARSER = 10
# Keys are settled before the other terms, so an identity must not overrule their even step.
_WEIGHT_ON_KEY = 6.0


class RowCheck(Check):
    field: str
    tolerance: float | None = Field(default=None, ge=0)
    # The printed rows in which it does not apply.
    skip: tuple[int, ...] = ()
    # False if it was discovered in so few rows that an error might hide it.
    _vouches: bool = PrivateAttr(default=True)


class RowEquation(Constraint):
    """An equation for each row. `_terms` and `_units` hold each term's value and last digit in each."""

    code = "broken-identity"
    rank = 2

    def __init__(self, values: Values, spec: Any) -> None:
        self.values, self._spec, self._left = values, spec, (spec.field, 0)
        self._right, basis = self._formula()
        super().__init__(values, spec.names(), basis)
        skipped = np.isin(values.table.row_numbers, spec.skip)
        every = dict.fromkeys([self._left, *terms(self._right)])
        self._rows = {term: np.where(skipped, NO_CELL, self._rows_of(term)) for term in every}
        self._terms = {t: np.append(values.column(t[0]), np.nan)[rows] for t, rows in self._rows.items()}
        self._units = {t: values.units(t[0])[rows] for t, rows in self._rows.items() if t[0] in self.fields}
        gap = np.abs(self._gap(self._terms))
        swings = np.abs([self._slope(self._terms, term, unit) * unit for term, unit in self._units.items()])
        rounding, self._tolerance = swings.sum(axis=0) / 2, spec.tolerance
        if spec.tolerance is None and self._left in self._units:
            self._tolerance = _own_rounding(gap, self._units[self._left] / 2, rounding)
        self._broken = np.flatnonzero(scaled_gap(gap, rounding, self._tolerance) > 1)
        self._holding = np.setdiff1d(np.flatnonzero(np.isfinite(gap)), self._broken)
        self._holds = gap[self._holding]
        self._slack = rounding if self._tolerance is None else self._tolerance

    @abstractmethod
    def _formula(self) -> tuple[str, str]:
        """The right side, and the equation in words."""

    def _rows_of(self, term: Term) -> Ints:
        """The row from which each equation takes a term; NO_CELL for none."""
        rows = np.arange(len(self.values.table.grid)) + term[1]
        return np.where(
            (rows < 0) | (rows >= len(rows)) | _next_row_is_not_next(self.values, term[1]), NO_CELL, rows
        )

    def _gap(self, values: dict[Term, Floats]) -> Floats:
        return np.asarray(evaluate_terms(self._right, values) - values[self._left])

    def _slope(self, values: dict[Term, Floats], term: Term, unit: Floats) -> Floats:
        above, below = (self._gap(values | {term: values[term] + side * unit}) for side in (0.5, -0.5))
        return (above - below) / unit

    def _cells(self, term: Term, equations: Ints) -> Ints:
        return self.values.cells(term[0])[self._rows[term][equations]]

    def violations(self) -> Violations:
        cells = np.column_stack([self._cells(term, self._broken) for term in self._units])
        return Violations(cells.ravel(), list(cells))

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        """A cell that enters two rows' identities, as in a column of differences, gets one from each."""
        is_key = any(axis.is_key and axis.field == name for axis in self.values.table.recipe.axes())
        for term in (term for term in self._units if term[0] == name):
            equations = np.flatnonzero(np.isin(self._rows[term], rows))
            found = (self._rows[term][equations], *self._solve(term, equations))
            yield self._prediction(name, *found, weight=_WEIGHT_ON_KEY if is_key else np.inf)

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        """Only a row whose terms are all published, and agree, vouches for them."""
        sound = type(self)(final, self._spec)
        for term, unit in sound._units.items() if self._spec._vouches else ():
            at = sound._holding
            mean, spread = sound._solve(term, at)
            with np.errstate(all="ignore"):
                slack = _BEND * sound._slack / np.abs(sound._slope(sound._terms, term, unit))
            allowed = np.maximum(reach(spread, unit[at]), slack[at])
            yield sound._cells(term, at), np.abs(sound._terms[term][at] - mean) + allowed

    def _solve(self, term: Term, equations: Ints) -> tuple[Floats, Floats]:
        """What the other terms make this one, and the spread of that."""
        values = {other: column[equations] for other, column in self._terms.items()}
        units = {other: column[equations] for other, column in self._units.items()}
        start = np.nanmedian(np.append(self._terms[term], 1.0))
        values[term] = np.where(np.isnan(values[term]), start, values[term])
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                slope = self._slope(values, term, units[term])
                step = self._gap(values) / slope
                values[term] = values[term] - step
                if not (np.abs(step) > _CONVERGED * units[term]).any():
                    break
            settled = np.abs(self._gap(values) / slope) < 0.01 * units[term]
            others = [self._slope(values, t, unit) * unit for t, unit in units.items() if t != term]
            spread = self._scatter(others, slope * units[term]) / np.abs(slope)
        return values[term], np.where(settled, np.maximum(spread, BOUND_SPREAD * units[term]), np.nan)

    def _scatter(self, others: list[Floats], own: Floats) -> Floats:
        """How far the two sides usually part, apart from the rounding of the cell in question."""
        rounding = ROUNDING * np.sqrt(sum((swing**2 for swing in others), 0 * own))
        if len(self._holds) < _ROWS_TO_MEASURE:
            return np.maximum(rounding, (self._tolerance or 0) / 2)
        if self._tolerance:
            return np.full(len(own), max(np.sqrt(np.mean(self._holds**2)), self._tolerance / 4))
        # Counts and printed differences obey an identity exactly, with no rounding at all.
        exact = np.mean(self._holds < 1e-9) >= _LEAST_EXACT_SHARE
        return rounding / 2 if exact else rounding

    def has_run_on(self, name: str) -> bool:
        return len(self._holds) + len(self._broken) > 0


def _own_rounding(gap: Floats, own: Floats, rounding: Floats) -> float | None:
    """The result's rounding, if the terms are exact as printed, as a quantity and its price are."""
    telling = np.isfinite(gap) & (rounding > _MUCH_COARSER * own)
    is_exact = (
        telling.sum() >= _ROWS_TO_MEASURE and np.mean((gap <= own * 1.001)[telling]) >= _LEAST_EXACT_SHARE
    )
    return float(own[telling].max()) if is_exact else None


def _next_row_is_not_next(values: Values, shift: int) -> Mask:
    """Rows from which `shift` leads across a missing row, or to a key repeated where two panels join."""
    key = next((axis.field for axis in values.table.recipe.axes() if axis.is_key), None)
    if not shift or key is None:
        return np.zeros(len(values.table.grid), bool)
    steps = (shifted(values.column(key), shift) - values.column(key)).round(9)
    three_alike = (steps == shifted(steps, 1)) & (steps == shifted(steps, 2))
    in_a_run = three_alike | (shifted(three_alike, -1) == 1) | (shifted(three_alike, -2) == 1)
    return np.asarray(~in_a_run & (steps != typical(steps)))
