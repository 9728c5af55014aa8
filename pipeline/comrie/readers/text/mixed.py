"""A text file, in which tables of several formats may stand among prose."""

import numpy as np

from comrie.model.document import UNPLACED, Tokens
from comrie.readers.text import html, latex, plain, ruled
from comrie.readers.text.characters import Characters, in_reading_order
from comrie.readers.text.markup import Markup, table_tokens


def read(characters: Characters, *, is_web_page: bool = False) -> Tokens:
    """Each reader takes what is its own, and hides it from the next."""
    markup = html.find(characters, whole_page=is_web_page)
    if not is_web_page:
        markup += latex.find(characters, html.table_stretches(characters.text))
    if not markup.hidden:
        return _read_lines(characters)
    cells = table_tokens(characters, markup.tables, first_block=len(characters.line_ends))
    rest = _read_lines(_without_markup(characters, markup))
    return _interleave(characters, cells, rest, markup)


def _read_lines(characters: Characters) -> Tokens:
    cells, rest = ruled.read(characters)
    return in_reading_order(plain.read(rest), *cells)


def _without_markup(characters: Characters, markup: Markup) -> Characters:
    rows = [(row[0].begin, row[-1].end) for table in markup.tables for row in table if row]
    hidden = [
        characters.within(*np.array(spans, np.int64).reshape(-1, 2).T) for spans in (markup.hidden, rows)
    ]
    veiled = characters.hiding(hidden[0] | hidden[1])
    # On a line that holds markup, tabs only indent it.
    has_markup = np.logical_or.reduceat(hidden[0] & ~characters.matches("\n"), characters.line_begins)
    lengths = characters.line_ends - characters.line_begins + 1
    return veiled.hiding(np.repeat(has_markup, lengths) & characters.matches("\t"))


def _interleave(characters: Characters, cells: Tokens, rest: Tokens, markup: Markup) -> Tokens:
    """All tokens in the file's order, with rows and blocks numbered through it."""
    import pandas as pd

    tokens = pd.concat([cells, rest], ignore_index=True)
    offset = characters.line_begins[tokens["line"] - 1] + tokens["start"].to_numpy()
    order = np.argsort(offset, kind="stable")
    tokens, offset, in_table = tokens.take(order).reset_index(drop=True), offset[order], order < len(cells)
    block = tokens["block"].to_numpy()
    paragraph = np.where(in_table, 0, np.searchsorted(markup.breaks, offset, side="right"))
    opens_row = np.diff([tokens["row"].to_numpy(), block, paragraph], prepend=-2).any(axis=0)

    # A row takes the number of its line where it can, but the rows of a table follow one another.
    follows_on = (in_table & (np.diff(block, prepend=UNPLACED) == 0))[opens_row]
    wanted = np.where(follows_on, 0, tokens["line"].to_numpy()[opens_row])
    count = np.arange(len(wanted))
    tokens["row"] = (count + np.maximum.accumulate(wanted - count))[opens_row.cumsum() - 1]
    tokens.loc[block != UNPLACED, "block"] = pd.factorize(block[block != UNPLACED])[0]
    return tokens
