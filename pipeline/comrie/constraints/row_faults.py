"""Faults of a whole row, which break many sums at once: a row that is doubled, shifted or missing."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.evidence import RowFault
from comrie.model.table import NO_CELL

# The share of a sum's columns that one row's fault must account for.
_SHARE_OF_COLUMNS = 0.7
_QUOTED = 4
# In units of the last digit. Smaller numbers add up by chance.
_LEAST_TELLING_TOTAL = 100


class ColumnSums(Protocol):
    """One sum of rows, in each of its columns. Arrays are by column and term, and the total comes first."""

    values: Values
    signs: Ints
    columns: Ints
    counts: Floats
    misses: Floats
    tolerance: Floats

    @property
    def cells(self) -> Ints: ...

    def shown(self, count: float, column: int) -> str: ...


def faults_in_columns(sums: ColumnSums, broken: Mask) -> list[RowFault]:
    if broken.sum() < 2:
        return []
    found = _doubled(sums, broken) or _shifted(sums, broken) or _missing(sums, broken)
    return [found] if found else []


def _cells(cells: Ints) -> tuple[int, ...]:
    return tuple(cells[cells != NO_CELL].tolist())


def _line(sums: ColumnSums, cell: int) -> int:
    return int(sums.values.table.cells["line"].iat[cell])


def _mends(sums: ColumnSums, change: Floats, broken: Mask) -> Mask | None:
    """The broken columns that hold after a change, if they are most, and no sound one breaks."""
    holds = np.abs(sums.misses + change) <= sums.tolerance
    mended, sound = broken & holds, np.abs(sums.misses) <= sums.tolerance
    enough = mended.sum() >= max(_SHARE_OF_COLUMNS * broken.sum(), 2) and holds[sound].all()
    return mended if enough else None


def _doubled(sums: ColumnSums, broken: Mask) -> RowFault | None:
    rows, seen = sums.counts.T, dict[bytes, int]()
    for term, row in enumerate(rows[1:], 1):
        first = seen.setdefault(row.tobytes(), term)
        if first != term and (mended := _mends(sums, -sums.signs[term] * row, broken)) is not None:
            cell, original = (_cells(sums.cells[:, at])[0] for at in (term, first))
            sentence = f"this row repeats line {_line(sums, original)}, and the totals count it once."
            return RowFault(cell, (), mended, sentence, code="doubled-row")
    return None


def _shifted(sums: ColumnSums, broken: Mask) -> RowFault | None:
    """A dropped or an added cell moves the rest of its row, and leaves one column that nothing can mend."""
    first, last = np.flatnonzero(broken)[[0, -1]]
    for term, row in enumerate(np.nan_to_num(sums.counts.T)):
        for side, step in (("left", 1), ("right", -1)):
            moved = row.copy()
            moved[first : last + 1] = np.roll(np.append(row[first : last + 1], 0), step)[:-1]
            mended = _mends(sums, sums.signs[term] * (moved - row), broken)
            if mended is not None and np.count_nonzero(moved[mended]) > 1:
                cells = _cells(sums.cells[first : last + 1, term])
                sentence = f"{len(cells)} cells of this row stand one column too far {side}, by the totals."
                return RowFault(cells[0], cells, broken, sentence, code="shifted-row")
    return None


def _missing(sums: ColumnSums, broken: Mask) -> RowFault | None:
    """The columns all fall short, or all run over, and no cell has been found to blame."""
    misses = (sums.misses * np.sign(sums.counts[:, 0]))[broken]
    one_way = max((misses < 0).sum(), (misses > 0).sum()) > _SHARE_OF_COLUMNS * len(misses)
    telling = np.isfinite(sums.misses) & (sums.counts[:, 0] != 0)
    if broken.sum() < _SHARE_OF_COLUMNS * telling.sum() or not one_way or len(sums.signs) < 4:
        return None
    at = np.flatnonzero(broken)
    amounts = [sums.shown(abs(sums.misses[n]), sums.columns[n, 0]) for n in at[:_QUOTED]]
    short = np.median(misses) < 0
    sentence = (
        f"{len(at)} columns {'fall short of' if short else 'exceed'} their totals, by {'; '.join(amounts)}"
        f"{' and so on' * (len(at) > _QUOTED)}: a row is {'missing' if short else 'no part of the sum'}."
    )
    cell = _cells(sums.cells[:, 0])[0]
    return RowFault(cell, (), broken, sentence, code="missing-row" if short else "extra-row", is_proved=False)


def totals_moved_left(cells: Ints, counts: Floats, empty: Mask, broken: Mask) -> Iterator[RowFault]:
    """A row with no total, whose last number is the sum of those before it, has lost an empty cell."""
    for row in np.flatnonzero(empty[:, 0] & (np.count_nonzero(counts, axis=1) > 2)):
        *parts, last = counts[row, counts[row] != 0]
        if abs(last) >= _LEAST_TELLING_TOTAL and abs(last - sum(parts)) < 1e-6:
            moved = _cells(cells[row, ~empty[row]])
            sentence = "the total of this row stands among its parts, so cells have moved to the left."
            yield RowFault(moved[-1], moved, np.zeros_like(broken), sentence, code="shifted-row")
