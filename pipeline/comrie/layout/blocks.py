"""The tokens of one block as a sheet of its printed rows and columns, however the file splits them."""

import numpy as np
import pandas as pd

from comrie.layout.align import align_words
from comrie.layout.fractions import fraction_tokens
from comrie.layout.sheet import Sheet, from_tokens, joined, kept_columns, pad
from comrie.layout.stack import arrange
from comrie.layout.strips import printed_columns, width_of
from comrie.model.column import Column
from comrie.model.document import UNPLACED, Document
from comrie.model.errors import InputError
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe


def block_tokens(document: Document, block: Block, name: str) -> pd.DataFrame:
    rows = document.tokens["row"].to_numpy()
    first, last = block.rows
    # Empty lines at the end of a plain file are rows too.
    end = max(rows[-1], len(document.lines)) if len(rows) else 0
    if last > end:
        cause = f"{name} has a block in rows {first} to {last}, and the file ends at row {end}"
        raise InputError(document.source, cause, "Correct `rows` in the recipe.")
    tokens = document.tokens.iloc[np.searchsorted(rows, first) : np.searchsorted(rows, last, "right")]
    if tokens.empty:
        cause = f"{name} has a block in rows {first} to {last}, which are empty"
        raise InputError(document.source, cause, "Correct `rows` in the recipe.")
    return tokens


def is_delimited(tokens: pd.DataFrame, recipe: TableRecipe) -> bool:
    """Whether the file itself says which column a cell is in."""
    return recipe.layout.split == "cells" and bool((tokens["column"] != UNPLACED).any())


def read_block(
    document: Document, tokens: pd.DataFrame, block: Block, recipe: TableRecipe, name: str
) -> Sheet:
    width = width_of(block)
    line = int(tokens["line"].iloc[0])
    if recipe.layout.split == "fractions":
        sheet = from_tokens(fraction_tokens(document.lines, tokens["line"].unique().tolist()))
    elif recipe.layout.split == "stack":
        _require_width(tokens["row"].nunique(), width, document, name, line)
        sheet = _stacked(document, tokens[tokens["text"] != ""], printed_columns(block, recipe))
    elif recipe.layout.transposed:
        sheet = _transposed(tokens[tokens["column"] > 0], block)
    elif is_delimited(tokens, recipe):
        sheet = from_tokens(_with_loose_rows(document, tokens, block, recipe))
    else:
        _require_width(int(tokens["text"].str.len().sum()), width, document, name, line)
        sheet = from_tokens(align_words(tokens, document.lines, printed_columns(block, recipe)), width)
    _require_width(sheet.width if len(sheet.rows) else 0, width, document, name, line)
    return sheet


def _require_width(found: int, wanted: int, document: Document, name: str, line: int) -> None:
    if found < wanted:
        cause = f"{name} needs printed column {wanted}, and the block that starts here has only {found}"
        raise InputError(document.source, cause, "Correct `rows`, `at` or `split` in the recipe.", line)


def _stacked(document: Document, tokens: pd.DataFrame, columns: list[Column | None]) -> Sheet:
    numbers = tokens["line"].to_numpy()
    firsts = np.flatnonzero(np.diff(numbers, prepend=0))
    words = Sheet(kept_columns(tokens), firsts[:, None], numbers[firsts])
    cells = joined(words, document.lines, firsts, np.append(firsts[1:], len(tokens)) - 1)
    found = arrange(cells["text"].tolist(), columns)
    sheet = pad(Sheet(cells, found.places, np.arange(len(found.places))))
    rows, column = np.nonzero(found.unplaced)
    # Any number will do for a lot, if no other lot of the table has it.
    lots = numbers[firsts[found.places.max(axis=1)]][np.searchsorted(found.bands, found.bands[rows])]
    doubted = sheet.tokens.take(sheet.places[found.unplaced]).assign(
        unplaced=True, lot=lots * len(columns) + column
    )
    return sheet.with_tokens(doubted, found.unplaced)


def _transposed(tokens: pd.DataFrame, block: Block) -> Sheet:
    return from_tokens(tokens.assign(row=tokens["column"], column=tokens["row"] - block.rows[0]))


def _with_loose_rows(
    document: Document, tokens: pd.DataFrame, block: Block, recipe: TableRecipe
) -> pd.DataFrame:
    """The delimited tokens, and the words of any row of figures that lost its delimiters."""
    loose = (tokens["column"] == UNPLACED).to_numpy()
    if not loose.any():
        return tokens
    words = tokens[loose]
    figures = words["text"].str.contains("[0-9]").groupby(words["row"]).mean()
    rows = figures.index[figures > 0.5]
    if rows.empty:
        return tokens[~loose]
    body = tokens[~loose | tokens["row"].isin(rows)]
    aligned = align_words(body, document.lines, printed_columns(block, recipe))
    return pd.concat([tokens[~tokens["row"].isin(words["row"])], aligned[aligned["row"].isin(rows)]])
