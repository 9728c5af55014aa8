"""Join the cells of all the blocks into one table."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
import pandas as pd

from comrie.layout.panels import GroupCells
from comrie.layout.tokens import TokenArray
from comrie.layout.unused import set_aside
from comrie.model.arrays import Ints
from comrie.model.document import SCAN_COLUMNS, Document
from comrie.model.layout import Layout, Panel
from comrie.model.recipe import TableRecipe
from comrie.model.table import NO_CELL, Table
from comrie.model.texts import text_column


class _PanelRows(NamedTuple):
    """For each field of one panel, the cell of each row, as a position among all the cells."""

    block: int
    position: int
    panel: Panel
    cells: dict[str, Ints]


def assemble(
    document: Document,
    tokens: TokenArray,
    groups: Sequence[tuple[int, GroupCells]],
    recipe: TableRecipe,
    name: str,
) -> tuple[Table, TokenArray, TokenArray]:
    """The table, its cells, and the tokens outside them.

    `groups` has each column group with the position of its block.
    """
    layout, panels, first = recipe.layout, [], 0
    for block, group in groups:
        for at, fields in group.panels.items():
            shifted = {field: cells + first for field, cells in fields.items()}
            panels.append(_PanelRows(block, at, layout.blocks[block].panels[at], shifted))
        first += len(group.cells)
    panels.sort(key=lambda rows: (rows.block, rows.position))
    cells = _as_printed(reduce(add, (group.cells.assign(block=block) for block, group in groups)), layout)
    # One cell of each row of the clean table says where that row is printed.
    leads = [next(iter(rows.cells.values())) for rows in panels]
    lead, panel_of = np.concatenate(leads), np.repeat(np.arange(len(panels)), list(map(len, leads)))
    across = layout.order == "across"
    order = np.lexsort([cells[key][lead] for key in ("turn", "row", "block")]) if across else slice(None)
    # Reading order. The sort is cheap, as each group is in that order already.
    by_place = np.argsort(cells["order"] * (cells["column"].max() + 1) + cells["column"], kind="stable")
    ids = np.full(len(cells) + 1, NO_CELL)
    ids[by_place] = np.arange(len(cells))
    grid = {field: ids[found[order]] for field, found in _grid(panels, leads, recipe).items()}
    rows, labels = _rows(cells["row"][lead][order], layout), _labels(panels, panel_of[order], recipe)
    cells, refused = cells.take(by_place), reduce(add, (group.refused for _, group in groups))
    aside, outside = set_aside(document.lines, tokens, layout, cells, refused)
    frames = _frame(cells, grid, recipe, document.lines), _as_frame(grid), labels, rows, aside
    return Table(name, document.source, recipe, document.lines, *frames), cells, outside


def _as_printed(cells: TokenArray, layout: Layout) -> TokenArray:
    """Number the blocks and the rows down the page. Blocks whose rows overlap stand side by side, as one."""
    numbers = np.zeros(len(layout.blocks), np.int64)
    number, reached = -1, 0
    for at, block in sorted(enumerate(layout.blocks), key=lambda item: item[1].rows):
        number += block.rows[0] > reached
        numbers[at], reached = number, max(reached, block.rows[1])
    place = print_block = numbers[cells["block"]]
    for name in ("row", "turn"):
        place = place * (cells[name].max() + 1) + cells[name]
    order, _ = pd.factorize(place, sort=True)
    tops = np.full(number + 1, len(cells))
    np.minimum.at(tops, print_block, order)
    return cells.assign(print_block=print_block, print_row=order - tops[print_block], order=order)


def _grid(panels: Sequence[_PanelRows], leads: Sequence[Ints], recipe: TableRecipe) -> dict[str, Ints]:
    printed = {name for rows in panels for name in rows.cells}
    absent = [dict.fromkeys(printed, np.full(len(lead), NO_CELL)) for lead in leads]
    whole = [none | rows.cells for rows, none in zip(panels, absent, strict=True)]
    names = (column.name for column in recipe.columns if column.name in printed)
    return {name: np.concatenate([cells[name] for cells in whole]) for name in names}


def _as_frame(grid: dict[str, Ints]) -> pd.DataFrame:
    """As one block, which pandas takes and gives back without a step for each column."""
    return pd.DataFrame(
        np.array(list(grid.values())).T, columns=pd.Index(text_column(list(grid))), copy=False
    )


def _labels(panels: Sequence[_PanelRows], panel_of: Ints, recipe: TableRecipe) -> pd.DataFrame:
    labelled, labels = {name for rows in panels for name in rows.panel.labels}, {}
    for column in (column for column in recipe.columns if column.name in labelled):
        each = [rows.panel.labels.get(column.name) for rows in panels]
        labels[column.name] = (pd.array(each, "str") if column.is_text else np.array(each, float))[panel_of]
    return pd.DataFrame(labels, pd.RangeIndex(len(panel_of)))


def _rows(numbers: Ints, layout: Layout) -> pd.DataFrame:
    roles = np.zeros(len(numbers), np.int64)
    for at, rows in enumerate(layout.roles.values(), 1):
        roles[np.isin(numbers, rows)] = at
    return pd.DataFrame({"number": numbers, "role": text_column(["data", *layout.roles], roles)})


def _frame(
    cells: TokenArray, grid: dict[str, Ints], recipe: TableRecipe, lines: Sequence[str]
) -> pd.DataFrame:
    # The entry after the last takes what is said of NO_CELL.
    first_row = np.full(len(cells) + 1, np.iinfo(np.int64).max)
    for ids in grid.values():
        np.minimum.at(first_row, ids, np.arange(len(ids)))
    along, down = ("print_row", "column") if recipe.layout.transposed else ("column", "print_row")
    columns = {
        "field": text_column([column.name for column in recipe.columns], cells["field"]),
        "row": first_row[:-1],
        "line": cells["line"],
        "start": _distinct_starts(cells, lines),
        "raw": text_column(cells.text),
        "unplaced": cells["unplaced"],
        "print_block": cells["print_block"],
        "print_row": cells[down],
        "print_column": cells[along],
        "shown": text_column(cells.text),
    }
    return pd.DataFrame(columns | {name: cells[name] for name in SCAN_COLUMNS if name in cells.arrays})


def _distinct_starts(cells: TokenArray, lines: Sequence[str]) -> Ints:
    """Move apart the empty cells of a field that share a place, as a decision names a cell by its place."""
    starts, empty = cells["start"].copy(), np.flatnonzero(cells.lengths == 0)
    places = cells.offsets[empty] * (cells["field"].max() + 1) + cells["field"][empty]
    crowded = np.delete(empty, np.unique(places, return_index=True)[1])
    taken = set(zip(cells["line"].tolist(), starts.tolist(), strict=True)) if len(crowded) else set()
    for cell, line in zip(crowded.tolist(), cells["line"][crowded].tolist(), strict=True):
        own = starts[cell]
        free = (start for start in range(len(lines[line - 1]) + 1) if (line, start) not in taken)
        starts[cell] = min(free, key=lambda start: abs(start - own), default=own)
        taken.add((line, starts[cell]))
    return starts
