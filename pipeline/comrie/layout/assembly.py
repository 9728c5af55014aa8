"""Join what the blocks gave into one table's cells, grid and labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from comrie.layout.panels import Cut, PanelRows
from comrie.model.arrays import Ints
from comrie.model.document import SCAN_COLUMNS
from comrie.model.layout import Layout, Panel
from comrie.model.recipe import TableRecipe
from comrie.model.table import NO_CELL, PLACED_COLUMNS


@dataclass(frozen=True)
class Assembly:
    """As in a Table, but `cells` also has each one's `lot`."""

    cells: pd.DataFrame
    grid: pd.DataFrame
    labels: pd.DataFrame
    rows: pd.DataFrame


@dataclass(frozen=True)
class _Run:
    """One panel's rows, and where its strip's cells begin among all the cells."""

    block: int
    panel: Panel
    rows: PanelRows
    first_cell: int


def assemble(cuts: Sequence[tuple[int, Cut]], recipe: TableRecipe) -> Assembly:
    """`cuts` has each strip with the position of its block."""
    sizes = [len(cut.cells) for _, cut in cuts]
    firsts = np.cumsum([0, *sizes])
    runs = [
        _Run(block, recipe.layout.blocks[block].panels[rows.panel], rows, int(first))
        for (block, cut), first in zip(cuts, firsts, strict=False)
        for rows in cut.panels
    ]
    runs.sort(key=lambda run: (run.block, run.rows.panel))
    cells = pd.concat([cut.cells for _, cut in cuts], ignore_index=True)
    cells = _arranged(cells, np.repeat([block for block, _ in cuts], sizes), recipe.layout)
    # Reading order: the sort is cheap, as each strip is in that order already.
    place = (
        cells["print_order"].to_numpy() * (cells["print_column"].max() + 1) + cells["print_column"].to_numpy()
    )
    by_place = np.argsort(place, kind="stable")
    moved_to = np.full(len(cells) + 1, NO_CELL)
    moved_to[by_place] = np.arange(len(cells))
    order = _series_order(runs, recipe.layout)
    grid = pd.DataFrame(
        {name: moved_to[cell[order]] for name, cell in _grid(runs, recipe).items()}, pd.RangeIndex(len(order))
    )
    cells = _finished(cells.take(by_place).reset_index(drop=True), grid, recipe)
    labels = _labels(runs, recipe).take(order).reset_index(drop=True)
    numbers = pd.Series(np.concatenate([run.rows.rows for run in runs])[order])
    roles = {number: role for role, rows in recipe.layout.roles.items() for number in rows}
    rows = pd.DataFrame({"number": numbers, "role": numbers.map(roles).fillna("data").astype("str")})
    return Assembly(cells, grid, labels, rows)


def _print_blocks(layout: Layout) -> Ints:
    """Number the blocks down the page. Blocks whose rows overlap stand side by side, as one."""
    numbers = np.zeros(len(layout.blocks), np.int64)
    number, reached = -1, 0
    for at, block in sorted(enumerate(layout.blocks), key=lambda item: item[1].rows):
        number += block.rows[0] > reached
        numbers[at], reached = number, max(reached, block.rows[1])
    return numbers


def _arranged(cells: pd.DataFrame, blocks: Ints, layout: Layout) -> pd.DataFrame:
    print_block = _print_blocks(layout)[blocks]
    place = print_block
    for name in ("sheet_row", "turn"):
        place = place * (cells[name].max() + 1) + cells[name].to_numpy()
    print_order, _ = pd.factorize(place, sort=True)
    tops = np.full(print_block.max() + 1, len(cells))
    np.minimum.at(tops, print_block, print_order)
    return cells.assign(
        print_block=print_block, print_row=print_order - tops[print_block], print_order=print_order
    )


def _series_order(runs: Sequence[_Run], layout: Layout) -> Ints:
    sizes = [len(run.rows.rows) for run in runs]
    if layout.order == "down":
        return np.arange(sum(sizes))
    rows = np.concatenate([run.rows.rows for run in runs])
    turns = np.concatenate([run.rows.turns for run in runs])
    return np.lexsort((turns, rows, np.repeat([run.block for run in runs], sizes)))


def _grid(runs: Sequence[_Run], recipe: TableRecipe) -> dict[str, Ints]:
    printed = {name for run in runs for name in run.rows.cells}
    tops = np.cumsum([0, *(len(run.rows.rows) for run in runs)])
    grid = {column.name: np.full(tops[-1], NO_CELL) for column in recipe.columns if column.name in printed}
    for run, top in zip(runs, tops, strict=False):
        for name, cells in run.rows.cells.items():
            grid[name][top : top + len(cells)] = cells + run.first_cell
    return grid


def _labels(runs: Sequence[_Run], recipe: TableRecipe) -> pd.DataFrame:
    labelled = {name for run in runs for name in run.panel.labels}
    each = {
        column.name: pd.array([run.panel.labels.get(column.name) for run in runs], dtype="str")
        if column.is_text
        else np.array([run.panel.labels.get(column.name) for run in runs], float)
        for column in recipe.columns
        if column.name in labelled
    }
    run_of_row = np.repeat(np.arange(len(runs)), [len(run.rows.rows) for run in runs])
    return pd.DataFrame(each, pd.RangeIndex(len(runs))).take(run_of_row)


def _finished(cells: pd.DataFrame, grid: pd.DataFrame, recipe: TableRecipe) -> pd.DataFrame:
    # The entry after the last takes what is said of NO_CELL.
    first_row = np.full(len(cells) + 1, len(grid))
    for name in grid:
        np.minimum.at(first_row, grid[name].to_numpy(), np.arange(len(grid)))
    names = pd.array([column.name for column in recipe.columns], dtype="str")
    cells = cells.assign(field=names.take(cells["field"].to_numpy()), row=first_row[:-1], raw=cells["text"])
    if recipe.layout.transposed:
        cells = cells.assign(print_row=cells["print_column"], print_column=cells["print_row"])
    return cells[[*PLACED_COLUMNS, "lot", *(name for name in SCAN_COLUMNS if name in cells)]]


def with_distinct_starts(cells: pd.DataFrame, lines: Sequence[str]) -> pd.DataFrame:
    """Move apart the empty cells of a field that share a place, as a decision names a cell by its place."""
    empty = cells.loc[cells["raw"] == "", ["field", "line", "start"]]
    crowded = empty[empty.duplicated()]
    if crowded.empty:
        return cells
    starts = cells["start"].to_numpy().copy()
    taken = cells.loc[cells["line"].isin(crowded["line"])].groupby("line")["start"].agg(set)
    for line, group in crowded.groupby("line")["start"]:
        free = set(range(len(lines[line - 1]) + 1)) - taken[line]
        for cell, start in group.items():
            if free:
                starts[cell] = min(free, key=lambda other: (abs(other - start), other))
                free.remove(starts[cell])
    return cells.assign(start=starts)
