"""Faults of a whole row, which break many sums at once: a row that is doubled, shifted or missing."""

from collections.abc import Iterator

import numpy as np

from comrie.constraints.sum import Sum
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.evidence import RowFault
from comrie.model.table import NO_CELL

# The share of a sum's columns that one row's fault must account for.
_SHARE_OF_COLUMNS = 0.7
_QUOTED = 4


def row_faults(constraint: Sum, broken: Mask) -> Iterator[RowFault]:
    if not constraint.spec.is_down:
        yield from _totals_moved_left(constraint)
    elif broken.sum() > 1 and not constraint.spec.mean and len(set(constraint.rows[:, 0])) == 1:
        found = _doubled(constraint, broken) or _shifted(constraint, broken) or _missing(constraint, broken)
        yield from [found] if found else []


def _cells(cells: Ints) -> tuple[int, ...]:
    return tuple(cells[cells != NO_CELL].tolist())


def _line(constraint: Sum, cell: int) -> int:
    return int(constraint.values.table.cells["line"].iat[cell])


def _mends(constraint: Sum, change: Floats, broken: Mask) -> Mask | None:
    """The broken columns that hold after a change, if they are most, and no sound one breaks."""
    holds = np.abs(constraint.misses + change) <= constraint.tolerance
    mended, sound = broken & holds, np.abs(constraint.misses) <= constraint.tolerance
    enough = mended.sum() >= max(_SHARE_OF_COLUMNS * broken.sum(), 2) and holds[sound].all()
    return mended if enough else None


def _doubled(constraint: Sum, broken: Mask) -> RowFault | None:
    rows, seen = constraint.counts.T, dict[bytes, int]()
    for term, row in enumerate(rows[1:], 1):
        first = seen.setdefault(row.tobytes(), term)
        if (
            first != term
            and (mended := _mends(constraint, -constraint.signs[term] * row, broken)) is not None
        ):
            cell, original = (_cells(constraint.cells[:, at])[0] for at in (term, first))
            sentence = f"this row repeats line {_line(constraint, original)}, and the totals count it once."
            return RowFault(cell, (), mended, sentence, code="doubled-row")
    return None


def _shifted(constraint: Sum, broken: Mask) -> RowFault | None:
    """A dropped or an added cell moves the rest of its row, and leaves one column that nothing can mend."""
    first, last = np.flatnonzero(broken)[[0, -1]]
    for term, row in enumerate(np.nan_to_num(constraint.counts.T)):
        for side, step in (("left", 1), ("right", -1)):
            moved = row.copy()
            moved[first : last + 1] = np.roll(np.append(row[first : last + 1], 0), step)[:-1]
            mended = _mends(constraint, constraint.signs[term] * (moved - row), broken)
            if mended is not None and np.count_nonzero(moved[mended]) > 1:
                cells = _cells(constraint.cells[first : last + 1, term])
                sentence = f"{len(cells)} cells of this row stand one column too far {side}, by the totals."
                return RowFault(cells[0], cells, broken, sentence, code="shifted-row")
    return None


def _missing(constraint: Sum, broken: Mask) -> RowFault | None:
    """The columns all fall short, or all run over, and no cell has been found to blame."""
    misses = (constraint.misses * np.sign(constraint.counts[:, 0]))[broken]
    one_way = max((misses < 0).sum(), (misses > 0).sum()) > _SHARE_OF_COLUMNS * len(misses)
    telling = np.isfinite(constraint.misses) & (constraint.counts[:, 0] != 0)
    if broken.sum() < _SHARE_OF_COLUMNS * telling.sum() or not one_way or len(constraint.signs) < 4:
        return None
    at = np.flatnonzero(broken)
    amounts = [constraint.shown(abs(constraint.misses[n]), constraint.columns[n, 0]) for n in at[:_QUOTED]]
    short = np.median(misses) < 0
    sentence = (
        f"{len(at)} columns {'fall short of' if short else 'exceed'} their totals, by {'; '.join(amounts)}"
        f"{' and so on' * (len(at) > _QUOTED)}: a row is {'missing' if short else 'no part of the sum'}."
    )
    cell = _cells(constraint.cells[:, 0])[0]
    return RowFault(cell, (), broken, sentence, code="missing-row" if short else "extra-row", is_proved=False)


def _totals_moved_left(constraint: Sum) -> Iterator[RowFault]:
    """A row with no total, whose last number is the sum of those before it, has lost an empty cell."""
    amounts, (rows, columns) = constraint.amounts, constraint.unstated
    for row, own in zip(rows[:, 0], columns, strict=True) if not constraint.spec.less else ():
        counts = amounts.counts[row, own[1:]]
        counts = counts[counts != 0]
        if amounts.empty[row, own[0]] and len(counts) > 2 and counts[-1] == counts[:-1].sum():
            cells = _cells(amounts.cells[row, own[1:]][~amounts.empty[row, own[1:]]])
            if abs(counts[-1]) >= 100 * amounts.units[row].max():
                sentence = "the total of this row stands among its parts, so cells have moved to the left."
                yield RowFault(
                    cells[-1], cells, np.zeros(len(constraint.rows), bool), sentence, code="shifted-row"
                )
