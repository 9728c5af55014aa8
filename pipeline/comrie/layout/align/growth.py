"""Place the irregular rows outwards from the regular ones, each by what its neighbours predict."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.layout.align.belief import EMPTY, FILLED, UNSETTLED, Surroundings, period_of
from comrie.layout.align.costs import Slot, slot_for
from comrie.layout.align.regular import Regular
from comrie.layout.align.search import Cell, cheapest_cells
from comrie.layout.align.words import Piece, Words
from comrie.model.arrays import Ints
from comrie.model.column import Column

# With fewer regular rows than this, start from the rows whose text alone fits the columns best.
_SEEDS = 3
_SEED_TRIALS = 8
# A row is placed again if one this near to it was placed after it.
_NEAR = 2


class _Account(NamedTuple):
    row: int
    slots: list[Slot]
    cost: float
    cells: list[Cell]

    def is_plain(self) -> bool:
        """Whether every column has a cell that needed no weighing."""
        exact = [self.slots[piece.column].bound(text)[1] for piece, text in self.cells]
        return sum(exact) == len(self.slots)


class Growth:
    def __init__(self, words: Words, columns: Sequence[Column | None], regular: Regular) -> None:
        self._words, self._columns, self._regular = words, columns, regular
        periods = [period_of(column) if column else None for column in columns]
        self._known = Surroundings(words.row_count, periods)
        self._known.values[regular.rows] = regular.values
        self._known.presence[regular.rows] = FILLED

    def pieces(self, rows: Ints) -> list[Piece]:
        """The cells of these rows, in reading order."""
        self._read_rows_in_doubt()
        if len(self._regular.rows) < _SEEDS:
            self._seed(rows)
        order = rows[np.argsort(self._distances(rows), kind="stable")].tolist()
        cells, unsure = {}, []
        for row in order:
            account = self._search(row)
            cells[row] = self._settle(account)
            if not account.is_plain():
                unsure.append(row)
        turn = {row: at for at, row in enumerate(order)}
        for row in unsure:
            if any(turn.get(other, -1) > turn[row] for other in range(row - _NEAR, row + _NEAR + 1)):
                cells[row] = self._settle(self._search(row))
        return [
            piece._replace(first=piece.first + first_word, last=piece.last + first_word)
            for row, first_word in zip(rows.tolist(), self._words.bounds[rows].tolist(), strict=True)
            for piece, _ in cells[row]
        ]

    def _read_rows_in_doubt(self) -> None:
        """Take them as they stand for now: where every point is damaged, there is nothing else to go by."""
        regular, values = self._regular, self._known.values
        for row, indices in zip(regular.rows[regular.in_doubt], regular.words[regular.in_doubt], strict=True):
            beliefs = self._known.beliefs(row)
            for at in np.flatnonzero(np.isnan(values[row])).tolist():
                text = self._words.text[int(indices[at])].as_py()
                values[row, at] = slot_for(self._columns[at], beliefs[at]).value(text)

    def _seed(self, rows: Ints) -> None:
        accounts = [self._search(row) for row in rows[:: max(len(rows) // _SEED_TRIALS, 1)].tolist()]
        for account in sorted(accounts, key=lambda account: (-len(account.cells), account.cost))[:_SEEDS]:
            self._settle(account)

    def _distances(self, rows: Ints) -> Ints:
        """How far each row is from one that is settled."""
        settled = np.flatnonzero(self._known.presence[:, 0] != UNSETTLED)
        after = np.minimum(np.searchsorted(settled, rows), len(settled) - 1)
        return np.minimum(np.abs(settled[after] - rows), np.abs(settled[np.maximum(after - 1, 0)] - rows))

    def _search(self, row: int) -> _Account:
        slots = list(map(slot_for, self._columns, self._known.beliefs(row)))
        return _Account(row, slots, *cheapest_cells(self._words.in_row(row), slots))

    def _settle(self, account: _Account) -> list[Cell]:
        row, slots, _, cells = account
        self._known.values[row], self._known.presence[row] = np.nan, EMPTY
        for piece, text in cells:
            self._known.values[row, piece.column] = slots[piece.column].value(text)
            self._known.presence[row, piece.column] = FILLED
        return cells
