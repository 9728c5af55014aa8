"""Count the columns of a table that has only spaces between its cells, and sample them."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from comrie.infer.headings import spaced_headings
from comrie.infer.marks import DecimalMark, decimal_mark
from comrie.infer.regions import Region
from comrie.infer.rows import Rows, is_figure, is_word, rough_numbers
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
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?(?!\S)|\S+")
_MOST_GROUPS = 3
_FEWEST_ACROSS = 6
_MOSTLY, _NEARLY_ALL = 0.7, 0.9
_WIDE_GAP = re.compile(r"\s{2,}")
_FEWEST_ROWS = 2
_FEWEST_WIDER = 0.1
_ENOUGH_REGULAR = 0.75
_LINED_UP = 2.0


def spaced_sample(rows: Rows, region: Region, mark: DecimalMark | None) -> Sample | None:
    """None if the rows have no number of columns in common."""
    parts, complete = sampled_rows(rows, region)
    every, part_of = np.concatenate(parts), [part for part, some in enumerate(parts) for _ in some]
    if len(every) < _FEWEST_ROWS:
        return None
    cells = _rough_cells(rows, every)
    width = _width(cells)
    regular = np.array([len(row) == width for row in cells])
    if width < 2 or regular.sum() < _FEWEST_ROWS:
        return None
    above = region.parts[0].headings
    headings = spaced_headings(rows, above, _centres(rows, every, width), width)
    grid = [row if len(row) == width else [""] * width for row in cells]
    rough = paired(Sample.of(headings, grid, part_of, complete), spaced=True)
    if len(rough.columns) < width:
        merged = spaced_headings(rows, above, None, len(rough.columns))
        headings = merged if any(merged) else rough.headings
    # Aligning is slow. It is needed where many rows are odd, or where columns start late or stop early.
    if regular.mean() >= _ENOUGH_REGULAR and regular[:2].any() and regular[-2:].any():
        return Sample.of(headings, list(zip(*rough.columns, strict=True)), part_of, complete)
    mark = mark or decimal_mark(rough.columns) or "."
    columns = [infer_column(texts, mark) for texts in rough.columns]
    return Sample.of(
        headings, [row for some in parts for row in _aligned(rows, some, columns)], part_of, complete
    )


def _rough_cells(rows: Rows, every: Ints) -> list[list[str]]:
    """Each row's likely cells, before anything is known of its columns."""
    lines = [_line(rows, row) for row in every]
    padded = [_WIDE_GAP.split(line) for line in lines]
    spaced = [cell for cells in padded for cell in cells if " " in cell and is_figure(cell)]
    is_padded = np.mean([len(cells) > 1 for cells in padded]) > _NEARLY_ALL
    if is_padded and sum(not _ONE_PADDED_CELL.fullmatch(cell) for cell in spaced) <= (1 - _NEARLY_ALL) * len(
        spaced
    ):
        return [[cell for cell in cells if _is_cell(cell, dashes=True)] for cells in padded]
    words = [_ONE_CELL.findall(line) for line in lines]
    if np.mean(rows.words[every] > 0) > 0.5:
        words = [_with_names_joined(row) for row in words]
    # Dashes and dittos hold a column's place if the rows agree better with them than without.
    options = [
        [[word for word in row if _is_cell(word, dashes)] for row in words] for dashes in (False, True)
    ]
    cells = max(options, key=_agreement)
    return _with_thousands_joined(cells) or _with_leads_joined(cells) or _with_interlines(cells) or cells


def _agreement(cells: Sequence[Sequence[str]]) -> float:
    """The share of the rows that have the commonest number of cells."""
    return Counter(map(len, cells)).most_common(1)[0][1] / len(cells)


def _with_thousands_joined(cells: Sequence[Sequence[str]]) -> list[list[str]] | None:
    """`1 024` as one cell, if only that gives all the rows one length. The key is taken to stand alone."""
    joined = [[*row[:1], *_GROUPED.findall(" ".join(row[1:]))] for row in cells]
    groups = [cell for row in joined for cell in row if " " in cell]
    plausible = any(" 0" in cell for cell in groups) and all(
        cell.count(" ") <= _MOST_GROUPS for cell in groups
    )
    return joined if plausible and _agreement(cells) < _NEARLY_ALL <= _agreement(joined) else None


def _with_leads_joined(cells: Sequence[Sequence[str]]) -> list[list[str]] | None:
    """Log tables print leading figures as a word after the key, in the first row and where they change."""
    led = [row for row in cells if len(row) == len(cells[0])]
    bare = [row for row in cells if len(row) == len(cells[0]) - 1]
    if len(led) < 2 or len(bare) < len(led) / 2 or len(cells[0]) < _FEWEST_ACROSS:
        return None
    leads = rough_numbers([row[1].rstrip(".·") for row in led])
    lead, rest, alone = (
        np.median([len(row[at]) for row in some]) for some, at in ((led, 1), (led, 2), (bare, 1))
    )
    if not np.mean(np.diff(leads) > 0) > _MOSTLY or not lead < rest == alone:
        return None
    is_lead = [len(row) == len(cells[0]) for row in cells]
    # Rows that merely lack their last cells stand together at one end.
    if np.count_nonzero(np.diff(is_lead)) < 2:
        return None
    return [
        [r[0], " ".join(r[1:3]), *r[3:]] if lead else list(r) for r, lead in zip(cells, is_lead, strict=True)
    ]


def _with_interlines(cells: Sequence[Sequence[str]]) -> list[list[str]] | None:
    """Differences that are printed between the lines get columns of their own, on the right."""
    if (
        len(cells) < 2 * _FEWEST_ACROSS
        or _agreement(cells[::2]) < _MOSTLY
        or _agreement(cells[1::2]) < _MOSTLY
    ):
        return None
    full, between = (int(np.median([len(row) for row in cells[start::2]])) for start in (0, 1))
    if not 0 < between < full:
        return None
    return [[*[""] * full, *row] if at % 2 else [*row, *[""] * between] for at, row in enumerate(cells)]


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
        if counts[wider] >= max(_FEWEST_ROWS + 1, _FEWEST_WIDER * len(cells)) and holds_more:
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
