"""Place the values of a batch, too few for its rows, where the recipe's checks leave them only one way.

A batch is the cells of one field in a merged line or a band. Its values keep their order.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from comrie.constraints.identity import IdentityCheck
from comrie.constraints.smooth import SmoothCheck
from comrie.constraints.step import StepCheck
from comrie.layout.tokens import NO_BATCH
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.document import SCAN_COLUMNS
from comrie.model.expression import evaluate
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
from comrie.notations.parsing import parse_column

# Costs are minus the log of a chance: of a value where a check expects it, of one far from there,
# and of each place where a column stops or starts.
_AS_EXPECTED = -2.0
_ASTRAY = 6.0
_BREAK = 1.5
# How much cheaper than every other the chosen way must be.
_MARGIN = 4.0
# A straight line through two neighbours misses by about this share of one step.
_CURVATURE = 0.2
_MOST_WAYS = 2000
_CONTEXT = 12

# For each row of a batch, the value expected there and one standard deviation.
Guess = tuple[Floats, Floats]


def assign_rows(table: Table, batches: Ints, fields: Collection[str]) -> Table:
    """`batches` gives the batch of each cell. Only those of `fields` are tried."""
    waiting = table.cells[(batches != NO_BATCH) & table.cells["field"].isin(fields).to_numpy()]
    if waiting.empty:
        return table
    values = series_values(table)
    unplaced = table.cells["unplaced"].to_numpy().copy()
    frame = table.frame(np.where(unplaced, np.nan, values))
    taken_from = np.arange(len(values))
    for (name, _), batch in waiting.groupby([waiting["field"], batches[waiting.index]]):
        cells, rows = batch.index.to_numpy(), batch["row"].to_numpy()
        has_text = (batch["raw"] != "").to_numpy()
        column = table.recipe.column(name)
        if column.is_text:
            continue
        ends = _filled_beside(table.by_row(name, values), rows)
        way = _only_way(values[cells[has_text]], list(_guesses(table, frame, name, rows)), len(rows), ends)
        if way is not None:
            taken_from[cells[way]], taken_from[cells[~way]] = cells[has_text], cells[~has_text]
            unplaced[cells] = _is_lost(way, ends) if column.dashes else ~way
        elif column.dashes and _has_only_junk(table, name, rows[0]):
            unplaced[cells] = False
    moving = [name for name in ("raw", "line", "start", *SCAN_COLUMNS) if name in table.cells]
    moved = {name: table.cells[name].array.take(taken_from) for name in moving}
    return replace(table, cells=table.cells.assign(**moved, unplaced=unplaced))


def series_values(table: Table, fields: Collection[str] | None = None) -> Floats:
    """A rough value for each cell of the fields that hold numbers, or of these."""
    values = np.full(len(table.cells), np.nan)
    for name in table.grid if fields is None else fields:
        if not (column := table.recipe.column(name)).is_text:
            cells = pd.unique(table.grid[name].to_numpy())
            cells = cells[cells != NO_CELL]
            values[cells] = parse_column(column, table.cells["raw"].array.take(cells)).likeliest
    return values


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


def _only_way(values: Floats, guesses: list[Guess], rows: int, ends: tuple[bool, bool]) -> Mask | None:
    """Which rows get a value, if one way stands out and a check vouches for each of its values."""
    if not guesses or not 1 < math.comb(rows, len(values)) <= _MOST_WAYS:
        return None
    misses = np.array([(values[:, None] - mean) / spread for mean, spread in guesses])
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


def _guesses(table: Table, frame: pd.DataFrame, name: str, rows: Ints) -> Iterator[Guess]:
    unit = notation_for(table.recipe.column(name)).resolution()
    for check in table.recipe.checks:
        if isinstance(check, IdentityCheck) and check.field == name:
            # A value at the edge of the tolerance must still count as expected.
            yield (
                evaluate(check.equals, frame)[rows],
                np.full(len(rows), max(check.tolerance or 0, unit) * 0.55),
            )
        elif isinstance(check, StepCheck) and check.field == name:
            yield from _in_step(table, frame[name].to_numpy(), name, rows, unit)
        elif isinstance(check, SmoothCheck) and name in check.fields:
            guesses = np.array([_on_curve(frame, check, name, row) for row in rows.tolist()])
            yield guesses[:, 0], np.hypot(guesses[:, 1], unit)


def _in_step(table: Table, keys: Floats, name: str, rows: Ints, unit: float) -> Iterator[Guess]:
    """The keys that continue those above the batch, and those below it."""
    for nearest, side in ((rows[0] - 1, -1), (rows[-1] + 1, 1)):
        if 0 <= nearest + side < len(table.grid):
            outward = keys[nearest + side] - keys[nearest]
            yield keys[nearest] - outward * np.abs(rows - nearest), np.full(len(rows), unit / 4)


def _on_curve(frame: pd.DataFrame, check: SmoothCheck, name: str, row: int) -> tuple[float, float]:
    """The line through the nearest placed value on each side, or else through two on one side."""
    near = frame.iloc[max(row - _CONTEXT, 0) : row + _CONTEXT + 1]
    for by in check.by:
        near = near[near[by] == frame[by].iat[row]]
    along = near[check.along] if check.along else near.index.to_series()
    if row not in along.index:
        return np.nan, np.nan
    x, y = (along - along[row]).to_numpy(float), near[name].to_numpy()
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    after = int(np.searchsorted(near.index[known], row))
    first = min(max(after - 1, 0), len(known) - 2)
    if first < 0 or x[known[first]] == x[known[first + 1]]:
        return np.nan, np.nan
    (x0, x1), (y0, y1) = x[known[first : first + 2]], y[known[first : first + 2]]
    slope, step = (y1 - y0) / (x1 - x0), np.nanmedian(np.abs(np.diff(x[np.isfinite(x)])))
    reach = 1.0 if x0 * x1 < 0 or not step else x0 * x1 / step**2
    return y0 - slope * x0, _CURVATURE * abs(slope) * step * reach
