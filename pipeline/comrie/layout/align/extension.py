"""Seed and extend: place the irregular rows outwards from the regular ones, each by its neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.layout.align.context import PlacedRows
from comrie.layout.align.costs import Slot, slot_for
from comrie.layout.align.regular import Regular
from comrie.layout.align.search import Extent, Match, RowWord, cheapest_cells
from comrie.layout.tokens import TokenArray
from comrie.model.arrays import Ints
from comrie.model.column import Column

# With fewer regular rows than this, start from the rows whose text alone fits the columns best.
_SEEDS = 3
_SEED_TRIALS = 8
# A row is placed again if one this near to it was placed after it.
_NEAR = 2


class _Alignment(NamedTuple):
    row: int
    slots: list[Slot]
    cost: float
    cells: list[Match]

    def is_plain(self) -> bool:
        """Whether every column has a cell that needed no weighing."""
        exact = [self.slots[extent.column].bound(text)[1] for extent, text in self.cells]
        return sum(exact) == len(self.slots)


class Extension:
    def __init__(self, words: TokenArray, columns: Sequence[Column | None], regular: Regular) -> None:
        self._words, self._columns, self._regular = words, columns, regular
        self._known = PlacedRows(len(words.bounds) - 1, columns)
        self._known.values[regular.rows] = regular.values
        self._known.placed[regular.rows] = self._known.filled[regular.rows] = True

    def extents(self, rows: Ints) -> list[Extent]:
        """The cells of these rows, in reading order."""
        self._read_rows_in_doubt()
        if len(self._regular.rows) < _SEEDS:
            self._seed(rows)
        order = rows[np.argsort(self._distances(rows), kind="stable")].tolist()
        cells, unsure = {}, []
        for row in order:
            found = self._search(row)
            cells[row] = self._place(found)
            if not found.is_plain():
                unsure.append(row)
        turn = {row: at for at, row in enumerate(order)}
        for row in unsure:
            if any(turn.get(other, -1) > turn[row] for other in range(row - _NEAR, row + _NEAR + 1)):
                cells[row] = self._place(self._search(row))
        return [
            extent._replace(first=extent.first + first_word, last=extent.last + first_word)
            for row, first_word in zip(rows.tolist(), self._words.bounds[rows].tolist(), strict=True)
            for extent, _ in cells[row]
        ]

    def _read_rows_in_doubt(self) -> None:
        """Take them as they stand for now: where every point is damaged, there is nothing else to go by."""
        regular, values = self._regular, self._known.values
        for row, indices in zip(regular.rows[regular.in_doubt], regular.words[regular.in_doubt], strict=True):
            contexts = self._known.contexts(row)
            for at in np.flatnonzero(np.isnan(values[row])).tolist():
                text = self._words.text[int(indices[at])].as_py()
                values[row, at] = slot_for(self._columns[at], contexts[at]).value(text)

    def _seed(self, rows: Ints) -> None:
        alignments = [self._search(row) for row in rows[:: max(len(rows) // _SEED_TRIALS, 1)].tolist()]
        for found in sorted(alignments, key=lambda found: (-len(found.cells), found.cost))[:_SEEDS]:
            self._place(found)

    def _distances(self, rows: Ints) -> Ints:
        """How far each row is from one that is placed."""
        placed = np.flatnonzero(self._known.placed)
        after = np.minimum(np.searchsorted(placed, rows), len(placed) - 1)
        return np.minimum(np.abs(placed[after] - rows), np.abs(placed[np.maximum(after - 1, 0)] - rows))

    def _search(self, row: int) -> _Alignment:
        slots = list(map(slot_for, self._columns, self._known.contexts(row)))
        own = slice(*self._words.bounds[row : row + 2])
        places = (self._words[name][own].tolist() for name in ("line", "start", "column"))
        words = list(map(RowWord, self._words.text[own].to_pylist(), *places))
        return _Alignment(row, slots, *cheapest_cells(words, slots))

    def _place(self, found: _Alignment) -> list[Match]:
        row, slots, _, cells = found
        self._known.placed[row], self._known.values[row], self._known.filled[row] = True, np.nan, False
        for extent, text in cells:
            self._known.values[row, extent.column] = slots[extent.column].value(text)
            self._known.filled[row, extent.column] = True
        return cells
