"""What HTML and LaTeX share: tables whose rows are not lines, and whose cells may span."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from comrie import limits
from comrie.model.document import Tokens
from comrie.readers.text.characters import Characters


class MarkupCell(NamedTuple):
    """The span of a cell's text, and how many columns and rows it covers."""

    begin: int
    end: int
    columns: int = 1
    rows: int = 1


@dataclass
class Markup:
    tables: list[list[list[MarkupCell]]] = field(default_factory=list)
    # Spans that are no running text: tags, commands and the cells themselves.
    hidden: list[tuple[int, int]] = field(default_factory=list)
    # Offsets at which running text starts a new row, though it may be on the same line.
    breaks: list[int] = field(default_factory=list)

    def __add__(self, other: "Markup") -> "Markup":
        tables = sorted(self.tables + other.tables, key=lambda rows: next(filter(None, rows), [])[:1])
        return Markup(tables, self.hidden + other.hidden, sorted(self.breaks + other.breaks))


def table_tokens(characters: Characters, tables: list[list[list[MarkupCell]]], first_block: int) -> Tokens:
    """The tables' cells. `row` only tells rows apart, and is numbered later among the other text."""
    # Spans multiply, so what they come to is counted before any of it is made.
    limits.CELLS.check(sum(_covered_places(rows) for rows in tables))
    placed: list[tuple[int, ...]] = []
    row_number = 0
    for block, rows in enumerate(tables, first_block):
        covered: dict[int, int] = {}
        for row in filter(None, rows):
            row_number += 1
            try:
                placed += [(*cell, block, row_number) for cell in _place_row(row, covered)]
            except limits.ContentError:
                raise limits.COLUMNS.exceeded(int(characters.line_of(np.array(row[0].begin))) + 1) from None
    begin, end, column, span, blocks, row_numbers = np.array(placed, np.int64).reshape(-1, 6).T
    return characters.cells(begin, end, column=column, span=span, block=blocks, row=row_numbers)


def _covered_places(rows: list[list[MarkupCell]]) -> int:
    return sum(
        1 + min(cell.columns, limits.COLUMNS.most) * (min(cell.rows, len(rows) - at) - 1)
        for at, row in enumerate(rows)
        for cell in row
    )


def _place_row(row: list[MarkupCell], covered: dict[int, int]) -> list[tuple[int, int, int, int]]:
    """Each cell's span, column and width. A place under a cell that spans rows gets an empty cell.

    `covered` says for how many more rows each column is taken from above, and is brought up to date.
    """
    taken = set(covered)
    for column in taken:
        covered[column] -= 1
        if not covered[column]:
            del covered[column]
    placed, column = [], 0
    for cell in row:
        while column in taken:
            placed.append((cell.begin, cell.begin, column, 1))
            column += 1
        limits.COLUMNS.check(column + cell.columns)
        placed.append((cell.begin, cell.end, column, cell.columns))
        if cell.rows > 1:
            covered.update(dict.fromkeys(range(column, column + cell.columns), cell.rows - 1))
        column += cell.columns
    return placed + [(row[-1].end, row[-1].end, later, 1) for later in sorted(taken) if later >= column]
