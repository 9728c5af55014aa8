"""Read every cell by its column's notation, before any evidence is weighed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comrie.constraints.values import TextKinds, Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.model.table import NO_CELL, Table
from comrie.model.texts import containing, text_column
from comrie.notations.parsing import annotation, parse_column, resolutions

# Arrow costs more a call than numpy does, and less a text.
_FEWEST_ROWS_IN_ARROW = 300


@dataclass(frozen=True)
class ParsedCells:
    """The arrays of ParsedColumn and two more, with an entry for each cell of a table."""

    table: Table
    # The cells of each printed field of numbers, in the order of its series.
    fields: dict[str, Ints]
    reading: Floats
    literal: Floats
    likeliest: Floats
    inherited: Floats
    resolution: Floats
    blank: Mask
    damaged: Mask
    unclear: Mask
    evident: Mask
    nil: Mask
    trace: Mask
    missing: Mask

    def plain_values(self) -> Floats:
        """The parsed values before validation: what confirming a cell publishes."""
        return np.where(self.damaged, self.likeliest, self.reading)

    def annotations(self) -> tuple[pd.api.extensions.ExtensionArray, Floats]:
        """Each cell's footnote marks, and the number after its ±."""
        shown = self.table.cells["shown"].array
        dressed = containing(shown, r"[^-0-9.,: ]")
        marks, plus_minus = {}, np.full(len(shown), np.nan)
        texts = dict(zip(np.flatnonzero(dressed).tolist(), shown[dressed].tolist(), strict=True))
        for name, members in self.fields.items():
            column = self.table.recipe.column(name)
            for cell in members[dressed[members]].tolist():
                marks[cell], plus_minus[cell] = annotation(column, texts[cell])
        places = np.full(len(shown), -1)
        places[list(marks)] = np.arange(len(marks))
        return text_column(list(marks.values()), places), plus_minus

    def values(self, numbers: Floats) -> Values:
        nil = self.blank & ~self.missing
        texts = TextKinds(nil, nil & ~self.nil & ~self.trace, self.missing, self.damaged)
        return Values(self.table, numbers.copy(), self.resolution, texts=texts)


def cells_of(table: Table, name: str) -> Ints:
    positions = table.ids[name][table.ids[name] != NO_CELL]
    # Rows share a cell only where the ids do not rise.
    return np.asarray(positions if (positions[1:] > positions[:-1]).all() else pd.unique(positions), np.int64)


def parse_cells(table: Table) -> ParsedCells:
    columns = [c for c in table.recipe.columns if c.name in table.number_fields]
    numbers, masks = np.full((5, len(table.cells)), np.nan), np.zeros((7, len(table.cells)), bool)
    out = ParsedCells(table, {c.name: cells_of(table, c.name) for c in columns}, *numbers, *masks)
    out.inherited[:] = 0
    shown, is_unplaced = table.cells["shown"].array.copy(), table.array("unplaced").astype(bool)
    if is_unplaced.any():
        shown[is_unplaced] = ""
    if len(table.grid) < _FEWEST_ROWS_IN_ARROW:
        shown = shown.to_numpy(object)
    for column in columns:
        cells = out.fields[column.name]
        unplaced, texts = is_unplaced[cells], shown.take(cells)
        own = parse_column(column, texts, _series(table, column, cells) if column.carry else None)
        for name, entries in own._asdict().items():
            getattr(out, name)[cells] = entries
        out.blank[cells] &= ~unplaced
        out.damaged[cells] = np.isnan(own.reading) & ~out.blank[cells]
        out.resolution[cells] = resolutions(column, texts, own.likeliest)
    return out


def _series(table: Table, column: Column, cells: Ints) -> Ints:
    """Which labelled series each cell is in, as far as that can be known before any cell is read."""
    by = [name for name in table.recipe.series_of(column.name) or () if name in table.labels]
    series = (
        table.labels.groupby(by, dropna=False).ngroup().to_numpy() if by else np.zeros(len(table.grid), int)
    )
    return np.asarray(series[table.cells["row"].to_numpy()[cells]])
