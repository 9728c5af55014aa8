"""Identities: one column follows from others in its row, or in the next."""

import re

import numpy as np
import pandas as pd

from comrie.constraints.base import BOUND_SPREAD, Check, Objections, Place, Sheet
from comrie.constraints.smooth.window import ROUNDING
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import IdentityCheck, StepCheck
from comrie.model.evidence import Expectation
from comrie.model.expression import evaluate_terms, shifted, terms

Term = tuple[str, int]

_NEWTON_STEPS = 8
_ROWS_TO_MEASURE = 8
_MOSTLY = 0.85


class Identity(Check):
    kind = "identity"

    def __init__(self, sheet: Sheet, recipe: IdentityCheck) -> None:
        names = set(recipe.names())
        spelt = re.sub(
            r"\w+", lambda word: _term(sheet, word[0]) if word[0] in names else word[0], recipe.equals
        )
        super().__init__(sheet, recipe.names(), f"the identity {sheet.heading(recipe.field)} = {spelt}")
        self._left: Term = (recipe.field, 0)
        self._right = recipe.equals
        every = dict.fromkeys([self._left, *terms(recipe.equals)])
        self._values = {term: shifted(sheet.numbers(term[0]), term[1]) for term in every}
        for (_, shift), values in self._values.items():
            values[_next_row_is_not_next(sheet, shift)] = np.nan
        self._units = {t: shifted(sheet.resolution[t[0]], t[1]) for t in every if t[0] in self.fields}
        gap = np.abs(self._gap(self._values))
        swings = np.abs([self._slope(self._values, term, unit) * unit for term, unit in self._units.items()])
        allowed = swings.sum(axis=0) / 2 if recipe.tolerance is None else recipe.tolerance
        self._broken = np.flatnonzero(gap > allowed + 1e-6 * swings.sum(axis=0))
        self._holds = gap[np.setdiff1d(np.flatnonzero(np.isfinite(gap)), self._broken)]
        self._tolerance = recipe.tolerance

    def _gap(self, values: dict[Term, Floats]) -> Floats:
        return np.asarray(evaluate_terms(self._right, values) - values[self._left])

    def _slope(self, values: dict[Term, Floats], term: Term, unit: Floats) -> Floats:
        above, below = (self._gap(values | {term: values[term] + side * unit}) for side in (0.5, -0.5))
        return (above - below) / unit

    def objections(self) -> Objections:
        found = Objections()
        for name, shift in self._units:
            found.add(name, self._broken + shift)
        found.conflicts = [
            tuple(Place(name, row + shift) for name, shift in self._units) for row in self._broken.tolist()
        ]
        return found

    def expect(self, name: str, rows: Ints) -> Expectation:
        """A cell that enters two rows' identities, as in a column of differences, gets one from each."""
        solved = [self._solve(term, rows) for term in self._units if term[0] == name]
        return self._point(name, *(np.concatenate(part) for part in zip(*solved, strict=True)))

    def _solve(self, term: Term, rows: Ints) -> tuple[Ints, Floats, Floats]:
        rows = rows[(rows - term[1] >= 0) & (rows - term[1] < len(self.sheet.values))]
        values = {other: column[rows - term[1]] for other, column in self._values.items()}
        units = {other: column[rows - term[1]] for other, column in self._units.items()}
        typical = np.nanmedian(np.append(self._values[term], 1.0))
        values[term] = np.where(np.isnan(values[term]), typical, values[term])
        values[term][_next_row_is_not_next(self.sheet, term[1])[rows - term[1]]] = np.nan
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
            return np.maximum(rounding, (self._tolerance or 0) / 2)
        if self._tolerance:
            return np.full(len(own), max(np.sqrt(np.mean(self._holds**2)), self._tolerance / 4))
        # Counts and printed differences obey an identity exactly, with no rounding at all.
        exact = np.mean(self._holds < 1e-9) >= _MOSTLY
        return rounding / 2 if exact else rounding

    def has_run_on(self, name: str) -> bool:
        return len(self._holds) + len(self._broken) > 0


def _next_row_is_not_next(sheet: Sheet, shift: int) -> Mask:
    """Rows from which `shift` leads across a missing row, or to a key repeated where two panels join."""
    key = next((check.field for check in sheet.recipe.checks if isinstance(check, StepCheck)), None)
    if not shift or key is None:
        return np.zeros(len(sheet.values), bool)
    steps = (shifted(sheet.numbers(key), shift) - sheet.numbers(key)).round(9)
    three_alike = (steps == shifted(steps, 1)) & (steps == shifted(steps, 2))
    in_a_run = three_alike | (shifted(three_alike, -1) == 1) | (shifted(three_alike, -2) == 1)
    return np.asarray(~in_a_run & (steps != pd.Series(steps).median()))


def _term(sheet: Sheet, name: str) -> str:
    heading = sheet.heading(name)
    return f"({heading})" if re.search(r"[-+*/]", heading) else heading
