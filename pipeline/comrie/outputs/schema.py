"""The pandera schema of a clean table."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa

from comrie.constraints.base import checks_of
from comrie.constraints.schema import CellCheck
from comrie.localize.parsed import parse_cells
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.errors import InputError
from comrie.model.table import NO_CELL, Table
from comrie.outputs.loading import read_table
from comrie.pipeline import transcribe_source
from comrie.workspace import PROCESSED

_FINITE = pa.Check(np.isfinite, name="finite")


def clean_schema(root: Path, name: str) -> pa.DataFrameSchema:
    source, _, table_name = name.partition("/")
    clean, tables = read_table(root, name), transcribe_source(root, source, [table_name])
    cells = pd.read_parquet(root / PROCESSED / "cells.parquet", filters=[("table", "=", name)])
    if not tables or tables[0].cells["raw"].tolist() != cells["raw"].tolist():
        raise InputError(name, "its recipe or its file has changed since it was built", "Run `comrie run`.")
    published = PublishedTable(tables[0], clean, cells["value"].to_numpy())
    columns = {
        name: pa.Column(dtype, _FINITE if dtype.kind == "f" else None, nullable=True)
        for name, dtype in clean.dtypes.items()
        if name in {column.name for column in tables[0].recipe.columns}
    }
    return pa.DataFrameSchema(columns, published.checks(), name=name)


class PublishedTable:
    """Runs a table's checks on any frame in the shape of its clean table.

    What the published values themselves violate has been weighed already, and is a finding or a decision.
    It passes for as long as the values in it stay as they were published.
    """

    def __init__(self, table: Table, clean: pd.DataFrame, numbers: Floats) -> None:
        self.table, self._clean = table, clean
        # A column of the table's own may have taken the name.
        self._row_name = next(name for name in reversed(clean.columns) if name.rstrip("_") == "row")
        self._parsed = parse_cells(table)
        wrapped = table.cells["field"].isin([column.name for column in table.recipe.columns if column.wraps])
        self._unwrapping = self._parsed.inherited * wrapped.to_numpy()
        self._numbers = numbers

    def checks(self) -> list[pa.Check]:
        values = replace(self._parsed.values(self._numbers), published=True)
        checks = [pa.Check(self._has_own_key, name="key")] if self.table.recipe.key else []
        for check in (CellCheck(each, values) for each in checks_of(self.table.recipe)):
            known = cache(partial(self._failing, check, self._numbers))
            checks.append(pa.Check(partial(self._passes, check, known), name=check.pandera.name))
        return checks

    def rows_of(self, frame: pd.DataFrame) -> Ints:
        """Which row of the published table each row of the frame is; -1 for one that was added."""
        rows = frame[self._row_name].fillna(-1) if self._row_name in frame else np.arange(len(frame))
        return np.where(np.isin(rows, np.arange(len(self._clean))), rows, -1).astype(np.int64)

    def numbers_in(self, frame: pd.DataFrame) -> Floats:
        """The frame's value for each cell; NaN for the cells of rows that it lacks."""
        numbers, was = np.full(len(self._numbers) + 1, np.nan), np.append(self._numbers, np.nan)
        for name, cells in self._cells_of(frame).items():
            given = pd.to_numeric(frame[name], errors="coerce").to_numpy(float)
            # Rows may share a cell, and then a change in any one of them counts.
            order = np.argsort(given != was[cells], kind="stable")
            numbers[cells[order]] = given[order]
        return numbers[:-1]

    def _cells_of(self, frame: pd.DataFrame) -> dict[str, Ints]:
        rows, names = self.rows_of(frame), frame.columns.intersection(list(self._parsed.fields))
        return {name: np.append(self.table.grid[name], NO_CELL)[rows] for name in names}

    def _failing(self, check: CellCheck, numbers: Floats) -> Mask:
        return np.isin(
            np.arange(len(numbers)), check.failing(pd.DataFrame({"value": numbers + self._unwrapping}))
        )

    def _passes(self, check: CellCheck, known: Callable[[], Mask], frame: pd.DataFrame) -> pd.DataFrame:
        numbers = self.numbers_in(frame)
        failing = np.append(self._failing(check, numbers) & ((numbers != self._numbers) | ~known()), False)
        passed = pd.DataFrame(True, frame.index, frame.columns)
        return passed.assign(**{name: ~failing[cells] for name, cells in self._cells_of(frame).items()})

    def _has_own_key(self, frame: pd.DataFrame) -> pd.Series:
        key = list(self.table.recipe.key)
        known = np.append(self._clean.duplicated(key, keep=False), False)[self.rows_of(frame)]
        return ~frame.duplicated(key, keep=False) | frame[key].isna().any(axis=1) | known
