"""Words that are plainly one cell are joined first, so that more rows have a word for each column."""

from collections.abc import Sequence

import numpy as np

from comrie.layout.tokens import LETTER, TokenArray
from comrie.model.arrays import Ints, Mask
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.marks import CURRENCY

# OCR makes `ATT` or `lll` of a number, but hardly these.
NAME_WORD = rf"^[^0-9]*(?:{LETTER}[a-zß-ÿа-я]{{3}}|[A-Z]{{5}}|[A-Z][a-km-su-z]{{2}})[^0-9]*$"
_LEADER = r"^[.·…]$"


def join_words(words: TokenArray, lines: Sequence[str], columns: Sequence[Column | None]) -> TokenArray:
    if columns[0] and columns[0].traits.is_name:
        words = _join_labels(words, lines, columns)
    if any(column and getattr(column.traits.options, "currency", ()) for column in columns):
        words = _join_currency(words, lines)
    return _join_parts(words, lines, columns)


def _join_labels(words: TokenArray, lines: Sequence[str], columns: Sequence[Column | None]) -> TokenArray:
    """A row's label runs at least to its last name before any digit. Its leader dots are dropped."""
    every, starts = np.arange(len(words)), words.bounds[:-1]
    row_start = starts.repeat(np.diff(words.bounds))
    digits = words.matches("[0-9]", every).cumsum()
    is_early = (digits == digits[row_start]) & (words["line"] == words["line"][row_start])
    is_early &= words["column"] == words["column"][row_start]
    is_name, is_leader = np.zeros((2, len(words)), bool)
    is_name[is_early], is_leader[is_early] = (words.matches(p, every[is_early]) for p in (NAME_WORD, _LEADER))
    # With other columns of words, only the search can say where the label ends.
    is_name &= all(column and not column.is_text for column in columns[1:])
    lasts = np.maximum.reduceat(np.where(is_name, every, row_start), starts)
    is_leader &= np.roll(is_leader, 1) | np.roll(is_leader, -1)
    return _joined(words, lines, starts[lasts > starts], lasts[lasts > starts], is_leader)


def _join_currency(words: TokenArray, lines: Sequence[str]) -> TokenArray:
    """A sign goes with the amount after it, or else with the one before it."""
    texts, ends = words.text.to_pylist(), set((words.bounds[1:] - 1).tolist())
    signs = [at for at, text in enumerate(texts) if CURRENCY.fullmatch(text)]
    firsts = np.array(signs, np.int64) - (sum(at in ends for at in signs) > len(ends) / 4)
    firsts = firsts[(firsts >= 0) & ~np.isin(firsts, list(ends)) & ~np.isin(firsts, firsts + 1)]
    return _joined(words, lines, firsts, firsts + 1)


def _join_parts(words: TokenArray, lines: Sequence[str], columns: Sequence[Column | None]) -> TokenArray:
    """Cells such as minutes and seconds, in the rows that have every part undamaged."""
    widths = np.array([column.traits.words if column else 1 for column in columns])
    if (widths == 1).all():
        return words
    ends = words.bounds[:-1][np.diff(words.bounds) == widths.sum(), None] + widths.cumsum()
    firsts, lasts = (ends - widths)[:, widths > 1], ends[:, widths > 1] - 1
    sound = words["line"][ends[:, -1] - 1] == words["line"][ends[:, 0] - widths[0]]
    for at, column in enumerate(column for column in columns if column and column.traits.words > 1):
        cells = words.spanning(lines, firsts[:, at], lasts[:, at])
        sound &= np.isfinite(notation_for(column).read_all(cells.text.to_pylist()))
    return _joined(words, lines, firsts[sound].ravel(), lasts[sound].ravel())


def _joined(
    words: TokenArray, lines: Sequence[str], firsts: Ints, lasts: Ints, dropped: Mask | bool = False
) -> TokenArray:
    depth = np.bincount(firsts, minlength=len(words) + 1) - np.bincount(lasts + 1, minlength=len(words) + 1)
    kept = (depth.cumsum()[:-1] == 0) & np.logical_not(dropped)
    return words if kept.all() else words.replaced(kept, words.spanning(lines, firsts, lasts))
