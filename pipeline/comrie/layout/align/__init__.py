"""Which word is which column, in text that has only spaces between its cells.

Most rows have a word for each column, and are recognised all at once (`regular`). Each of the others is
searched (`search`) for its cheapest alignment (`costs`), given what the rows around it predict (`context`),
nearest to the regular rows first (`extension`).
"""

from collections.abc import Sequence

import numpy as np

from comrie.layout.align.extension import Extension
from comrie.layout.align.parts import join_parts
from comrie.layout.align.regular import hints_from_padding, regular_rows, spare_columns
from comrie.layout.tokens import TokenArray
from comrie.model.column import Column
from comrie.model.document import UNPLACED


def align_words(tokens: TokenArray, lines: Sequence[str], columns: Sequence[Column | None]) -> TokenArray:
    """The words of one block as cells: split, joined, without specks, and with `column` set.

    `columns` are the printed ones from left to right, with None for any that no field uses. A `column`
    that a token has already is a strong hint.
    """
    if not len(words := tokens if tokens.lengths.all() else tokens.take(tokens.lengths > 0)):
        return words
    words = join_parts(words, lines, columns)
    printed = [*columns, *[None] * spare_columns(words, columns)]
    regular = regular_rows(words, printed)
    placed = np.full(len(words), UNPLACED)
    placed[regular.words[~regular.in_doubt, : len(columns)]] = np.arange(len(columns))

    irregular = np.delete(np.arange(len(words.bounds) - 1), regular.rows[~regular.in_doubt])
    extension = Extension(words.assign(column=hints_from_padding(words, regular)), printed, regular)
    extents = [extent for extent in extension.extents(irregular) if extent.column < len(columns)]
    column, first, begin, last, end = np.array(extents, np.int64).reshape(-1, 5).T
    cells = words.spanning(lines, first, last, begin, end).assign(column=column)
    return words.assign(column=placed).replaced(placed != UNPLACED, cells)
