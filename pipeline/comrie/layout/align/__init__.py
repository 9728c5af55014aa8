"""Which word is which column, in text that has only spaces between its cells.

Most rows have a word for each column once the plain joins are made (`parts`), and are recognised all at once
(`regular`). Each of the others is searched (`search`) for its cheapest alignment (`costs`), nearest to the
regular rows first (`extension`). The evidence is a word's place in the line (`padding`), and what the rows
around it predict (`context`) or, among `amounts`, its form and the table's sums.
"""

from collections.abc import Sequence

import numpy as np

from comrie.layout.align.extension import Extension
from comrie.layout.align.padding import columns_by_position
from comrie.layout.align.parts import join_words
from comrie.layout.align.regular import regular_rows, spare_columns
from comrie.layout.tokens import Remark, TokenArray
from comrie.model.column import Column
from comrie.model.document import UNPLACED

# Of a long table's rows with a word for each column, this many show where the columns stand.
_FULL_ROWS_READ = 200


def align_words(tokens: TokenArray, lines: Sequence[str], columns: Sequence[Column | None]) -> TokenArray:
    """The words of one block as cells: split, joined, without specks, and with `column` set.

    `columns` are the printed ones from left to right, with None for any that no field uses. A `column`
    that a token has already is a strong hint. A cell is `unplaced` where its column would be a guess.
    """
    if not len(words := tokens if tokens.lengths.all() else tokens.take(tokens.lengths > 0)):
        return words
    words = join_words(words, lines, columns)
    has_commas = lines[words["line"][-1] - 1][: words["start"][-1]].endswith(",")
    printed = [*columns, *[None] * (0 if has_commas else spare_columns(words, columns))]
    words = _with_hints(words, printed)
    regular = regular_rows(words, printed)
    placed = np.full(len(words), UNPLACED)
    placed[regular.words[~regular.in_doubt, : len(columns)]] = np.arange(len(columns))

    irregular = np.delete(np.arange(len(words.bounds) - 1), regular.rows[~regular.in_doubt])
    extension = Extension(words, lines, printed, regular)
    found = extension.extents(irregular) if len(irregular) else []
    extents = np.array(
        [(*extent, doubt) for extent, doubt in found if extent.column < len(columns)], np.int64
    )
    column, first, begin, last, end, doubt = extents.reshape(-1, 6).T
    cells = words.spanning(lines, first, last, begin, end)
    remarks = Remark.SIDE_ASSUMED * (extension.is_assumed & (np.arange(len(cells)) == 0))
    cells = cells.assign(column=column, unplaced=cells["unplaced"] | (doubt > 0), remark=remarks)
    return words.assign(column=placed).replaced(placed != UNPLACED, cells)


def _with_hints(words: TokenArray, columns: Sequence[Column | None]) -> TokenArray:
    """Give the numbers of padded text the columns that they stand in."""
    is_full = np.diff(words.bounds) == len(columns)
    if is_full.all() or (words["column"] != UNPLACED).any():
        return words
    rows = np.flatnonzero(~is_full | (is_full.cumsum() <= _FULL_ROWS_READ))
    own = [np.arange(*words.bounds[row : row + 2]) for row in rows]
    count, found = columns_by_position(
        [[*zip(words["start"][at].tolist(), words.texts(at), strict=True)] for at in own]
    )
    numeric = [at for at, column in enumerate(columns) if column is None or not column.is_text]
    if not count or count != len(numeric):
        return words
    hints = words["column"].copy()
    hints[np.concatenate(own)] = np.append(numeric, UNPLACED)[np.concatenate(found)]
    return words.assign(column=hints)
