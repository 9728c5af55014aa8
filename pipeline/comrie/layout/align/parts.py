"""Where a cell is printed in parts, such as minutes and seconds, every row has several words a cell."""

from collections.abc import Sequence

import numpy as np

from comrie.layout.tokens import TokenArray
from comrie.model.column import Column
from comrie.notations import notation_for


def join_parts(words: TokenArray, lines: Sequence[str], columns: Sequence[Column | None]) -> TokenArray:
    """Join the parts of each cell in the rows that have every part, undamaged. The search does the rest."""
    widths = np.array([column.traits.words if column else 1 for column in columns])
    if (widths == 1).all():
        return words
    starts = words.bounds[:-1][np.diff(words.bounds) == widths.sum()]
    ends = starts[:, None] + widths.cumsum()
    cells = words.spanning(lines, (ends - widths).ravel(), ends.ravel() - 1)
    sound = ~cells["unplaced"].reshape(ends.shape).any(axis=1)
    for at, column in enumerate(columns):
        if column and widths[at] > 1:
            sound &= np.isfinite(
                notation_for(column).read_all(cells.texts(np.arange(at, len(cells), len(columns))))
            )
    return words.replaced(
        ~np.isin(words["row"], words["row"][starts[sound]]), cells.take(sound.repeat(len(columns)))
    )
