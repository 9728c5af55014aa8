"""Take a column group's cells from its grid, and the rows of the clean table that each panel gives."""

from typing import NamedTuple

import numpy as np

from comrie.layout import unused
from comrie.layout.grid import Grid
from comrie.layout.groups import ColumnGroup
from comrie.layout.noise import noise_rows
from comrie.layout.tokens import TokenArray
from comrie.model.arrays import Ints, Mask


class GroupCells(NamedTuple):
    # The tokens that are cells. `field` is a position among the recipe's columns, `row` and `column` are
    # as printed, and `turn` counts the rows of a merged line.
    cells: TokenArray
    # For each panel and field, the cell of each row that the panel gives.
    panels: dict[int, dict[str, Ints]]
    # The tokens of the rows that no panel gives, each with a `reason`.
    refused: TokenArray


def group_cells(grid: Grid, group: ColumnGroup) -> GroupCells:
    roles = group.recipe.layout.roles
    noise = noise_rows(grid, group) & ~np.isin(grid.rows, [row for rows in roles.values() for row in rows])
    is_heading = np.isin(grid.rows, roles.get("heading", ()))
    given = {panel: rows | is_heading for panel, rows in _rows_given(grid, group, noise).items()}
    pairs = [(slot, column.name) for slot, held in enumerate(group.columns) for column in held]
    pair_of = {pair: at for at, pair in enumerate(pairs)}
    used = np.zeros((len(grid.rows), len(pairs)), bool)
    for panel, slots in group.panels.items():
        used[:, [pair_of[slot, name] for name, slot in slots.items()]] |= given[panel][:, None]
    numbered = used.cumsum().reshape(used.shape) - 1
    panels = {
        panel: {name: numbered[given[panel], pair_of[slot, name]] for name, slot in slots.items()}
        for panel, slots in group.panels.items()
    }
    rows, pair = np.nonzero(used)
    position = {column.name: at for at, column in enumerate(group.recipe.columns)}
    slot = np.array([slot for slot, _ in pairs])[pair]
    cells = grid.tokens.take(grid.places[rows, slot]).assign(
        field=np.array([position[name] for _, name in pairs])[pair],
        row=grid.rows[rows],
        turn=(np.arange(len(grid.rows)) - np.searchsorted(grid.rows, grid.rows))[rows],
        column=np.array([first - 1 for first, _ in group.spans])[slot],
    )
    refused = grid.filled & ~used.any(axis=1, keepdims=True)
    reasons = np.where(noise[np.nonzero(refused)[0]], unused.NOT_A_ROW, unused.BARE_KEY)
    return GroupCells(cells, panels, grid.tokens.take(grid.places[refused]).assign(reason=reasons))


def _rows_given(grid: Grid, group: ColumnGroup, noise: Mask) -> dict[int, Mask]:
    """A panel gives the rows in which it has something, and any between those that its neighbours give."""
    own = {panel: grid.filled[:, group.values(panel)].any(axis=1) & ~noise for panel in group.panels}
    printed = np.logical_or.reduce(list(own.values()))
    return {
        panel: printed & np.logical_or.accumulate(rows) & np.logical_or.accumulate(rows[::-1])[::-1]
        for panel, rows in own.items()
    }
