"""Seed and extend: place the irregular rows outwards from the regular ones, each by its neighbours."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from comrie.layout.align.amounts import FEWEST_VALUES, AmountSlot, column_sizes, may_hold_amounts, roughness
from comrie.layout.align.context import PlacedRows
from comrie.layout.align.costs import Slot, slot_for
from comrie.layout.align.regular import Regular
from comrie.layout.align.search import Alignment, Extent, Match, RowWord, cheapest_cells
from comrie.layout.align.short_rows import place_by_sums, radices_of
from comrie.layout.tokens import TokenArray
from comrie.model.arrays import Ints
from comrie.model.column import Column
from comrie.model.document import UNPLACED
from comrie.notations.marks import is_word

# With fewer regular rows than this, start from the rows whose text alone fits the columns best.
_SEEDS = 3
_SEED_TRIALS = 8
# A row is placed again if one this near to it was placed after it.
_NEAR = 2
# An amount is unplaced if another alignment costs less than this much more.
_RIVAL_MARGIN = 3.0
_ROWS_READ = 60


class Extension:
    def __init__(
        self, words: TokenArray, lines: Sequence[str], columns: Sequence[Column | None], regular: Regular
    ) -> None:
        self._words, self._columns, self._regular = words, columns, regular
        self._lines = lines
        self._known = PlacedRows(len(words.bounds) - 1, columns)
        self._known.values[regular.rows] = regular.values
        self._known.placed[regular.rows] = self._known.filled[regular.rows] = True
        self._amounts: dict[int, Slot] = {}
        kept = regular.in_doubt & regular.in_shape
        self._in_shape = dict(zip(regular.rows[kept].tolist(), regular.words[kept], strict=True))
        self._numbered: set[str] = set()
        self._opposed: list[int] = []
        # No total says which of two opposed columns is which.
        self.is_assumed = False

    def extents(self, rows: Ints) -> list[tuple[Extent, bool]]:
        """The cells of these rows, in reading order, each with whether its column is a guess."""
        texts = [[word.text for word in self._words_in(row)] for row in rows[:_ROWS_READ].tolist()]
        self._numbered = _numbered_words([row for row in texts if len(row) > len(self._columns)])
        is_thin = len(self._regular.rows) < max(FEWEST_VALUES, len(self._known.values) / 2)
        shortfall = np.maximum(len(self._columns) - np.diff(self._words.bounds), 0)
        self._learn_amounts(is_thin and _end_in_amounts(texts), shortfall.sum() / self._known.values.size)
        self._read_rows_in_doubt()
        found = self._aligned(rows)
        if self._opposed or (is_thin and self._amounts):
            # There were too few regular rows to show the sizes of the amounts, and now there are more.
            self._learn_amounts(True, 1 - self._known.filled.mean())
            found = self._aligned(rows)
        return [
            (extent._replace(first=extent.first + first, last=extent.last + first), is_guess)
            for row, first in zip(rows.tolist(), self._words.bounds[rows].tolist(), strict=True)
            for extent, is_guess in self._with_doubts(found[row])
        ]

    def _learn_amounts(self, presumed: bool, gap_share: float) -> None:
        sizes = column_sizes(self._columns, self._known.values, presumed)
        columns = {at: column for at in sizes if (column := self._columns[at])}
        # Beside smooth columns, whose gaps are costly, a cheap gap would draw every gap to itself.
        gap_share *= 2 * len(sizes) >= sum(map(may_hold_amounts, self._columns[1:]))
        # Opposed columns account for all the gaps.
        shares = {at: 0.5 * (at in self._opposed) if self._opposed else gap_share for at in sizes}
        self._amounts = {at: AmountSlot(column, sizes[at], shares[at]) for at, column in columns.items()}

    def _aligned(self, rows: Ints) -> dict[int, Alignment]:
        if self._known.placed.sum() < _SEEDS:
            self._seed(rows)
        order = rows[np.argsort(self._distances(rows), kind="stable")].tolist()
        found, unsure = {}, []
        for row in order:
            slots = self._slots(row)
            found[row] = self._place(row, slots, self._search(row, slots))
            if sum(slots[extent.column].bound(text)[1] for extent, text in found[row].cells) < len(slots):
                unsure.append(row)
        turn = {row: at for at, row in enumerate(order)}
        predicts = any(c and not c.is_text and at not in self._amounts for at, c in enumerate(self._columns))
        for row in unsure if predicts else ():
            if any(turn.get(other, -1) > turn[row] for other in range(row - _NEAR, row + _NEAR + 1)):
                found[row] = self._place(row, slots := self._slots(row), self._search(row, slots))
        if self._amounts:
            self._place_short_rows(found)
            for row, alignment in found.items():
                self._known.values[row, list(alignment.rivals)] = np.nan
        return found

    def _place_short_rows(self, found: dict[int, Alignment]) -> None:
        """Move the amounts of rows with gaps to where the sums have them."""
        columns = {
            at: c for at, c in enumerate(self._columns) if at >= min(self._amounts) and c and not c.is_text
        }
        places, radices = list(columns), radices_of(list(columns.values()))
        short = {
            row for row in found if not self._known.filled[row, places].all() and not self._is_hinted(row)
        }
        if not short:
            return
        # The gaps of any other row are sure, and count as nil.
        rows = np.where(self._known.filled, self._known.values, 0)[:, places].tolist()
        cells = {row: [cell for cell in found[row].cells if cell.extent.column in columns] for row in short}
        for row, own in cells.items():
            slots = self._slots(row)
            parts = (
                places[at % (len(radices) + 1)] if radices else cell.extent.column
                for at, cell in enumerate(own)
            )
            rows[row] = [slots[part].value(cell.text) for part, cell in zip(parts, own, strict=True)]
        placed = place_by_sums(rows, [len(places)], radices, [column.heading for column in columns.values()])
        if not placed:
            return
        self._opposed, self.is_assumed = [places[at] for at in placed.opposed], placed.is_assumed
        for row in (row for row in short if placed.placings[row]):
            moves = zip(cells[row], placed.placings[row] or (), strict=True)
            moved = [Match(cell.extent._replace(column=places[at]), cell.text) for cell, at in moves]
            kept = [cell for cell in found[row].cells if cell.extent.column not in columns]
            found[row] = self._place(row, self._slots(row), Alignment(0.0, kept + moved, set()))

    def _read_rows_in_doubt(self) -> None:
        """Take them as they stand for now: where every point is damaged, there is nothing else to go by."""
        regular, values = self._regular, self._known.values
        for row, indices in zip(regular.rows[regular.in_doubt], regular.words[regular.in_doubt], strict=True):
            slots, texts = self._slots(row), self._words.texts(indices)
            for at in np.flatnonzero(np.isnan(values[row])).tolist():
                values[row, at] = slots[at].value(texts[at])
        # Sums may need the damaged amounts of the other rows too.
        for at, slot in self._amounts.items() if len(regular.rows) <= _ROWS_READ * 5 else ():
            unread = np.flatnonzero(np.isnan(values[regular.rows, at]))
            values[regular.rows[unread], at] = list(
                map(slot.value, self._words.texts(regular.words[unread, at]))
            )

    def _seed(self, rows: Ints) -> None:
        slots = self._slots(0)
        trials = {
            row: self._search(row, slots) for row in rows[:: max(len(rows) // _SEED_TRIALS, 1)].tolist()
        }
        for row in sorted(trials, key=lambda row: (-len(trials[row].cells), trials[row].cost))[:_SEEDS]:
            self._place(row, slots, trials[row])

    def _distances(self, rows: Ints) -> Ints:
        """How far each row is from one that is placed."""
        placed = np.flatnonzero(self._known.placed)
        after = np.minimum(np.searchsorted(placed, rows), len(placed) - 1)
        return np.minimum(np.abs(placed[after] - rows), np.abs(placed[np.maximum(after - 1, 0)] - rows))

    def _words_in(self, row: int) -> list[RowWord]:
        own = slice(*self._words.bounds[row : row + 2])
        lines, starts, hints = (self._words[name][own].tolist() for name in ("line", "start", "column"))
        commas = [
            self._lines[line - 1][:start].endswith(",") for line, start in zip(lines, starts, strict=True)
        ]
        return list(map(RowWord, self._words.text[own].to_pylist(), lines, starts, hints, commas))

    def _is_hinted(self, row: int) -> bool:
        return bool((self._words["column"][slice(*self._words.bounds[row : row + 2])] != UNPLACED).any())

    def _slots(self, row: int) -> list[Slot]:
        return [
            self._amounts.get(at) or slot_for(column, context, at, self._numbered)
            for at, (column, context) in enumerate(zip(self._columns, self._known.contexts(row), strict=True))
        ]

    def _search(self, row: int, slots: list[Slot]) -> Alignment:
        if row in self._in_shape and all(not slot.predicts for slot in slots[1:]):
            # With nothing predicted, no other alignment could do better than a word a column.
            own = self._in_shape[row]
            texts, places = self._words.texts(own), (own - self._words.bounds[row]).tolist()
            cells = enumerate(zip(places, texts, strict=True))
            return Alignment(
                0.0, [Match(Extent(c, at, 0, at, len(text)), text) for c, (at, text) in cells], set()
            )
        found = cheapest_cells(self._words_in(row), slots, _RIVAL_MARGIN * bool(self._amounts))
        return found._replace(rivals=found.rivals & set(self._amounts))

    def _place(self, row: int, slots: list[Slot], found: Alignment) -> Alignment:
        self._known.placed[row], self._known.values[row], self._known.filled[row] = True, np.nan, False
        for extent, text in found.cells:
            self._known.values[row, extent.column] = slots[extent.column].value(text)
            self._known.filled[row, extent.column] = True
        return found

    def _with_doubts(self, found: Alignment) -> Iterator[tuple[Extent, bool]]:
        """A gap that a rival would fill gets an empty cell, so that it does not pass for nil."""
        cells, last = {extent.column: extent for extent, _ in found.cells}, Extent(0, 0, 0, 0, 0)
        for column in sorted({*cells, *found.rivals}):
            last = cells.get(column, Extent(column, last.last, last.end, last.last, last.end))
            yield last, column in found.rivals


def _numbered_words(rows: Sequence[Sequence[str]]) -> set[str]:
    """Words that several labels have before a number, which differs from one to the next."""
    pairs = {pair for row in rows for pair in pairwise(row) if pair[0][:1].isalpha() and pair[1].isdigit()}
    return {word for word, count in Counter(word for word, _ in pairs).items() if count > 1}


def _end_in_amounts(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the last numbers of the rows are unrelated, or too few to tell."""
    digits = [[re.sub("[^0-9]", "", word)[:15] for word in row[-2:]] for row in rows if len(row) > 1]
    votes = [
        roughness(np.array([text or "nan" for text in own], float), 1) for own in zip(*digits, strict=True)
    ]
    return 1 in votes or (-1 not in votes and all(is_word(row[0]) for row in rows))
