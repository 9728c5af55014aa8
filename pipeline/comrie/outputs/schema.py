"""The pandera schema of a clean table."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa

from comrie.constraints.base import checks_of
from comrie.constraints.relations.published import PublishedRelation
from comrie.constraints.schema import CellCheck
from comrie.localize.parsed import parse_cells
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.errors import InputError
from comrie.model.relations import full_name
from comrie.model.table import NO_CELL, Table
from comrie.outputs.loading import read_table
from comrie.pipeline import transcribe_source
from comrie.recipes import load_source
from comrie.workspace import PROCESSED, source_names

_FINITE = pa.Check(np.isfinite, name="finite")


def clean_schema(root: Path, name: str) -> pa.DataFrameSchema:
    clean, tables = read_table(root, name), cache(partial(published_table, root))
    published = PublishedTable(tables(name), clean, tables)
    columns = {
        name: pa.Column(dtype, _FINITE if dtype.kind == "f" else None, nullable=True)
        for name, dtype in clean.dtypes.items()
        if name in {column.name for column in published.table.recipe.columns}
    }
    return pa.DataFrameSchema(
        columns, [*published.checks(), *_relation_checks(root, published, tables)], name=name
    )


def published_table(root: Path, name: str) -> Table:
    """A table's placed cells, with what the last build made of them."""
    source, _, table_name = name.partition("/")
    tables = transcribe_source(root, source, [table_name])
    cells = pd.read_parquet(root / PROCESSED / "cells.parquet", filters=[("table", "=", name)])
    if not tables or tables[0].cells["raw"].tolist() != cells["raw"].tolist():
        raise InputError(name, "its recipe or its file has changed since it was built", "Run `comrie run`.")
    built = {
        column: cells[column] for column in ("value", "text", "proposal", "status", "estimate", "uncertainty")
    }
    resolution = parse_cells(tables[0]).resolution
    return replace(tables[0], cells=tables[0].cells.assign(**built, read=np.nan, resolution=resolution))


def _relation_checks(
    root: Path, published: "PublishedTable", tables: Callable[[str], Table]
) -> Iterator[pa.Check]:
    """Those of any built source that name this table, and only tables that are published."""
    for source in source_names(root):
        with suppress(InputError):
            for relation in load_source(root, source).relations:
                names = {full_name(source, each) for each in relation.tables()}
                if published.table.name in names and all(
                    (root / PROCESSED / f"{n}.parquet").is_file() for n in names
                ):
                    passes = partial(published.keeps, PublishedRelation(source, relation, tables))
                    yield pa.Check(passes, name=f"relation({source}/{relation.name})")


class PublishedTable:
    """Runs a table's checks on any frame in the shape of its clean table.

    What the published values themselves violate has been weighed already, and is a finding or a decision.
    It passes for as long as the values in it stay as they were published.
    """

    def __init__(self, table: Table, clean: pd.DataFrame, tables: Callable[[str], Table]) -> None:
        self.table, self._clean = table, clean
        # A column of the table's own may have taken the name.
        self._row_name = next(name for name in reversed(clean.columns) if name.rstrip("_") == "row")
        self._parsed = parse_cells(table)
        wrapped = table.cells["field"].isin([column.name for column in table.recipe.columns if column.wraps])
        self._unwrapping = self._parsed.inherited * wrapped.to_numpy()
        self._numbers = table.cells["value"].to_numpy()
        named = [full_name(table.name.partition("/")[0], each) for each in table.recipe.references()]
        self._references = {table.name: table}
        for name in named:
            with suppress(InputError):
                self._references[name] = tables(name)

    def checks(self) -> list[pa.Check]:
        values = replace(self._parsed.values(self._numbers), published=True, references=self._references)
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

    def keeps(self, relation: PublishedRelation, frame: pd.DataFrame) -> pd.DataFrame:
        rows, grid = self.rows_of(frame), self.table.grid
        cells = {
            name: np.append(grid[name], NO_CELL)[rows] for name in frame.columns.intersection(grid.columns)
        }
        texts = np.full(len(self._numbers) + 1, None, object)
        for name in cells.keys() - self._parsed.fields.keys():
            texts[cells[name]] = frame[name].to_numpy(object)
        values = pd.Series(self.numbers_in(frame))
        failing = np.append(
            relation.failing(self.table.name, values, pd.Series(texts[:-1], dtype="str"), rows), False
        )
        return pd.DataFrame(True, frame.index, frame.columns).assign(
            **{name: ~failing[at] for name, at in cells.items()}
        )

    def _has_own_key(self, frame: pd.DataFrame) -> pd.Series:
        key = list(self.table.recipe.key)
        known = np.append(self._clean.duplicated(key, keep=False), False)[self.rows_of(frame)]
        return ~frame.duplicated(key, keep=False) | frame[key].isna().any(axis=1) | known
