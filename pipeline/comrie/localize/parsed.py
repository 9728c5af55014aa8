"""Read every cell by its column's notation, before any evidence is weighed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comrie.constraints.base import Sheet
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
from comrie.notations.base import Notation, Reading
from comrie.notations.leading_digits import carry_down
from comrie.notations.marks import is_blank, is_ditto

_CLEAR = 7.0
_NO_READING = Reading(np.nan, np.inf)


@dataclass(frozen=True)
class Readout:
    """Arrays with an entry for each cell. Carried figures are restored, and wrapped values unwrapped."""

    table: Table
    # The cells of each printed field of numbers, in the order of its series.
    fields: dict[str, Ints]
    # The value of an undamaged text; what any text says as it stands; the best guess so far.
    reading: Floats
    literal: Floats
    likeliest: Floats
    inherited: Floats
    resolution: Floats
    blank: Mask
    damaged: Mask
    # Damaged so that the likeliest reading is too much of a guess to judge other cells by.
    unclear: Mask

    def plain_values(self) -> Floats:
        """What each cell says before any check is heard: what confirming it publishes."""
        return np.where(self.damaged, self.likeliest, self.reading)

    def sheet(self, values: Floats) -> Sheet:
        table = self.table
        resolution = {name: table.by_row(name, self.resolution, 1.0) for name in self.fields}
        cells = {name: table.grid[name].to_numpy() for name in self.fields}
        texts = table.cells["raw"].array if any(column.is_text for column in table.recipe.columns) else None
        return Sheet(table.recipe, table.frame(values, texts), resolution, cells)


def cells_of(table: Table, name: str) -> Ints:
    positions = table.grid[name].to_numpy()
    return np.asarray(pd.unique(positions[positions != NO_CELL]), np.int64)


def read_out(table: Table) -> Readout:
    count = len(table.cells)
    columns = [c for c in table.recipe.columns if c.name in table.grid and not c.is_text]
    out = Readout(
        table,
        fields={column.name: cells_of(table, column.name) for column in columns},
        reading=np.full(count, np.nan),
        literal=np.full(count, np.nan),
        likeliest=np.full(count, np.nan),
        inherited=np.zeros(count),
        resolution=np.full(count, np.nan),
        blank=np.zeros(count, bool),
        damaged=np.zeros(count, bool),
        unclear=np.zeros(count, bool),
    )
    for column in columns:
        _read_column(out, column)
    return out


def _read_column(out: Readout, column: Column) -> None:
    cells, notation = out.fields[column.name], notation_for(column)
    unplaced = out.table.cells["unplaced"].to_numpy(bool)[cells]
    texts = out.table.cells["raw"].array.take(cells)
    texts[unplaced] = ""
    reading = np.array(notation.read_all(texts), float)
    literal, likeliest = reading.copy(), reading.copy()
    unread = np.flatnonzero(np.isnan(reading) & ~unplaced)
    for at, text in zip(unread.tolist(), texts.take(unread).tolist(), strict=True):
        if is_blank(text):
            out.blank[cells[at]] = True
        elif is_ditto(text) and at and np.isfinite(reading[at - 1]):
            reading[at] = literal[at] = likeliest[at] = reading[at - 1]
        else:
            literal[at] = np.nan if (value := notation.literal(text)) is None else value
            best, second, *_ = (*notation.readings(text), _NO_READING, _NO_READING)
            likeliest[at] = best.value
            out.unclear[cells[at]] = not column.carry and best.cost > min(_CLEAR, second.cost - 1)
    if column.carry:
        out.inherited[cells], likeliest = carry_down(
            notation, texts.tolist(), reading, _series(out.table, column, cells)
        )
        lead = out.inherited[cells] * [notation.is_short(text) for text in texts.tolist()]
        reading, literal = (reading + lead).round(10), (literal + lead).round(10)
    if column.wraps:
        out.inherited[cells] = _unwrapping(likeliest, column.wraps)
        reading, likeliest = ((values + out.inherited[cells]).round(10) for values in (reading, likeliest))
    out.reading[cells], out.literal[cells], out.likeliest[cells] = reading, literal, likeliest
    out.damaged[cells] = np.isnan(reading) & ~out.blank[cells]
    out.resolution[cells] = _resolutions(notation, texts, np.isfinite(reading), likeliest)


def _series(table: Table, column: Column, cells: Ints) -> Ints:
    """Which labelled series each cell is in, as far as that can be known before any cell is read."""
    by = [name for name in table.recipe.series_of(column.name) or () if name in table.labels]
    series = (
        table.labels.groupby(by, dropna=False).ngroup().to_numpy() if by else np.zeros(len(table.grid), int)
    )
    return np.asarray(series[table.cells["row"].to_numpy()[cells]])


def _unwrapping(values: Floats, period: float) -> Floats:
    """The whole periods that bring each value next to the values around it."""
    turns = pd.Series(np.exp(2j * np.pi * values / period))
    around = [pd.Series(part(turns)).rolling(9, 1, center=True).median() for part in (np.real, np.imag)]
    angle = pd.Series(np.arctan2(around[1], around[0])).ffill().bfill().fillna(0).to_numpy()
    return np.nan_to_num(period * np.round((np.unwrap(angle) * period / (2 * np.pi) - values) / period))


def _resolutions(
    notation: Notation, texts: pd.api.extensions.ExtensionArray, sound: Mask, likeliest: Floats
) -> Floats | float:
    if notation.column.decimals is not None:
        return notation.resolution()
    codes, distinct = pd.factorize(texts)
    own = pd.Series(np.array([notation.resolution(text) for text in distinct.tolist()])[codes]).where(sound)
    # A lost point or a dropped zero must not make a cell look coarser than both its neighbours.
    beside = np.fmax(own.shift(1).ffill(), own.shift(-1).bfill())
    for at in np.flatnonzero(~sound & np.isfinite(likeliest)):
        own[at] = notation.resolution(notation.format(likeliest[at]))
    return np.asarray(np.fmin(own, beside).fillna(notation.resolution()))
