"""Number the branches of a table whose key turns back."""

from dataclasses import replace

import numpy as np

from comrie.layout.assignment import series_values
from comrie.model.arrays import Floats, Ints
from comrie.model.errors import InputError
from comrie.model.table import Table


def with_branches(table: Table) -> Table:
    """Fill the layout's `branch` column. Each set of labels has its own numbering."""
    recipe = table.recipe
    if recipe.layout.branch is None:
        return table
    key = next((name for name in recipe.key if name in table.grid and not recipe.column(name).is_text), None)
    if key is None:
        cause = f"{table.name} has branches, and no printed number among its keys"
        raise InputError(table.source, cause, "Name in `key` the column that turns back.")
    values = np.where(table.cells["unplaced"], np.nan, series_values(table)[0])
    keys, branches = table.by_row(key, values), np.ones(len(table.grid))
    labels = [name for name in table.labels if name != recipe.layout.branch]
    for rows in table.labels.groupby(labels, dropna=False).indices.values() if labels else [slice(None)]:
        branches[rows] = number_branches(keys[rows])
    return replace(table, labels=table.labels.assign(**{recipe.layout.branch: branches}))


def number_branches(keys: Floats) -> Ints:
    """From 1. The key at a turn ends the old branch; if it is printed twice, it starts the new one too."""
    rows = np.flatnonzero(np.isfinite(keys))
    rows = np.delete(rows, _strays(keys[rows]))
    steps = np.sign(np.diff(keys[rows]))
    moving = np.flatnonzero(steps)
    turning = np.flatnonzero(np.diff(steps[moving]))
    starts = np.zeros(len(keys), np.int64)
    last = -2
    for turn in turning.tolist():
        # A single step back starts one branch, not two; at the very end it is more likely a misread key.
        if turn > last + 1 and turn + 2 < len(moving):
            starts[rows[moving[turn] + 2]], last = 1, turn
    return 1 + starts.cumsum()


def _strays(keys: Floats) -> Ints:
    """Keys that jump out of a run which carries on without them."""
    at = np.arange(2, len(keys) - 2)
    across = np.sign(keys[at + 1] - keys[at - 1])
    carries_on = (across == np.sign(keys[at - 1] - keys[at - 2])) & (
        across == np.sign(keys[at + 2] - keys[at + 1])
    )
    return at[carries_on & ((keys[at] - keys[at - 1]) * (keys[at + 1] - keys[at]) < 0)]
