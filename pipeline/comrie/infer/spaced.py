"""Count the columns of a table that has only spaces between its cells, and sample them."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from comrie.infer.headings import spaced_headings
from comrie.infer.hidden import with_hidden_columns
from comrie.infer.marks import DecimalMark, table_conventions
from comrie.infer.regions import Region
from comrie.infer.rows import Rows
from comrie.infer.samples import Sample, sampled_rows
from comrie.infer.styles import infer_column, paired
from comrie.infer.words import Cells, rough_cells
from comrie.layout.align import align_words
from comrie.layout.tokens import TokenArray
from comrie.model.arrays import Ints
from comrie.model.column import Column
from comrie.model.document import UNPLACED
from comrie.model.errors import InputError
from comrie.model.labels import without_leaders
from comrie.notations.marks import plain

_FEWEST_ROWS = 2
# Rows wider than the usual must be this many, and this share of all, to show another column.
_FEWEST_WIDER, _SHARE_WIDER = 3, 0.1
# Each further cell must bring this share of a usual cell's characters.
_FULL_CELL = 0.7
_ENOUGH_REGULAR = 0.75
_LINED_UP = 2.0
_ROWS_READ = 60
_THOUSANDS_COMMA = re.compile(r"(?<=[0-9]),[0-9]{3}(?![0-9])")


def spaced_sample(rows: Rows, region: Region, mark: DecimalMark | None) -> Sample | None:
    """None if the rows have no number of columns in common."""
    parts, complete = sampled_rows(rows, region)
    every, part_of = np.concatenate(parts), [part for part, some in enumerate(parts) for _ in some]
    if len(every) < _FEWEST_ROWS:
        return None
    cells, conventions = rough_cells(rows, every), partial(table_conventions, rows, decimal=mark)
    width = _width(cells)
    above = region.parts[0].headings
    if rows.delimited[every].all():
        cells = _with_commas(rows, cells, width, above)
    hidden = with_hidden_columns(cells, width, [rows.texts(row) for row in above], conventions)
    cells, width = hidden or (cells, width)
    regular = np.array([len(row) == width for row in cells])
    if width < 2 or regular.sum() < _FEWEST_ROWS:
        return None
    headings = spaced_headings(rows, above, _centres(rows, every, width), width)
    grid = [row if len(row) == width else [""] * width for row in cells]
    rough = paired(Sample.of(headings, grid, part_of, complete), spaced=True)
    if len(rough.columns) < width:
        merged = spaced_headings(rows, above, None, len(rough.columns))
        headings = merged if any(merged) else rough.headings
    # Aligning is slow. It is needed where many rows are odd, or where columns start late or stop early.
    is_enough = regular.mean() >= _ENOUGH_REGULAR and regular[:2].any() and regular[-2:].any()
    if hidden or is_enough:
        return Sample.of(headings, list(zip(*rough.columns, strict=True)), part_of, complete)
    table = conventions(rough.columns)
    columns = [infer_column(texts, table) for texts in rough.columns]
    grid = [row for some in parts for row in _aligned(rows, some, columns)]
    return Sample.of(headings, grid, part_of, complete)


def has_unquoted_thousands(rows: Rows, region: Region) -> bool:
    """Whether commas part both the cells and the thousands: the rows are longer than their heading."""
    body, headings = region.parts[0]
    some = body[:_ROWS_READ]
    if not headings or region.split != "cells" or rows.width[headings[-1]] >= np.median(rows.width[some]):
        return False
    lines = [rows.document.lines[rows.line(row) - 1] for row in some]
    surplus = rows.filled[some] - rows.width[headings[-1]]
    commas = np.array(
        [
            len(_THOUSANDS_COMMA.findall(line)) * (line.count(",") + 1 >= rows.width[row])
            for row, line in zip(some, lines, strict=True)
        ]
    )
    is_uneven = len(set(surplus.tolist())) > 1 or any(re.search(",0[0-9]{2}(,|$)", line) for line in lines)
    return bool(is_uneven and (surplus > 0).mean() > 0.5 and (surplus <= commas).all())


def _with_commas(rows: Rows, cells: Cells, width: int, headings: range) -> Cells:
    if width != rows.width[headings[-1]]:
        cause = "commas part both the cells and the thousands, and nothing says which is which"
        remedy = "Save the file again with quotes around its numbers, or with tabs or semicolons."
        raise InputError(rows.document.source, cause, remedy, rows.line(headings[-1] + 1))
    return [[re.sub("(?<=[0-9]) (?=[0-9]{3})", ",", cell) for cell in row] for row in cells]


def _width(cells: Sequence[Sequence[str]]) -> int:
    """The commonest count of cells, or a higher one if those rows hold more, and are not merely split."""
    counts = Counter(map(len, cells))
    width = usual = max(counts, key=lambda count: (counts[count], count))

    def digits(count: int) -> float:
        return float(np.median([sum(map(str.isalnum, "".join(row))) for row in cells if len(row) == count]))

    for wider in sorted(count for count in counts if count > usual > 0):
        holds_more = digits(wider) - digits(width) >= max(_FULL_CELL * digits(width) / width, 1) * (
            wider - width
        )
        if counts[wider] >= max(_FEWEST_WIDER, _SHARE_WIDER * len(cells)) and holds_more:
            width = wider
    return width


def _centres(rows: Rows, every: Ints, width: int) -> list[float] | None:
    """Where each column stands in the line, if spaces keep the columns in place."""
    full = []
    for row in every:
        words = list(zip(rows.starts(row), rows.texts(row), strict=True))
        phrases = [(start, kept) for start, text in rows.phrases(row) if (kept := without_leaders(text))]
        full += [own for own in (words, phrases) if len(own) == width][:1]
    middles = np.array([[start + len(text) / 2 for start, text in own] for own in full])
    if len(full) < _FEWEST_ROWS or np.median(np.abs(middles - np.median(middles, axis=0))) > _LINED_UP:
        return None
    return list(np.median(middles, axis=0))


def _aligned(rows: Rows, some: Ints, columns: Sequence[Column]) -> list[list[str]]:
    words = TokenArray.of(rows.document.tokens.iloc[rows.tokens_of(some)])
    words = words if "left" in words.arrays else words.assign(column=UNPLACED)
    placed = align_words(words, rows.document.lines, columns)
    grid = {number: [""] * len(columns) for number in rows.number[some].tolist()}
    placed = placed.take(~placed["unplaced"])
    for text, number, column in zip(placed.text.to_pylist(), placed["row"], placed["column"], strict=True):
        grid[number][column] = plain(text)
    return list(grid.values())
