"""Records that are printed on several lines, because a row was too long for the page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from comrie.layout.blocks import read_block
from comrie.layout.grid import Grid
from comrie.layout.tokens import TokenArray
from comrie.model.document import UNPLACED, Document
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe

_GAP = 4


@dataclass(frozen=True)
class Records:
    """A document in which each record is one row and one line."""

    document: Document
    # Each printed line has this many characters of its record's line.
    width: int
    # For the first line of each record, all its lines.
    lines: dict[int, list[int]]

    def as_printed(self, tokens: TokenArray) -> TokenArray:
        """Tokens of the joined document, at their places in the file."""
        turns, starts = np.divmod(tokens["start"], self.width)
        places = zip(tokens["line"].tolist(), turns.tolist(), strict=True)
        return tokens.assign(line=np.array([self.lines[line][turn] for line, turn in places]), start=starts)


def read_records(
    document: Document, tokens: TokenArray, block: Block, recipe: TableRecipe, name: str
) -> Grid:
    """As `read_block`, with a row for each record."""
    own = replace(document, tokens=document.tokens[document.tokens["row"].isin(tokens["row"])])
    records = join_records(own, [block.rows], recipe.layout.record_lines)
    grid = read_block(records.document, TokenArray.of(records.document.tokens), block, recipe, name)
    return replace(grid, tokens=records.as_printed(grid.tokens))


def join_records(document: Document, spans: Sequence[tuple[int, int]], count: int) -> Records:
    """Join every `count` rows of each span of rows. The document keeps only these."""
    printed = document.tokens[document.tokens["text"] != ""].drop_duplicates("row")
    numbers, line_of = printed["row"].to_numpy(), dict(zip(printed["row"], printed["line"], strict=True))
    own = [numbers[(numbers >= first) & (numbers <= last)].tolist() for first, last in spans]
    records = [rows[at : at + count] for rows in own for at in range(0, len(rows), count)]
    lines = {int(line_of[rows[0]]): [int(line_of[row]) for row in rows] for rows in records}
    width = max((len(document.lines[line - 1]) for each in lines.values() for line in each), default=0) + _GAP
    texts = list(document.lines)
    for first, each in lines.items():
        texts[first - 1] = "".join(document.lines[line - 1].ljust(width) for line in each).rstrip()
    first_of = {row: rows[0] for rows in records for row in rows}
    tokens = document.tokens[document.tokens["row"].isin(first_of)]
    turn = tokens["row"].map({row: at for rows in records for at, row in enumerate(rows)})
    row, column = tokens["row"].map(first_of), tokens["column"]
    tokens = tokens.assign(
        row=row,
        line=row.map(line_of),
        start=tokens["start"] + turn * width,
        column=column.where(column == UNPLACED, column + turn * (column.max() + 1)),
    )
    return Records(replace(document, lines=texts, tokens=tokens.reset_index(drop=True)), width, lines)
