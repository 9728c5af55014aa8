"""Count the columns of a table that has only spaces between its cells, and sample them."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from comrie.infer.headings import spaced_headings
from comrie.infer.marks import DecimalMark, decimal_mark
from comrie.infer.regions import Region
from comrie.infer.rows import Rows, is_figure, is_word
from comrie.infer.samples import Sample, sampled_rows
from comrie.infer.sixtieths import paired
from comrie.infer.styles import infer_column
from comrie.layout.align import align_words
from comrie.model.arrays import Ints
from comrie.model.column import Column
from comrie.notation.marks import is_blank, is_ditto, plain

# Words that are one cell wherever they stand: 12° 30′ 15″, 5m 30s, 1 . 284, 6 3/4, - 4.
_ONE_CELL = re.compile(
    r"[-+]?\d+° \d\d?(?:[.,]\d+)?[′'’](?: \d\d?(?:[.,]\d+)?(?:[″\"”]|''))?|\d+[′'’] \d\d?(?:[.,]\d+)?[″\"”]"
    r"|(?:\d+h )?\d+m [\d.,]+s|\d+ +[.·] +\d+|\d+ (?:\d/\d\d?|[¼½¾⅛⅜⅝⅞])(?!\S)|\S+"
)
# Where two spaces part the cells, one may part thousands or minutes from seconds.
_ONE_PADDED_CELL = re.compile(
    r"[-+]?\d{1,3}(?: \d{3})+(?:[.,]\d+)?|\d{1,3}(?: [0-5]?\d){1,2}(?:[.,]\d+)?|[-+] [\d.,]+"
)
_WIDE_GAP = re.compile(r"\s{2,}")
_FEWEST_ROWS = 3
_FEWEST_WIDER = 0.1
_FEWEST_REGULAR = 0.25
_LINED_UP = 2.0


def spaced_sample(rows: Rows, region: Region, mark: DecimalMark | None) -> Sample | None:
    """None if the rows have no number of columns in common."""
    parts, complete = sampled_rows(rows, region)
    every = np.concatenate(parts)
    if len(every) < _FEWEST_ROWS:
        return None
    cells = _rough_cells(rows, every)
    width = _width(cells)
    regular = [row for row in cells if len(row) == width]
    if width < 2 or len(regular) < max(2, _FEWEST_REGULAR * len(cells) * (len(cells) < 12)):
        return None
    headings = spaced_headings(rows, region.parts[0].headings, _centres(rows, every, width), width)
    rough = paired(Sample.of(headings, regular, [0] * len(regular), complete), spaced=True)
    if len(rough.columns) < width:
        merged = spaced_headings(rows, region.parts[0].headings, None, len(rough.columns))
        headings = merged if any(merged) else rough.headings
    mark = mark or decimal_mark(rough.columns) or "."
    columns = [infer_column(texts, mark) for texts in rough.columns]
    grids = [_aligned(rows, some, columns) for some in parts]
    part_of = [part for part, grid in enumerate(grids) for _ in grid]
    return Sample.of(headings, [row for grid in grids for row in grid], part_of, complete)


def _rough_cells(rows: Rows, every: Ints) -> list[list[str]]:
    """Each row's likely cells, before anything is known of its columns."""
    lines = [_line(rows, row) for row in every]
    padded = [_WIDE_GAP.split(line) for line in lines]
    spaced = [cell for cells in padded for cell in cells if " " in cell and is_figure(cell)]
    is_padded = np.mean([len(cells) > 1 for cells in padded]) > 0.9
    if is_padded and np.mean([_ONE_PADDED_CELL.fullmatch(cell) is not None for cell in spaced] or [1]) > 0.8:
        return [[cell for cell in cells if _is_cell(cell, dashes=True)] for cells in padded]
    words = [_ONE_CELL.findall(line) for line in lines]
    if np.mean(rows.words[every] > 0) > 0.5:
        words = [_with_names_joined(row) for row in words]
    # Dashes and dittos hold a column's place if the rows agree better with them than without.
    options = [
        [[word for word in row if _is_cell(word, dashes)] for row in words] for dashes in (False, True)
    ]
    return max(options, key=lambda cells: Counter(map(len, cells)).most_common(1)[0][1])


def _line(rows: Rows, row: int) -> str:
    line = ""
    for text, start in zip(rows.texts(row), rows.starts(row), strict=True):
        line = f"{line.ljust(start - 1)} {text}" if start else text
    return line.strip()


def _is_cell(word: str, dashes: bool) -> bool:
    return any(map(str.isalnum, word)) or (dashes and (is_ditto(word) or (is_blank(word) and word != ".")))


def _with_names_joined(words: Sequence[str]) -> list[str]:
    cells: list[str] = []
    for word in words:
        both_names = cells and not is_figure(cells[-1]) and not is_figure(word)
        is_name_part = len(word) > 2 or not word.isupper()
        if both_names and is_name_part and not (is_blank(word) and word != ".") and is_word(cells[-1] + word):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _width(cells: Sequence[Sequence[str]]) -> int:
    """The commonest count of cells, or a higher one if those rows hold more, and are not merely split."""
    counts = Counter(map(len, cells))
    width = usual = max(counts, key=lambda count: (counts[count], count))

    def digits(count: int) -> float:
        return float(np.median([sum(map(str.isalnum, "".join(row))) for row in cells if len(row) == count]))

    for wider in sorted(count for count in counts if count > usual > 0):
        holds_more = digits(wider) - digits(width) >= max(0.7 * digits(width) / width, 1) * (wider - width)
        if counts[wider] >= max(_FEWEST_ROWS, _FEWEST_WIDER * len(cells)) and holds_more:
            width = wider
    return width


def _centres(rows: Rows, every: Ints, width: int) -> list[float] | None:
    """Where each column stands in the line, if spaces keep the columns in place."""
    full = [row for row in every if rows.filled[row] == width]
    middles = np.array(
        [
            [start + len(text) / 2 for start, text in zip(rows.starts(r), rows.texts(r), strict=True)]
            for r in full
        ]
    )
    if len(full) < _FEWEST_ROWS or np.median(np.abs(middles - np.median(middles, axis=0))) > _LINED_UP:
        return None
    return list(np.median(middles, axis=0))


def _aligned(rows: Rows, some: Ints, columns: Sequence[Column]) -> list[list[str]]:
    placed = align_words(rows.document.tokens.iloc[rows.tokens_of(some)], rows.document.lines, columns)
    grid = {number: [""] * len(columns) for number in rows.number[some].tolist()}
    for text, number, column in zip(
        *(placed[name].tolist() for name in ("text", "row", "column")), strict=True
    ):
        grid[number][column] = plain(text)
    return list(grid.values())
