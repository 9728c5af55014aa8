"""Account for all the text that is in no cell."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from comrie.model.arrays import Ints
from comrie.model.document import Document
from comrie.model.layout import Layout
from comrie.model.table import SET_ASIDE_COLUMNS

ABOVE = "above the table"
BETWEEN = "between blocks"
BELOW = "below the table"
HEADING = "a heading"
NO_COLUMN = "in no column"
DEBRIS = "not a row of the table"
BARE_KEY = "a key with no values"

# An offset in the file is its line times this, plus its start.
_LINE = 1 << 32


def offsets(tokens: pd.DataFrame) -> Ints:
    return tokens["line"].to_numpy(np.int64) * _LINE + tokens["start"].to_numpy(np.int64)


def set_aside(document: Document, layout: Layout, cells: pd.DataFrame, dropped: pd.DataFrame) -> pd.DataFrame:
    """Runs of text outside `cells`. `dropped` has the line, start and reason of tokens that were refused."""
    tokens = document.tokens[["text", "line", "start", "row", "column"]]
    begins, ends, printed = _extents(tokens, "text")
    cell_begins, cell_ends, _ = _extents(cells, "raw")
    order = np.argsort(cell_begins, kind="stable")
    # A cell of nothing before the file gives every token a cell to its left.
    cell_begins, cell_ends = np.append(0, cell_begins[order]), np.append(0, cell_ends[order])
    cell_ends = np.maximum.accumulate(cell_ends)
    before = np.searchsorted(cell_begins, begins, "right") - 1
    left = np.flatnonzero(cell_ends[before] < ends)
    reasons = _reasons(tokens.take(printed[left]), layout, cells["line"], dropped)
    begins, ends, before = begins[left], ends[left], before[left]
    alike = (np.diff(begins // _LINE) == 0) & (np.diff(before) == 0) & (reasons[1:] == reasons[:-1])
    firsts = np.flatnonzero(np.append(True, ~alike)[: len(left)])
    lasts = np.append(firsts[1:], len(left))[: len(firsts)] - 1
    runs = zip(
        *(part.tolist() for part in (begins[firsts], ends[lasts], before[firsts], reasons[firsts])),
        strict=True,
    )
    entries = [
        (*piece, reason)
        for begin, end, cell, reason in runs
        for piece in _uncovered(document.lines, begin, end, cell_begins[cell:], cell_ends[cell:])
    ]
    types = {"line": "int64", "start": "int64", "text": "str", "reason": "str"}
    return pd.DataFrame(entries, columns=list(SET_ASIDE_COLUMNS)).astype(types)


def _extents(tokens: pd.DataFrame, text: str) -> tuple[Ints, Ints, Ints]:
    """Where the tokens that hold any text begin and end, and which those are."""
    lengths = tokens[text].str.len().to_numpy(np.int64)
    printed = np.flatnonzero(lengths)
    begins = offsets(tokens)[printed]
    return begins, begins + lengths[printed], printed


def _reasons(
    tokens: pd.DataFrame, layout: Layout, cell_lines: pd.Series, dropped: pd.DataFrame
) -> np.ndarray:
    rows = tokens["row"].to_numpy()
    reasons = np.full(len(rows), BETWEEN, object)
    reasons[rows < min(block.rows[0] for block in layout.blocks)] = ABOVE
    reasons[rows > max(block.rows[1] for block in layout.blocks)] = BELOW
    within = np.where(tokens["line"].isin(cell_lines), NO_COLUMN, DEBRIS)
    if layout.transposed:
        within = np.where(tokens["column"] == 0, HEADING, within)
    for first, last in {block.rows for block in layout.blocks}:
        body = slice(np.searchsorted(rows, first), np.searchsorted(rows, last, "right"))
        reasons[body] = within[body]
    given = pd.Series(dropped["reason"].to_numpy(object), offsets(dropped))
    given = given[~given.index.duplicated()].reindex(offsets(tokens))
    return np.where(given.isna(), reasons, given)


def _uncovered(
    lines: Sequence[str], begin: int, end: int, cell_begins: Ints, cell_ends: Ints
) -> Iterator[tuple[int, int, str]]:
    """The line, start and text of each part of a run that lies between cells."""
    line, origin = begin // _LINE, begin - begin % _LINE
    count = int(np.searchsorted(cell_begins, end))
    for start, stop in zip(cell_ends[:count].tolist(), [*cell_begins[1:count].tolist(), end], strict=True):
        text = lines[line - 1][max(start, begin) - origin : stop - origin]
        if text.strip():
            yield line, stop - origin - len(text.lstrip()), text.strip()
