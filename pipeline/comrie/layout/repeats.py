"""Find the labelled rows and columns that a book prints in more than one table."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.table import Table
from comrie.notations.glyphs import USUAL

# A value tells if it has this many digits, and is not printed all over the book.
_TELLING_DIGITS, _MOST_PLACES = 3, 24
_FEWEST_EQUAL, _FEWEST_DIGITS = 3, 12
_LEAST_EQUAL_SHARE = 0.75
# With this many equal values, and this share of all, a repeat is still found after one more error.
_FIRM_EQUAL, _FIRM_SHARE = 6, 0.8
_ACROSS = {"column": "row", "row": "column"}


class RowOrColumn(NamedTuple):
    """A row or a column of a table. `labels` are those of the columns or rows that cross it."""

    table: int
    name: str
    cells: Ints
    values: Floats
    labels: Sequence[str]


class Repeat(NamedTuple):
    """The same figures in two lines, and the places in each that stand for one another."""

    first: RowOrColumn
    second: RowOrColumn
    first_at: Ints
    second_at: Ints
    is_firm: bool
    # For each pair, whether it differs by more than one misread digit would explain.
    is_gross: Mask


def find_repeats(tables: Sequence[Table]) -> list[Repeat]:
    """For validated tables, longest first. A block that is repeated counts by its rows or by its columns."""
    if len(tables) < 2:
        return []
    grids = [_Numbers(at, table) for at, table in enumerate(tables)]
    found_in = map(np.concatenate, zip(*(grid.telling() for grid in grids), strict=True))
    telling = pd.DataFrame(dict(zip(("table", "row", "column", "value"), found_in, strict=True)))
    telling = telling[telling.groupby("value")["value"].transform("size").between(2, _MOST_PLACES)]
    equal = telling.merge(telling, on="value").query("table_x < table_y")
    found: list[Repeat] = []
    for first, second in product(("column", "row"), repeat=2):
        keys = ["table_x", f"{first}_x", "table_y", f"{second}_y"]
        shared = equal[equal.groupby(keys)["value"].transform("nunique") >= _FEWEST_EQUAL]
        along = shared[[f"{_ACROSS[first]}_x", f"{_ACROSS[second]}_y"]].to_numpy()
        for (x, own, y, other), rows in shared.groupby(keys).indices.items():
            found += _paired(grids[x].line(first, own), grids[y].line(second, other), along[rows])
    return list(_distinct(sorted(found, key=lambda repeat: -len(repeat.first_at))))


class _Numbers:
    """A table's numbers as their texts read, by row and column."""

    def __init__(self, number: int, table: Table) -> None:
        fields = table.number_fields.difference(table.recipe.key)
        columns = [column for column in table.recipe.columns if column.name in fields]
        cells = np.array([table.ids[column.name] for column in columns], np.int64)
        self._number, self._cells = number, cells.reshape(len(columns), len(table.grid)).T
        read = np.where(np.isnan(table.array("value")), table.array("reading"), table.array("value"))
        self._values = np.append(read, np.nan)[self._cells]
        self._headings = [" ".join(column.path) or column.heading for column in columns]
        self._table = table

    def telling(self) -> tuple[Ints, Ints, Ints, Floats]:
        """The table, row, column and value of each number that tells."""
        rows, columns = np.nonzero(_digits(self._values) >= _TELLING_DIGITS)
        return np.full(len(rows), self._number), rows, columns, self._values[rows, columns]

    @cached_property
    def _labels(self) -> list[str]:
        table = self._table
        if table.recipe.key:
            parts = table.best_values()[list(table.recipe.key)].to_numpy().tolist()
        else:
            parts = zip(table.rows["section"].tolist(), table.rows["label"].tolist(), strict=True)
        return [" ".join(str(part) for part in row if pd.notna(part)).strip() for row in parts]

    def line(self, way: str, at: int) -> RowOrColumn:
        if way == "row":
            return RowOrColumn(
                self._number, self._labels[at], self._cells[at], self._values[at], self._headings
            )
        return RowOrColumn(
            self._number, self._headings[at], self._cells[:, at], self._values[:, at], self._labels
        )


def _digits(values: Floats) -> Ints:
    """How many digits each value has, less the zeros at either end; up to six."""
    with np.errstate(all="ignore"):
        scaled = np.abs(values) / 10.0 ** np.floor(np.log10(np.abs(values)))
        inexact = [np.abs(scaled - scaled.round(places)) > 1e-9 for places in range(5)]
    return np.asarray(np.sum(inexact, axis=0) + (np.abs(values) > 0))


def _paired(first: RowOrColumn, second: RowOrColumn, equal: Ints) -> Iterator[Repeat]:
    """From each pair of equal values, go on both ways for as long as the labels agree."""
    pairs: dict[int, int] = {}
    for (i, j), step in product(equal.tolist(), (1, -1)):
        at, there = (i, j) if step > 0 else (i - 1, j - 1)
        while 0 <= at < len(first.cells) and 0 <= there < len(second.cells) and at not in pairs:
            if not _are_alike(first.labels[at], second.labels[there]):
                break
            pairs[at], at, there = there, at + step, there + step
    own, other = np.array(sorted(pairs.items()), np.int64).reshape(-1, 2).T
    printed = np.isfinite(first.values[own] + second.values[other])
    printed &= np.bincount(np.unique(other, return_index=True)[1], minlength=len(other)) > 0
    own, other = own[printed], other[printed]
    same = first.values[own] == second.values[other]
    digits = _digits(np.unique(first.values[own[same]]))
    count = int((digits >= _TELLING_DIGITS).sum())
    if count >= _FEWEST_EQUAL and digits.sum() >= _FEWEST_DIGITS and same.mean() >= _LEAST_EQUAL_SHARE:
        is_firm = count >= _FIRM_EQUAL and same.sum() - 1 >= _FIRM_SHARE * len(same)
        is_gross = np.array(list(map(_is_gross, first.values[own].tolist(), second.values[other].tolist())))
        yield Repeat(first, second, own, other, bool(is_firm) and not is_gross.any(), is_gross)


def _is_gross(value: float, other: float) -> bool:
    return abs(value - other) > 1 and len(USUAL.edits(f"{value:.15g}", f"{other:.15g}")) > 1


def _are_alike(label: str, other: str) -> bool:
    """One may be shortened, or lack the heading above it: `1940 January` and `Jan.`"""
    first, second = _words(label), _words(other)
    return bool(first and second) and (first <= second or second <= first)


@lru_cache(maxsize=4096)
def _words(label: str) -> frozenset[str]:
    unmarked = re.sub(r"\b[0-9]{1,2}/(?![0-9])", "", label.casefold())
    return frozenset(
        word if word.isdigit() else word[:3] for word in re.findall(r"[0-9]+|[^\W\d_]{2,}", unmarked)
    )


def _distinct(repeats: Sequence[Repeat]) -> Iterator[Repeat]:
    seen: set[tuple[int, int, int, int]] = set()
    for repeat in repeats:
        cells = zip(repeat.first.cells[repeat.first_at], repeat.second.cells[repeat.second_at], strict=True)
        pairs = {(repeat.first.table, own, repeat.second.table, other) for own, other in cells}
        if 2 * len(pairs - seen) > len(pairs):
            seen |= pairs
            yield repeat
