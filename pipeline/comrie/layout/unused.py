"""List all the text that is in no cell."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from comrie.layout.tokens import LINE, TokenArray
from comrie.model.arrays import Ints
from comrie.model.layout import Layout
from comrie.model.table import SET_ASIDE_COLUMNS
from comrie.model.texts import text_column

ABOVE = "above the table"
BETWEEN = "between blocks"
BELOW = "below the table"
HEADING = "a heading"
NO_COLUMN = "in no column"
NOT_A_ROW = "not a row of the table"
BARE_KEY = "a key with no values"


def set_aside(
    lines: Sequence[str], tokens: TokenArray, layout: Layout, cells: TokenArray, refused: TokenArray
) -> tuple[pd.DataFrame, TokenArray]:
    """Runs of `tokens` outside `cells`, and those tokens, each with a reason; the `refused` have one."""
    begins, lengths = cells.offsets[cells.lengths > 0], cells.lengths[cells.lengths > 0]
    order = np.argsort(begins, kind="stable")
    # A cell of nothing before the file gives every token a cell to its left.
    begins, ends = np.append(0, begins[order]), np.maximum.accumulate(np.append(0, (begins + lengths)[order]))
    before = np.searchsorted(begins, tokens.offsets, "right") - 1
    outside = (tokens.lengths > 0) & (ends[before] < tokens.offsets + tokens.lengths)
    tokens, before = tokens.take(outside), before[outside]
    reasons, offsets = _reasons(tokens, layout, cells["line"], refused), tokens.offsets
    alike = (np.diff(tokens["line"]) == 0) & (np.diff(before) == 0) & (reasons[1:] == reasons[:-1])
    firsts = np.flatnonzero(np.append(True, ~alike)[: len(tokens)])
    stops = (offsets + tokens.lengths)[np.roll(firsts, -1) - 1]
    entries = [
        (*piece, reasons[first])
        for first, stop, cell in zip(firsts.tolist(), stops.tolist(), before[firsts].tolist(), strict=True)
        for piece in _uncovered(lines, int(offsets[first]), stop, begins[cell:], ends[cell:])
    ]
    line, start, text, reason = zip(*entries, strict=True) if entries else [()] * len(SET_ASIDE_COLUMNS)
    arrays = np.array(line, np.int64), np.array(start, np.int64), text_column(text), text_column(reason)
    is_whole = np.searchsorted(begins, offsets + tokens.lengths) - 1 == before
    whole = tokens.assign(reason=reasons).take(is_whole & (ends[before] <= offsets))
    return pd.DataFrame(dict(zip(SET_ASIDE_COLUMNS, arrays, strict=True))), whole


def _reasons(tokens: TokenArray, layout: Layout, cell_lines: Ints, refused: TokenArray) -> np.ndarray:
    rows = tokens["row"]
    reasons = np.full(len(rows), BETWEEN, object)
    reasons[rows < min(block.rows[0] for block in layout.blocks)] = ABOVE
    reasons[rows > max(block.rows[1] for block in layout.blocks)] = BELOW
    within = np.where(np.isin(tokens["line"], cell_lines), NO_COLUMN, NOT_A_ROW)
    if layout.transposed:
        within = np.where(tokens["column"] == 0, HEADING, within)
    for first, last in {block.rows for block in layout.blocks}:
        body = slice(np.searchsorted(rows, first), np.searchsorted(rows, last, "right"))
        reasons[body] = within[body]
    _, own, given = np.intersect1d(tokens.offsets, refused.offsets, return_indices=True)
    reasons[own] = refused["reason"][given]
    return reasons


def _uncovered(
    lines: Sequence[str], begin: int, end: int, cell_begins: Ints, cell_ends: Ints
) -> Iterator[tuple[int, int, str]]:
    """The line, start and text of each part of a run that lies between cells."""
    line, origin = begin // LINE, begin - begin % LINE
    count = int(np.searchsorted(cell_begins, end))
    for start, stop in zip(cell_ends[:count].tolist(), [*cell_begins[1:count].tolist(), end], strict=True):
        text = lines[line - 1][max(start, begin) - origin : stop - origin]
        if text.strip():
            yield line, stop - origin - len(text.lstrip()), text.strip()
