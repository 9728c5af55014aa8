"""Sums: a total equals its parts, across each row or down each column, in whole units of the last digit."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, StrictInt, model_validator

from comrie.constraints.base import BOUND_SPREAD, Exact
from comrie.constraints.row_faults import faults_in_columns, totals_moved_left
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Check
from comrie.model.column import compounds
from comrie.model.errors import InputError
from comrie.model.evidence import Equations, Expectation, RowFault, Violations
from comrie.model.finding import BrokenSum
from comrie.model.recipe import TableRecipe
from comrie.model.table import NO_CELL
from comrie.notations import notation_for

_ROUNDING_SIGMAS = 4.0
_MOST_DECIMALS = 9
# Floats count exactly up to here, with room to add.
_LARGEST_COUNT = 2.0**50
_ROW_SPAN, _PREVIOUS = re.compile(r"([0-9]+)-([0-9]+)"), re.compile(r"previous\((.*)\)")
_TERMS_SPELT = 4
# The most that a sum counts for a value, as a log of odds: two errors may cancel in it.
_WEIGHT = 12.0

# A column's name, a printed row's number, or rows such as "2-11".
Term = Annotated[StrictInt, Field(ge=1)] | str


class SumCheck(Check):
    """`total` is `parts` added, and `less` deducted. They are all columns, or all printed rows."""

    kind: Literal["sum"] = "sum"
    total: Term
    parts: tuple[Term, ...] = Field(min_length=1)
    less: tuple[Term, ...] = ()
    # The total is the mean of the parts that are printed.
    mean: bool = False
    # Each term was rounded on its own, or the sum may miss by `tolerance`. Otherwise it is exact.
    rounded: bool = False
    tolerance: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    # The rows in which a sum of columns applies, or the columns in which a sum of rows does.
    only: tuple[Term, ...] | None = None
    skip: tuple[Term, ...] = ()
    # Of a discovered sum, as much as would still be discovered with any one cell changed.
    _firm: SumCheck | None = PrivateAttr(default=None)

    @property
    def is_down(self) -> bool:
        return _is_row(self.total)

    def names(self) -> tuple[str, ...]:
        terms = (self.total, *self.parts, *self.less, *(self.only or ()), *self.skip)
        return tuple(_field_of(term) for term in terms if not _is_row(term))

    def title(self) -> str:
        return f"sum(row {self.total})" if self.is_down else super().title()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        terms, lanes = (*self.parts, *self.less), (*(self.only or ()), *self.skip)
        own, other = ("rows", "columns") if self.is_down else ("columns", "rows")
        if any(_is_row(term) != self.is_down for term in terms):
            raise ValueError(f"the total, `parts` and `less` must all be {own}")
        if any(_is_row(term) == self.is_down for term in lanes):
            raise ValueError(f"in a sum of {own}, `only` and `skip` name {other}")
        if isinstance(self.total, str) and (self.is_down or _PREVIOUS.fullmatch(self.total)):
            raise ValueError("the total must be one column or one row")
        spans = sorted(map(_span, (self.total, *terms))) if self.is_down else []
        overlap = any(after[0] <= before[1] for before, after in pairwise(spans))
        if overlap or len({self.total, *terms}) <= len(terms):
            raise ValueError(f"the sum names one of its {own} twice")
        if any(first > last for first, last in map(_span, filter(_is_row, (*terms, *lanes)))):
            raise ValueError('rows are given as "first-last"')
        if self.mean and self.less:
            raise ValueError("a mean has no `less`")
        return self


def _is_row(term: Term) -> bool:
    return isinstance(term, int) or bool(_ROW_SPAN.fullmatch(term))


def _field_of(term: Term) -> str:
    return found[1] if (found := _PREVIOUS.fullmatch(str(term))) else str(term)


def _span(term: Term) -> tuple[int, int]:
    first, _, last = str(term).partition("-")
    return int(first), int(last or first)


def rounding_allowance(terms: Floats) -> Floats:
    """The units by which so many separately rounded terms, the total among them, may miss."""
    return np.asarray(np.ceil(np.minimum(terms / 2, _ROUNDING_SIGMAS * np.sqrt(terms / 12))))


def amount_names(recipe: TableRecipe, printed: Iterable[str]) -> list[str]:
    """The columns that may add up: those of numbers, with a compound amount as one."""
    whole = {part: name for name, parts in compounds(recipe.columns).items() for part, _ in parts}
    own = set(printed) - set(recipe.key)
    columns = (c for c in recipe.columns if c.name in own and not c.is_text and not c.wraps)
    return list(dict.fromkeys(whole.get(c.name, c.name) for c in columns if not c.traits.is_half))


class Amounts:
    """Some columns, by row and column, counted in `1 / scale`. A compound amount has a cell for each part."""

    def __init__(self, values: Values, names: Sequence[str]) -> None:
        table, whole = values.table, compounds(map(values.table.recipe.column, names))
        self.fields = [whole.get(name, ((name, 1),)) for name in names]
        shape = (len(names), max(map(len, self.fields), default=1))
        self.cells, self.weights = np.full((len(table.grid), *shape), NO_CELL), np.zeros(shape, np.int64)
        for at, parts in enumerate(self.fields):
            for place, (field, weight) in enumerate(parts):
                if not values.is_printed(field):
                    cause = f"a sum of {table.name} uses {field!r}, which is not a printed column of numbers"
                    raise InputError(table.source, cause, "Name printed columns, or use an identity.")
                self.cells[:, at, place], self.weights[at, place] = values.cells(field), weight
        there, numbers = self.cells != NO_CELL, values.numbers[self.cells]
        nothing = ~there | (np.isnan(numbers) & values.kinds.nil[self.cells])
        numbers, printed = np.where(nothing, 0, numbers), ~nothing
        steps = np.where(printed, np.nan_to_num(values.resolution[self.cells], nan=1.0), np.inf)
        # A spreadsheet may have written a column of whole numbers as 251.0.
        is_whole = printed & (numbers == np.round(numbers))
        in_whole = is_whole.sum(axis=0) > np.maximum(0.9 * (printed & ~np.isnan(numbers)).sum(axis=0), 2)
        steps = np.where(is_whole & in_whole, np.maximum(steps, 1), steps)
        # Float digits from a spreadsheet must not make the largest amounts too long to count.
        sizes = np.sort(np.abs(numbers[np.isfinite(numbers)]))
        room = _LARGEST_COUNT / (1 + sizes[int(0.95 * len(sizes))]) / 100 if len(sizes) else 1
        self.scale = min(_scale(np.unique(steps[printed])), 10 ** max(int(np.log10(room)), 0))
        self.counts: Floats = (np.round(numbers * self.scale) * self.weights).sum(axis=2)
        self.counts[np.abs(self.counts) > _LARGEST_COUNT] = np.nan
        finest = (steps * np.maximum(self.weights, 1)).min(axis=2)
        # One unit of the last digit; 0 where no number is printed.
        self.units: Floats = np.where(np.isfinite(finest), np.maximum(np.round(finest * self.scale), 1), 0)
        self.empty: Mask = (~there | (nothing & values.kinds.empty[self.cells])).all(axis=2)
        # Not available, which is no fault, and leaves a sum with nothing to say.
        self.missing: Mask = (there & np.isnan(numbers) & values.kinds.missing[self.cells]).any(axis=2)


def amounts_of(values: Values, names: Sequence[str]) -> Amounts:
    """Most sums of a table share their columns, and most rounds of checking their numbers."""
    numbers, amounts = values.memo.get(key := (Amounts, *names), (None, None))
    if numbers is None or not np.array_equal(numbers, values.numbers, equal_nan=True):
        amounts = Amounts(values, names)
        values.memo[key] = (values.numbers, amounts)
    return amounts


def _scale(steps: Floats) -> int:
    """The least power of ten that makes every step whole."""
    scales = (10**decimals for decimals in range(_MOST_DECIMALS))
    exact = (s for s in scales if (np.abs(steps * s - np.round(steps * s)) < 1e-6 * steps * s).all())
    return next(exact, 10**_MOST_DECIMALS)


def previous_rows(values: Values) -> Ints:
    """For each row, the last before it that is not a heading; -1 for the first."""
    places = np.where(values.table.roles == "heading", -1, np.arange(len(values.table.roles)))
    return np.append(-1, np.maximum.accumulate(places)[:-1])[: len(places)]


class Sum(Exact):
    """An equation for each row or column in which the sum applies. Arrays are by equation and term."""

    Spec = SumCheck
    code = "broken-sum"

    def __init__(self, values: Values, spec: SumCheck) -> None:
        self.spec, self._numbers = spec, values.table.row_numbers
        self.values = values
        self._names, rows, columns, self.signs = self._down() if spec.is_down else self._across()
        amounts = self.amounts = amounts_of(values, self._names)
        super().__init__(values, (field for parts in amounts.fields for field, _ in parts), self._wording())
        rows, columns = np.broadcast_arrays(rows, columns)
        printed = amounts.units[rows, columns] > 0
        # A total with no parts under it, or parts with no total, is one that the print leaves out.
        stated = ~amounts.empty[rows[:, 0], columns[:, 0]] & printed[:, 1:].any(axis=1)
        self.unstated = (rows[~stated], columns[~stated])
        stated &= ~amounts.missing[rows, columns].any(axis=1)
        self.rows, self.columns, printed = rows[stated], columns[stated], printed[stated]
        self.counts = amounts.counts[self.rows, self.columns]
        self._divisor = printed[:, 1:].sum(axis=1) if spec.mean else np.ones(len(printed), np.int64)
        self._weights = self.signs[None].repeat(len(printed), axis=0)
        self._weights[:, 0] = -self._divisor
        self.misses: Floats = (self.counts * self._weights).sum(axis=1)
        units = amounts.units[self.rows, self.columns]
        self._unit = np.where(printed, units, np.inf).min(axis=1, initial=np.inf)
        self._terms = printed.sum(axis=1).astype(float)
        self.tolerance = self._tolerance(units)

    def on(self, values: Values) -> Sum:
        is_same = np.array_equal(values.numbers, self.values.numbers, equal_nan=True)
        return self if is_same else Sum(values, self.spec)

    def _rows_in(self, terms: Sequence[Term]) -> Mask:
        chosen = np.zeros(len(self._numbers), bool)
        for first, last in map(_span, terms):
            chosen |= (first <= self._numbers) & (self._numbers <= last)
        return chosen

    def _across(self) -> tuple[list[str], Ints, Ints, Ints]:
        spec = self.spec
        terms = [str(term) for term in (spec.total, *spec.parts, *spec.less)]
        fields = list(map(_field_of, terms))
        names = list(dict.fromkeys(fields))
        here = np.flatnonzero((spec.only is None or self._rows_in(spec.only)) & ~self._rows_in(spec.skip))
        rows = here[:, None]
        columns = np.array([names.index(field) for field in fields])
        if any(earlier := [term != field for term, field in zip(terms, fields, strict=True)]):
            rows = np.where(earlier, previous_rows(self.values)[rows], rows)
            before = amounts_of(self.values, names).empty[rows, columns] & earlier
            rows = rows[(rows >= 0).all(axis=1) & ~before.any(axis=1)]
        return names, rows, columns, np.repeat([-1, 1, -1], [1, len(spec.parts), len(spec.less)])

    def _down(self) -> tuple[list[str], Ints, Ints, Ints]:
        """Panels that stand side by side repeat the numbers of the rows, and each has the sum."""
        spec, table = self.spec, self.values.table
        if amount_names not in self.values.memo:
            self.values.memo[amount_names] = amount_names(table.recipe, list(table.grid))
        every = self.values.memo[amount_names] if spec.only is None else map(str, spec.only)
        names = [name for name in every if name not in spec.skip]
        printed = sorted(self._numbers.tolist())
        for term in (spec.total, *spec.parts, *spec.less):
            first, last = _span(term)
            if bisect_left(printed, first) == bisect_right(printed, last):
                cause = f"a sum of {table.name} uses row {term}, which is not a row of the table"
                raise InputError(table.source, cause, "Count rows as the layout's `rows` does.")
        signs = self._rows_in(spec.parts).astype(np.int64) - self._rows_in(spec.less)
        totals, parts = np.flatnonzero(self._numbers == spec.total), np.flatnonzero(signs)
        parts = parts[np.argsort(self._numbers[parts], kind="stable")]
        if set(Counter(self._numbers[parts].tolist()).values()) - {len(totals)}:
            cause = f"the rows of the sum in row {spec.total} of {table.name} do not have the same panels"
            raise InputError(table.source, cause, "Make each panel a table of its own.")
        rows = np.vstack([totals, parts.reshape(-1, len(totals))]).T
        columns = np.arange(len(names) * len(totals))[:, None] % max(len(names), 1)
        return names, rows.repeat(len(names), axis=0), columns, np.concatenate([[-1], signs[rows[0, 1:]]])

    def _tolerance(self, units: Floats) -> Floats:
        spec = self.spec
        if spec.tolerance is not None:
            return np.asarray(np.floor(spec.tolerance * self.amounts.scale * self._divisor + 1e-6))
        rounding = rounding_allowance(self._terms) + units.max(axis=1, initial=0) / self._unit // 2
        of_mean = self._divisor * units[:, 0] // 2 if spec.mean else 0
        return np.asarray(spec.rounded * rounding * self._unit + of_mean)

    def _wording(self) -> str:
        spec = self.spec
        if spec.is_down:
            return f"the {'mean' if spec.mean else 'sum'} in row {spec.total}"
        return f"the {'mean' if spec.mean else 'sum'} {self.values.heading(str(spec.total))}"

    @cached_property
    def cells(self) -> Ints:
        """By equation, term and part of a compound amount."""
        return np.asarray(self.amounts.cells[self.rows, self.columns])

    def violations(self) -> Violations:
        cells = self.cells[np.abs(self.misses) > self.tolerance]
        return Violations(cells[cells != NO_CELL])

    def expect(self, cells: Ints) -> Iterator[Expectation]:
        """A sum that holds speaks for its cells against other checks. Broken sums are solved jointly."""
        recipe = self.values.table.recipe
        others = (name for check in recipe.checks if check.kind != self.spec.kind for name in check.names())
        if self.spec.mean or not (recipe.witnesses or set(self.fields).intersection(others)):
            return
        system = self.equations()
        holds = (np.abs(self.misses) <= self.tolerance)[:, None]
        at, term = np.nonzero(holds & (system.weights != 0) & np.isin(system.cells, cells))
        own, size = system.cells[at, term], np.abs(system.weights[at, term]) * system.scale
        value, spread = (
            self.values.numbers[own],
            np.maximum(self.tolerance / 2, BOUND_SPREAD * self._unit)[at],
        )
        yield Expectation(self.code, self.basis, own, value, value, spread / size, _WEIGHT)

    def has_run_on(self, name: str) -> bool:
        return bool(np.isfinite(self.misses).any())

    def equations(self) -> Equations:
        shape = (len(self.cells), self.cells.shape[1] * self.cells.shape[2])
        weights = self._weights[..., None] * self.amounts.weights[self.columns] * (self.cells != NO_CELL)
        # A mean is of the parts that are printed, so an empty cell is no term of it.
        weights *= (self.amounts.units[self.rows, self.columns] > 0)[..., None] | (not self.spec.mean)
        spread = np.maximum(self._unit * np.sqrt(self._terms / 12), self.tolerance * self.spec.mean)
        cells, scale = self.cells.reshape(shape), self.amounts.scale
        return Equations(cells, weights.reshape(shape), scale, self.tolerance, self._unit, spread)

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        """A change passes until it takes the miss beyond the tolerance, on whichever side is further."""
        own = Sum(final, self.spec._firm or self.spec)
        equations, holds = own.equations(), np.abs(own.misses) <= own.tolerance
        used = (equations.weights != 0) & holds[:, None]
        room = ((own.tolerance + np.abs(own.misses)) / equations.scale)[:, None] * used
        cells = equations.cells[used]
        margins = room[used] / np.abs(equations.weights[used])
        yield cells, np.where(np.isfinite(final.numbers[cells]), margins.round(10), np.nan)

    def row_faults(self, broken: Mask) -> Iterable[RowFault]:
        if self.spec.is_down:
            is_one = not self.spec.mean and len(set(self.rows[:, 0])) == 1
            return faults_in_columns(self, broken) if is_one else ()
        rows, columns = self.unstated
        cells = self.amounts.cells[rows, columns]
        counts, empty = self.amounts.counts[rows, columns], self.amounts.empty[rows, columns]
        units = self.amounts.units[rows, columns]
        return (
            () if self.spec.less else totals_moved_left(cells, counts / units.max(initial=1), empty, broken)
        )

    def shown(self, count: float, column: int) -> str:
        """An amount as its column prints it."""
        # A compound amount is counted in its smallest part.
        value = float(count / self.amounts.scale / self.amounts.weights[column].max())
        return notation_for(self.values.table.recipe.column(self._names[column])).format(round(value, 10))

    def describe(self, equation: int, numbers: Mapping[int, float]) -> tuple[str, str, BrokenSum]:
        cells, spec, (column, *_) = self.cells[equation], self.spec, self.columns[equation]
        values = np.nan_to_num([[numbers.get(cell, 0.0) for cell in term] for term in cells.tolist()])
        counts = (np.round(values * self.amounts.scale) * self.amounts.weights[self.columns[equation]]).sum(
            axis=1
        )
        added = counts[1:] @ self.signs[1:] / self._divisor[equation]
        printed, added, difference = (self.shown(n, column) for n in (counts[0], added, counts[0] - added))
        parts = tuple(
            (cell, sign)
            for term, sign in zip(cells[1:].tolist(), self.signs[1:].tolist(), strict=True)
            for cell in term
            if cell != NO_CELL
        )
        total = tuple(cell for cell in cells[0].tolist() if cell != NO_CELL)
        verb = "average" if spec.mean else "come to" if spec.less else "add to"
        if spec.is_down:
            lines = self.values.table.array("line")
            *earlier, last = sorted({int(lines[cell]) for cell, _ in parts})
            subject = f"lines {_listed(earlier, last)} {verb}" if earlier else f"line {last} has"
            name = f"line {lines[total[0]]}"
        else:
            name = self.values.heading(str(spec.total))
            subject = f"{self._spelt()} {verb}"
        sentence = f"{subject} {added}, but {name} reads {printed}"
        own = f"{'the mean of its' if spec.mean else 'its'} {'column' if spec.is_down else 'row'}"
        return own, sentence, BrokenSum(total, parts, printed, added, difference, spec.mean)

    def _spelt(self) -> str:
        def heading(term: Term) -> str:
            name = _field_of(term)
            return ("the previous " if name != term else "") + self.values.heading(name)

        spec, count = self.spec, len(self.spec.parts) + len(self.spec.less)
        spelt = " - ".join([" + ".join(map(heading, spec.parts)), *map(heading, spec.less)])
        return spelt if count <= _TERMS_SPELT and len(spelt) < 60 else f"the {count} parts in this row"


def _listed(earlier: list[int], last: int) -> str:
    """A few lines that stand apart are each named."""
    is_span = len(earlier) > 3 or (len(earlier) > 1 and last - earlier[0] == len(earlier))
    return f"{earlier[0]} to {last}" if is_span else f"{', '.join(map(str, earlier))} and {last}"
