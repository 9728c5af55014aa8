"""Checks that bound a cell without predicting it: its range, and its order in row and column."""

from bisect import bisect_right

import numpy as np

from comrie.constraints.base import Check, Objections, Place, Sheet
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.checks import MonotonicCheck, OrderCheck
from comrie.model.column import Column
from comrie.model.evidence import Expectation


class Range(Check):
    kind = "range"

    def __init__(self, sheet: Sheet, column: Column) -> None:
        super().__init__(sheet, [column.name], "the column's range")
        self._low, self._high = column.range or (-np.inf, np.inf)

    def objections(self) -> Objections:
        found = Objections()
        for name in self.fields:
            values = self.sheet.numbers(name)
            found.add(name, np.flatnonzero((values < self._low) | (values > self._high)))
        return found

    def expect(self, name: str, rows: Ints) -> Expectation:
        return self._bounds(name, rows, np.full(len(rows), self._low), np.full(len(rows), self._high))


class Order(Check):
    kind = "order"

    def __init__(self, sheet: Sheet, recipe: OrderCheck) -> None:
        super().__init__(sheet, recipe.fields, "the order " + " ≤ ".join(map(sheet.heading, recipe.fields)))
        self._names = recipe.fields
        # The values that bound the others in their row.
        self._values = np.column_stack([sheet.numbers(name) for name in recipe.fields])
        self._objections = Objections()
        falls = np.fmax.accumulate(self._values, axis=1) > self._values
        for row in np.flatnonzero(falls.any(axis=1)).tolist():
            self._screen(row)

    def _screen(self, row: int) -> None:
        known = np.flatnonzero(np.isfinite(self._values[row]))
        stray, ties = _out_of_order(self._values[row, known])
        for at in (*known[stray], *known[ties].ravel()):
            self._objections.add(self._names[at], np.array([row]))
        self._objections.conflicts += [
            tuple(Place(self._names[at], row) for at in tie) for tie in known[ties]
        ]
        self._values[row, known[stray]] = np.nan

    def objections(self) -> Objections:
        return self._objections

    def expect(self, name: str, rows: Ints) -> Expectation:
        at, values = self._names.index(name), self._values[rows]
        low = np.fmax.reduce(values[:, :at], axis=1, initial=-np.inf)
        return self._bounds(name, rows, low, np.fmin.reduce(values[:, at + 1 :], axis=1, initial=np.inf))


class Monotonic(Check):
    kind = "monotonic"

    def __init__(self, sheet: Sheet, recipe: MonotonicCheck) -> None:
        along = f"along {sheet.heading(recipe.along)}" if recipe.along else "down the column"
        super().__init__(sheet, recipe.fields, f"the {recipe.direction} order {along}")
        self._rows, _, self._series = sheet.series(recipe.along, recipe.by)
        self._sign = 1 if recipe.direction == "rising" else -1
        # For each field: places in `_rows` of the values that bound their neighbours, and those values.
        self._trusted: dict[str, tuple[Ints, Floats]] = {}
        self._objections = Objections()
        for name in self.fields:
            self._screen(name)

    def _screen(self, name: str) -> None:
        rising = self._sign * self.sheet.numbers(name)[self._rows]
        known = np.flatnonzero(np.isfinite(rising))
        stray = np.zeros(len(rising), bool)
        for places in np.split(known, np.flatnonzero(np.diff(self._series[known])) + 1):
            stray[places], ties = _out_of_order(rising[places])
            for pair in self._rows[places[ties]]:
                self._objections.add(name, pair)
                self._objections.conflicts.append(tuple(Place(name, row) for row in pair.tolist()))
        self._objections.add(name, self._rows[stray])
        kept = known[~stray[known]]
        self._trusted[name] = (kept, rising[kept])

    def objections(self) -> Objections:
        return self._objections

    def expect(self, name: str, rows: Ints) -> Expectation:
        places = np.flatnonzero(np.isin(self._rows, rows))
        kept, values = self._trusted[name]
        owners, padded = np.append(self._series[kept], -1), np.append(values, np.nan)
        low, high = (
            self._sign * np.where(owners[side] == self._series[places], padded[side], np.nan)
            for side in (np.searchsorted(kept, places, "left") - 1, np.searchsorted(kept, places, "right"))
        )
        return self._bounds(name, self._rows[places], *((low, high) if self._sign > 0 else (high, low)))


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
