"""Checks that bound a cell without predicting it: its range, and its order in row and column."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from comrie.constraints.base import Bounds, SeriesCheck
from comrie.constraints.series import trend
from comrie.constraints.values import SampledTable, Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import Check
from comrie.model.evidence import Expectation, Violations
from comrie.model.recipe import TableRecipe
from comrie.model.table import NO_CELL

_FEWEST_FOR_ORDER = 12


class RangeCheck(Check):
    """`field` lies within the `range` of its column. Every column that has one is checked so."""

    kind: Literal["range"] = "range"
    field: str
    declarable = False

    def names(self) -> tuple[str, ...]:
        return (self.field,)


class Range(Bounds):
    Spec = RangeCheck
    code = "out-of-range"

    def __init__(self, values: Values, spec: RangeCheck) -> None:
        super().__init__(values, [spec.field], "the column's range")
        self._low, self._high = values.table.recipe.column(spec.field).range or (-np.inf, np.inf)

    @classmethod
    def implied(cls, recipe: TableRecipe) -> list[Check]:
        return [RangeCheck(field=column.name) for column in recipe.columns if column.range]

    def violations(self) -> Violations:
        column = self.values.column(self.fields[0])
        return Violations(self._cells_in({self.fields[0]: (column < self._low) | (column > self._high)}))

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        yield self._bounds(name, rows, np.full(len(rows), self._low), np.full(len(rows), self._high))


class OrderCheck(Check):
    """In every row, `fields` do not fall from left to right."""

    kind: Literal["order"] = "order"
    fields: tuple[str, ...] = Field(min_length=2)

    def names(self) -> tuple[str, ...]:
        return self.fields


class Order(Bounds):
    Spec = OrderCheck
    code = "out-of-order"

    def __init__(self, values: Values, spec: OrderCheck) -> None:
        super().__init__(values, spec.fields, "the order " + " ≤ ".join(map(values.heading, spec.fields)))
        self._names = spec.fields
        # The values that bound the others in their row.
        self._trusted = np.column_stack([values.column(name) for name in spec.fields])
        cells = values.table.grid.reindex(columns=spec.fields, fill_value=NO_CELL).to_numpy()
        self._strays: list[Ints] = []
        self._ties: list[Ints] = []
        for row in np.flatnonzero((np.fmax.accumulate(self._trusted, axis=1) > self._trusted).any(axis=1)):
            known = np.flatnonzero(np.isfinite(self._trusted[row]))
            stray, ties = _out_of_order(self._trusted[row, known])
            self._strays.append(cells[row, known[stray]])
            self._ties.extend(cells[row, known[ties]])
            self._trusted[row, known[stray]] = np.nan

    def violations(self) -> Violations:
        return _violations(self._strays, self._ties)

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        at, values = self._names.index(name), self._trusted[rows]
        low = np.fmax.reduce(values[:, :at], axis=1, initial=-np.inf)
        yield self._bounds(name, rows, low, np.fmin.reduce(values[:, at + 1 :], axis=1, initial=np.inf))


class MonotonicCheck(SeriesCheck):
    """Equal neighbours pass."""

    kind: Literal["monotonic"] = "monotonic"
    direction: Literal["rising", "falling"] = "rising"


class Monotonic(Bounds):
    Spec = MonotonicCheck
    code = "not-monotonic"
    rank = 0

    def __init__(self, values: Values, spec: MonotonicCheck) -> None:
        super().__init__(values, spec.fields, f"the {spec.direction} order {spec.direction_in(values)}")
        self._rows, _, self._series = values.series(spec.along, spec.by)
        self._sign = 1 if spec.direction == "rising" else -1
        # For each field: places in `_rows` of the values that bound their neighbours, and those values.
        self._trusted: dict[str, tuple[Ints, Floats]] = {}
        self._strays: list[Ints] = []
        self._ties: list[Ints] = []
        for name in self.fields:
            self._screen(name)

    @classmethod
    def discover(cls, sample: SampledTable) -> Iterator[Check]:
        """A key that keeps no step keeps its order."""
        if sample.key and not sample.even:
            keys = sample.columns[sample.key].values
            if np.isfinite(keys).sum() >= _FEWEST_FOR_ORDER:
                rises = trend(keys) > 0
                yield MonotonicCheck(
                    fields=(sample.key,), by=sample.by, direction="rising" if rises else "falling"
                )

    def _screen(self, name: str) -> None:
        rising, cells = self._sign * self.values.column(name)[self._rows], self.values.cells(name)[self._rows]
        known = np.flatnonzero(np.isfinite(rising))
        stray = np.zeros(len(rising), bool)
        for places in np.split(known, np.flatnonzero(np.diff(self._series[known])) + 1):
            stray[places], ties = _out_of_order(rising[places])
            self._ties.extend(cells[places[ties]])
        self._strays.append(cells[stray])
        kept = known[~stray[known]]
        self._trusted[name] = (kept, rising[kept])

    def violations(self) -> Violations:
        return _violations(self._strays, self._ties)

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        places = np.flatnonzero(np.isin(self._rows, rows))
        kept, values = self._trusted[name]
        owners, padded = np.append(self._series[kept], -1), np.append(values, np.nan)
        low, high = (
            self._sign * np.where(owners[side] == self._series[places], padded[side], np.nan)
            for side in (np.searchsorted(kept, places, "left") - 1, np.searchsorted(kept, places, "right"))
        )
        yield self._bounds(name, self._rows[places], *((low, high) if self._sign > 0 else (high, low)))


def _violations(strays: list[Ints], ties: list[Ints]) -> Violations:
    cells = np.concatenate([np.empty(0, np.int64), *strays, *ties])
    return Violations(cells[cells != NO_CELL], ties)


def _out_of_order(values: Floats) -> tuple[Mask, Ints]:
    """The fewest values whose removal leaves the rest rising, and adjacent pairs of which either would do."""
    if (np.diff(values) >= 0).all():
        return np.zeros(len(values), bool), np.empty((0, 2), np.int64)
    ending, starting = _run_lengths(values), _run_lengths(-values[::-1])[::-1]
    possible = ending + starting - 1 == ending.max()
    rivalled = possible & (np.bincount(ending[possible])[np.where(possible, ending, 0)] > 1)
    first = np.flatnonzero(rivalled[:-1] & rivalled[1:] & (ending[:-1] == ending[1:]))
    ties = np.column_stack([first, first + 1])
    rivalled[ties] = False
    return ~possible | rivalled, ties


def _run_lengths(values: Floats) -> Ints:
    """The length of the longest rising subsequence that ends at each value."""
    tails: list[float] = []
    lengths = []
    for value in values.tolist():
        at = bisect_right(tails, value)
        tails[at : at + 1] = [value]
        lengths.append(at + 1)
    return np.array(lengths)
