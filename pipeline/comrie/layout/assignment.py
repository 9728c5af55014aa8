"""Assign values to rows where there are too few, if the recipe's constraints leave only one way.

A batch is the cells of one field in a merged line or a band. Its values keep their order.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from comrie.constraints.base import Constraint, bind
from comrie.constraints.values import Values
from comrie.layout.tokens import NO_BATCH
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.document import SCAN_COLUMNS
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
from comrie.notations.parsing import parse_column, resolutions

# Costs are minus the log of a chance: of a value where a check expects it, of one far from there,
# and of each place where a column stops or starts.
_AS_EXPECTED = -2.0
_ASTRAY = 6.0
_BREAK = 1.5
# How much cheaper than every other the chosen way must be.
_MARGIN = 4.0
# A value need only tell its own row from the next, so it may miss by this share of the step between them.
_STEP_SHARE = 0.2
_MOST_WAYS = 2000


def assign_rows(table: Table, batches: Ints, fields: Collection[str]) -> Table:
    """`batches` gives the batch of each cell. Only those of `fields` are tried."""
    if (batches == NO_BATCH).all():
        return table
    waiting = table.cells[(batches != NO_BATCH) & table.cells["field"].isin(fields).to_numpy()]
    values, units = series_values(table)
    unplaced = table.cells["unplaced"].to_numpy().copy()
    placed = Values(table, np.where(unplaced, np.nan, values), units, thorough=False)
    constraints = bind(placed, table.recipe.checks)
    taken_from = np.arange(len(values))
    for (name, _), batch in waiting.groupby([waiting["field"], batches[waiting.index]]):
        cells, rows = batch.index.to_numpy(), batch["row"].to_numpy()
        has_text = (batch["raw"] != "").to_numpy()
        column = table.recipe.column(name)
        if column.is_text:
            continue
        ends = _filled_beside(table.by_row(name, values), rows)
        predictions = list(_predictions(constraints, placed, name, rows))
        way = _only_way(values[cells[has_text]], predictions, len(rows), ends)
        if way is not None:
            taken_from[cells[way]], taken_from[cells[~way]] = cells[has_text], cells[~has_text]
            unplaced[cells] = _is_lost(way, ends) if column.dashes else ~way
        elif column.dashes and _has_only_junk(table, name, rows[0]):
            unplaced[cells] = False
    moving = [name for name in ("raw", "shown", "line", "start", *SCAN_COLUMNS) if name in table.cells]
    moved = {name: table.cells[name].array.take(taken_from) for name in moving}
    return replace(table, cells=table.cells.assign(**moved, unplaced=unplaced))


def series_values(table: Table) -> tuple[Floats, Floats]:
    """The likeliest value of each cell, and one unit of its last digit."""
    values, units = np.full(len(table.cells), np.nan), np.ones(len(table.cells))
    for name in table.grid:
        if not (column := table.recipe.column(name)).is_text:
            cells = pd.unique(table.grid[name].to_numpy())
            texts = table.cells["raw"].array.take(cells := cells[cells != NO_CELL])
            values[cells], units[cells] = parse_column(column, texts).likeliest, resolutions(column, texts)
    return values, units


def _predictions(constraints: list[Constraint], values: Values, name: str, rows: Ints) -> Iterator[Floats]:
    """From each constraint, the value expected in each row, and one standard deviation."""
    cells, units = values.cells(name)[rows], values.units(name)[rows]
    for found in (e for each in constraints if name in each.fields for e in each.estimate_rows(name, rows)):
        if not found.is_bound and np.array_equal(found.cells, cells):
            step = np.fmin.reduce(np.abs(np.diff(found.low)), initial=np.nan)
            slack = units / 4 if found.is_count else np.fmax(units, _STEP_SHARE * step)
            yield np.array([found.low, np.hypot(found.spread, slack)])


def _filled_beside(values: Floats, rows: Ints) -> tuple[bool, bool]:
    """Whether a field has a value in the row before the batch, and in the row after it."""
    before, after = (
        0 <= row < len(values) and bool(np.isfinite(values[row])) for row in (rows[0] - 1, rows[-1] + 1)
    )
    return before, after


def _has_only_junk(table: Table, name: str, row: int) -> bool:
    """Whether a field has no legible value under this row's labels. Misread dashes fit any row."""
    cells = table.grid.loc[(table.labels == table.labels.iloc[row]).all(axis=1), name].to_numpy()
    texts = table.cells["raw"].array.take(cells[cells != NO_CELL]).tolist()
    return bool(np.isnan(notation_for(table.recipe.column(name)).read_all(texts)).all()) and bool(texts)


def _is_lost(way: Mask, ends: tuple[bool, bool]) -> Mask:
    """A gap with values on both sides was printed; one where the column starts or stops was not."""
    before = np.logical_or.accumulate(way) | ends[0]
    after = np.logical_or.accumulate(way[::-1])[::-1] | ends[1]
    return np.asarray(~way & before & after)


def _only_way(values: Floats, predictions: list[Floats], rows: int, ends: tuple[bool, bool]) -> Mask | None:
    """Which rows get a value, if one way stands out and a constraint expects each of its values."""
    if not predictions or not 1 < math.comb(rows, len(values)) <= _MOST_WAYS:
        return None
    misses = np.array([(values[:, None] - mean) / spread for mean, spread in predictions])
    costs = np.nan_to_num(np.minimum(_AS_EXPECTED + misses**2 / 2, _ASTRAY))
    ways = np.array(list(combinations(range(rows), len(values))))
    filled = np.zeros((len(ways), rows), bool)
    np.put_along_axis(filled, ways, True, axis=1)
    breaks = np.diff(filled, prepend=ends[0], append=ends[1]).sum(axis=1)
    each = np.arange(len(values))
    totals = costs.sum(axis=0)[each, ways].sum(axis=1) + _BREAK * breaks
    best, rival = np.argsort(totals)[:2]
    vouched = (costs.min(axis=0)[each, ways[best]] < 0).all()
    return filled[best] if vouched and totals[rival] - totals[best] >= _MARGIN else None
