"""Identities: one column follows from others in its row, or in the next."""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from comrie.constraints.base import BOUND_SPREAD, Constraint
from comrie.constraints.identity.discovery import find_identities, scaled_gap
from comrie.constraints.margins import reach
from comrie.constraints.series import typical
from comrie.constraints.smooth.window import ROUNDING
from comrie.constraints.values import SampledTable, Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Check
from comrie.model.evidence import Expectation, Violations
from comrie.model.expression import Expression, evaluate_terms, shifted, terms

Term = tuple[str, int]

_NEWTON_STEPS = 8
_BEND = 1.25
_ROWS_TO_MEASURE = 8
_LEAST_EXACT_SHARE = 0.85
# Keys are settled before the other terms, so an identity must not overrule their even step.
_WEIGHT_ON_KEY = 6.0


class IdentityCheck(Check):
    """`field` equals an expression, within the rounding of its terms or within `tolerance`."""

    kind: Literal["identity"] = "identity"
    field: str
    equals: Expression
    tolerance: float | None = Field(default=None, ge=0)

    def names(self) -> tuple[str, ...]:
        return (self.field, *(name for name, _ in terms(self.equals)))


class Identity(Constraint):
    Spec = IdentityCheck
    code = "broken-identity"
    rank = 2

    def __init__(self, values: Values, spec: IdentityCheck) -> None:
        names = set(spec.names())
        spelt = re.sub(
            r"\w+", lambda word: _term(values, word[0]) if word[0] in names else word[0], spec.equals
        )
        super().__init__(values, spec.names(), f"the identity {values.heading(spec.field)} = {spelt}")
        self._left: Term = (spec.field, 0)
        self._right = spec.equals
        every = dict.fromkeys([self._left, *terms(spec.equals)])
        self._terms = {term: shifted(values.column(term[0]), term[1]) for term in every}
        for (_, shift), column in self._terms.items():
            column[_next_row_is_not_next(values, shift)] = np.nan
        self._units = {t: shifted(values.units(t[0]), t[1]) for t in every if t[0] in self.fields}
        gap = np.abs(self._gap(self._terms))
        swings = np.abs([self._slope(self._terms, term, unit) * unit for term, unit in self._units.items()])
        self._broken = np.flatnonzero(scaled_gap(gap, swings.sum(axis=0) / 2, spec.tolerance) > 1)
        self._holding = np.setdiff1d(np.flatnonzero(np.isfinite(gap)), self._broken)
        self._holds, self._spec = gap[self._holding], spec
        self._slack = swings.sum(axis=0) / 2 if spec.tolerance is None else spec.tolerance

    @classmethod
    def discover(cls, sample: SampledTable) -> list[Check]:
        columns = {name: each for name, each in sample.columns.items() if np.isfinite(each.values).any()}
        return [
            IdentityCheck(field=field, equals=equals)
            for field, equals in find_identities(columns, sample.key)
        ]

    def _gap(self, values: dict[Term, Floats]) -> Floats:
        return np.asarray(evaluate_terms(self._right, values) - values[self._left])

    def _slope(self, values: dict[Term, Floats], term: Term, unit: Floats) -> Floats:
        above, below = (self._gap(values | {term: values[term] + side * unit}) for side in (0.5, -0.5))
        return (above - below) / unit

    def violations(self) -> Violations:
        cells = np.column_stack(
            [self.values.cells(name)[self._broken + shift] for name, shift in self._units]
        )
        return Violations(cells.ravel(), list(cells))

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        """A cell that enters two rows' identities, as in a column of differences, gets one from each."""
        is_key = any(axis.is_key and axis.field == name for axis in self.values.table.recipe.axes())
        for term in self._units:
            if term[0] == name:
                yield self._prediction(
                    name, *self._solve(term, rows), weight=_WEIGHT_ON_KEY if is_key else np.inf
                )

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        """Only a row whose terms are all published, and agree, vouches for them."""
        sound = Identity(final, self._spec)
        for name, shift in sound._units:
            rows = sound._holding + shift
            rows, mean, spread = sound._solve((name, shift), rows)
            allowed = np.maximum(reach(spread, final.units(name)[rows]), sound._allowed(name, shift, rows))
            yield final.cells(name)[rows], np.abs(final.column(name)[rows] - mean) + allowed

    def _allowed(self, name: str, shift: int, rows: Ints) -> Floats:
        """How far the rounding or the tolerance lets one term move, with room for a slope that changes."""
        unit = self._units[name, shift]
        with np.errstate(all="ignore"):
            return _BEND * (self._slack / np.abs(self._slope(self._terms, (name, shift), unit)))[rows - shift]

    def _solve(self, term: Term, rows: Ints) -> tuple[Ints, Floats, Floats]:
        rows = rows[(rows - term[1] >= 0) & (rows - term[1] < len(self.values.table.grid))]
        values = {other: column[rows - term[1]] for other, column in self._terms.items()}
        units = {other: column[rows - term[1]] for other, column in self._units.items()}
        start = np.nanmedian(np.append(self._terms[term], 1.0))
        values[term] = np.where(np.isnan(values[term]), start, values[term])
        values[term][_next_row_is_not_next(self.values, term[1])[rows - term[1]]] = np.nan
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                slope = self._slope(values, term, units[term])
                values[term] = values[term] - self._gap(values) / slope
            settled = np.abs(self._gap(values) / slope) < 0.01 * units[term]
            others = [self._slope(values, t, unit) * unit for t, unit in units.items() if t != term]
            spread = self._scatter(others, slope * units[term]) / np.abs(slope)
        return rows, values[term], np.where(settled, np.maximum(spread, BOUND_SPREAD * units[term]), np.nan)

    def _scatter(self, others: list[Floats], own: Floats) -> Floats:
        """How far the two sides usually part, apart from the rounding of the cell in question."""
        rounding = ROUNDING * np.sqrt(sum((swing**2 for swing in others), 0 * own))
        if len(self._holds) < _ROWS_TO_MEASURE:
            return np.maximum(rounding, (self._spec.tolerance or 0) / 2)
        if self._spec.tolerance:
            return np.full(len(own), max(np.sqrt(np.mean(self._holds**2)), self._spec.tolerance / 4))
        # Counts and printed differences obey an identity exactly, with no rounding at all.
        exact = np.mean(self._holds < 1e-9) >= _LEAST_EXACT_SHARE
        return rounding / 2 if exact else rounding

    def has_run_on(self, name: str) -> bool:
        return len(self._holds) + len(self._broken) > 0


def _next_row_is_not_next(values: Values, shift: int) -> Mask:
    """Rows from which `shift` leads across a missing row, or to a key repeated where two panels join."""
    key = next((axis.field for axis in values.table.recipe.axes() if axis.is_key), None)
    if not shift or key is None:
        return np.zeros(len(values.table.grid), bool)
    steps = (shifted(values.column(key), shift) - values.column(key)).round(9)
    three_alike = (steps == shifted(steps, 1)) & (steps == shifted(steps, 2))
    in_a_run = three_alike | (shifted(three_alike, -1) == 1) | (shifted(three_alike, -2) == 1)
    return np.asarray(~in_a_run & (steps != typical(steps)))


def _term(values: Values, name: str) -> str:
    heading = values.heading(name)
    return f"({heading})" if re.search(r"[-+*/]", heading) else heading
