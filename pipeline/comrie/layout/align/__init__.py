"""Which word is which column, in text that has only spaces between its cells.

Most rows have a word for each column, and are recognised all at once (`regular`). Each of the others is
searched (`search`) for its cheapest account (`costs`), given what the rows around it predict (`belief`),
nearest to the regular rows first (`growth`).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from comrie.layout.align.growth import Growth
from comrie.layout.align.regular import hints_from_padding, regular_rows, spare_columns
from comrie.layout.align.sixtieths import join_sixtieths
from comrie.layout.align.words import Words, cut_cells
from comrie.model.column import Column
from comrie.model.document import UNPLACED


def align_words(tokens: pd.DataFrame, lines: Sequence[str], columns: Sequence[Column | None]) -> pd.DataFrame:
    """The words of one block as cells: split, joined, without specks, and with `column` set.

    `columns` are the printed ones from left to right, with None for any that no field uses. A `column`
    that a token has already is a strong hint.
    """
    if (empty := tokens["text"] == "").any():
        tokens = tokens[~empty]
    if tokens.empty:
        return tokens.reset_index(drop=True)
    tokens = join_sixtieths(tokens, lines, columns)
    words = Words.of(tokens)
    printed = [*columns, *[None] * spare_columns(words, columns)]
    regular = regular_rows(words, printed)
    placed = np.full(len(tokens), UNPLACED)
    placed[regular.words[~regular.in_doubt, : len(columns)]] = np.arange(len(columns))

    irregular = np.ones(words.row_count, bool)
    irregular[regular.rows[~regular.in_doubt]] = False
    growth = Growth(replace(words, hint=hints_from_padding(words, regular)), printed, regular)
    pieces = [piece for piece in growth.pieces(np.flatnonzero(irregular)) if piece.column < len(columns)]
    return cut_cells(tokens.assign(column=placed), lines, placed != UNPLACED, np.array(pieces, np.int64))
