"""Tables whose format says where each cell is, written out as lines with tabs between the cells."""

from collections.abc import Container, Iterable, Iterator, Sequence

import numpy as np

from comrie import limits
from comrie.model.arrays import Ints
from comrie.model.document import UNPLACED, Tokens
from comrie.readers.base import Content
from comrie.readers.text import plain, ruled
from comrie.readers.text.characters import Characters, cells_between, in_reading_order

# A cell's row and column, from 0, and how many columns it covers.
Merge = tuple[int, int, int]


class GridWriter:
    """Gathers tables, and the lines of running text between them."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._blocks: list[int] = []
        self._headings: list[bool] = []
        self._merges: list[Merge] = []
        self._tables = self._cells = 0

    def add_text(self, line: str) -> None:
        self._add(line, UNPLACED, False)

    def add_table(
        self, rows: Iterable[Sequence[str]], merges: Iterable[Merge] = (), headings: Container[int] = ()
    ) -> None:
        """Cells hold no tab or line end. A row without cells is an empty line."""
        first = len(self.lines)
        for number, row in enumerate(rows):
            self._cells += len(row)
            limits.COLUMNS.check(len(row), first + number + 1)
            limits.CELLS.check(self._cells)
            self._add("\t".join(row), self._tables if row else UNPLACED, number in headings)
        self._merges += [(first + row, column, count) for row, column, count in merges]
        self._tables += 1

    def _add(self, line: str, block: int, is_heading: bool) -> None:
        limits.LINES.check(len(self.lines) + 1)
        self.lines.append(line)
        self._blocks.append(block)
        self._headings.append(is_heading)

    def content(self) -> Content:
        characters = self.characters()
        return Content(characters.lines, self.tokens(characters)[0])

    def characters(self) -> Characters:
        return Characters("\n".join(self.lines) + "\n")

    def tokens(self, characters: Characters) -> tuple[Tokens, Ints]:
        """All the tokens, and the lines of the running text that are in Markdown tables."""
        block = np.array(self._blocks or [UNPLACED])
        in_table = np.repeat(block != UNPLACED, characters.line_ends - characters.line_begins + 1)
        stops = characters.find("\t\n")
        begin, end, column = cells_between(characters, stops[in_table[stops]])
        line = characters.line_of(begin)
        span = _spans(line, self._merges)
        kept = (span > 0) | (end > begin)
        place = {"column": column, "span": np.maximum(span, 1), "block": block[line]}
        place["heading"] = np.array(self._headings, bool)[line]
        cells = characters.tokens(
            begin[kept], end[kept], **{name: each[kept] for name, each in place.items()}
        )
        rest, markdown_lines = read_lines(characters.hiding(in_table))
        drawn = rest["block"] != UNPLACED
        rest.loc[drawn, "block"] += self._tables
        tokens = in_reading_order(cells, rest)
        if drawn.any():
            blocked = tokens["block"] != UNPLACED
            tokens.loc[blocked, "block"] = tokens.loc[blocked, "block"].factorize()[0]
        return tokens, markdown_lines


def read_lines(characters: Characters) -> tuple[Tokens, Ints]:
    """The tokens of a text that has no HTML or LaTeX tables, and the lines of its Markdown tables."""
    drawn, rest = ruled.read(characters)
    markdown = [each["line"][each["block"].isin(each["block"][each["heading"]])] for each in drawn]
    return in_reading_order(plain.read(rest), *drawn), np.unique(markdown).astype(np.int64)


def _spans(line: Ints, merges: list[Merge]) -> Ints:
    """How many columns each cell covers: 0 where its left neighbour covers it."""
    span = np.ones_like(line)
    for merged_line, first_column, count in merges:
        first, last = np.searchsorted(line, [merged_line, merged_line + 1])
        covered = span[first + first_column : min(first + first_column + max(count, 1), last)]
        covered[:] = 0
        covered[:1] = len(covered)
    return span


def start_columns(rows: Iterable[Iterable[tuple[int, int]]]) -> Iterator[list[int]]:
    """Where each cell starts, given how many columns and rows it covers, and last the row's width."""
    # For each column, the last row that a cell from above covers.
    covered: dict[int, int] = {}
    for number, row in enumerate(rows):
        covered = {column: last for column, last in covered.items() if last >= number}
        starts, column = [], 0
        for columns, height in row:
            while column in covered:
                column += 1
            limits.COLUMNS.check(column + columns)
            starts.append(column)
            if height > 1:
                covered.update(dict.fromkeys(range(column, column + columns), number + height - 1))
            column += columns
        yield [*starts, max(column, max(covered, default=-1) + 1)]
