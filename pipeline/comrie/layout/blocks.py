"""The tokens of one block as a grid of its printed rows and columns, however the file splits them."""

import numpy as np

from comrie.layout.align import align_words
from comrie.layout.fractions import fraction_tokens
from comrie.layout.grid import Grid, from_tokens, pad
from comrie.layout.groups import printed_columns, width_of
from comrie.layout.stack import arrange
from comrie.layout.tokens import TokenArray
from comrie.model.column import Column
from comrie.model.document import UNPLACED, Document
from comrie.model.errors import InputError
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe


def block_tokens(document: Document, tokens: TokenArray, block: Block, name: str) -> TokenArray:
    rows = tokens["row"]
    first, last = block.rows
    # Empty lines at the end of a plain file are rows too.
    end = max(document.tokens["row"].iat[-1], len(document.lines)) if len(document.tokens) else 0
    if last > end:
        cause = f"{name} has a block in rows {first} to {last}, and the file ends at row {end}"
        raise InputError(document.source, cause, "Correct `rows` in the recipe.")
    tokens = tokens.take(np.arange(*np.searchsorted(rows, [first, last + 1])))
    if not len(tokens):
        cause = f"{name} has a block in rows {first} to {last}, which are empty"
        raise InputError(document.source, cause, "Correct `rows` in the recipe.")
    return tokens


def is_delimited(tokens: TokenArray, recipe: TableRecipe) -> bool:
    """Whether the file itself says which column a cell is in."""
    return recipe.layout.split == "cells" and bool((tokens["column"] != UNPLACED).any())


def read_block(document: Document, tokens: TokenArray, block: Block, recipe: TableRecipe, name: str) -> Grid:
    width = width_of(block)
    line = int(tokens["line"][0])
    if recipe.layout.split == "fractions":
        grid = from_tokens(fraction_tokens(document.lines, np.unique(tokens["line"]).tolist()))
    elif recipe.layout.split == "stack":
        _require_width(len(tokens.bounds) - 1, width, document, name, line)
        grid = _stacked(document, tokens.take(tokens.lengths > 0), printed_columns(block, recipe))
    elif recipe.layout.transposed:
        turned = tokens.assign(row=tokens["column"], column=tokens["row"] - block.rows[0])
        grid = from_tokens(turned.take(turned["row"] > 0))
    elif is_delimited(tokens, recipe):
        grid = from_tokens(_with_loose_rows(document, tokens, block, recipe))
    else:
        _require_width(int(tokens.lengths.sum()), width, document, name, line)
        if "left" not in tokens.arrays:
            tokens = tokens.assign(column=UNPLACED)  # the recipe does not trust the delimiters
        grid = from_tokens(align_words(tokens, document.lines, printed_columns(block, recipe)), width)
    _require_width(grid.width if len(grid.rows) else 0, width, document, name, line)
    return grid


def _require_width(found: int, wanted: int, document: Document, name: str, line: int) -> None:
    if found < wanted:
        cause = f"{name} needs printed column {wanted}, and the block that starts here has only {found}"
        raise InputError(document.source, cause, "Correct `rows`, `at` or `split` in the recipe.", line)


def _stacked(document: Document, tokens: TokenArray, columns: list[Column | None]) -> Grid:
    firsts = np.flatnonzero(np.diff(tokens["line"], prepend=0))
    cells = tokens.spanning(document.lines, firsts, np.append(firsts[1:], len(tokens)) - 1)
    found = arrange(cells.text.to_pylist(), columns)
    rows, column = np.nonzero(found.unplaced)
    # A line of the band makes a number that no other batch of the table has.
    line = cells["line"][found.places.max(axis=1)][np.searchsorted(found.bands, found.bands[rows])]
    grid = pad(Grid(cells, found.places, np.arange(len(found.places))))
    return grid.assign(found.unplaced, unplaced=True, batch=line * len(columns) + column)


def _with_loose_rows(document: Document, tokens: TokenArray, block: Block, recipe: TableRecipe) -> TokenArray:
    """The delimited tokens, and the words of any row of numbers that lost its delimiters."""
    if not (loose := tokens["column"] == UNPLACED).any():
        return tokens
    numbers, row_of = np.unique(tokens["row"][loose], return_inverse=True)
    with_digits = np.bincount(row_of, tokens.matches("[0-9]", np.flatnonzero(loose)))
    if not len(rows := numbers[2 * with_digits > np.bincount(row_of)]):
        return tokens.take(~loose)
    body = tokens.take(~loose | np.isin(tokens["row"], rows))
    aligned = align_words(body, document.lines, printed_columns(block, recipe))
    return tokens.replaced(~np.isin(tokens["row"], numbers), aligned.take(np.isin(aligned["row"], rows)))
