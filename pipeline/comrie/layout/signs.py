"""Currency signs, parentheses and per cent signs that stand in a cell of their own."""

import numpy as np
import pandas as pd

from comrie.layout.tokens import LINE, TokenArray
from comrie.model.labels import PANDAS_EMPTY, SIGN_AFTER, SIGN_BEFORE
from comrie.model.layout import Block
from comrie.model.texts import text_column

# By an amount's offset in the file, the signs before it and after it.
Signs = dict[int, tuple[str, str]]


def without_signs(tokens: TokenArray, block: Block, signs: Signs) -> TokenArray:
    """Move the signs within each span of printed columns to `signs`, so that its amount is its only text."""
    emptied = np.zeros(len(tokens), bool)
    for first, last in {span for panel in block.spans() for span in panel if span[0] < span[1]}:
        at = np.flatnonzero(
            (tokens["column"] >= first - 1) & (tokens["column"] < last) & (tokens.lengths > 0)
        )
        is_sign = tokens.matches(f"^(?:{SIGN_BEFORE}|{SIGN_AFTER})$", at)
        if not is_sign.any():
            continue
        is_empty = tokens.matches(f"^(?:{PANDAS_EMPTY})$", at)
        emptied[at[is_sign | is_empty]] = True
        amounts = {tokens["row"][each]: each for each in at[~is_sign & ~is_empty].tolist()}
        for sign, text in zip(at[is_sign].tolist(), tokens.texts(at[is_sign]), strict=True):
            if (amount := amounts.get(tokens["row"][sign])) is not None:
                offset = int(tokens["line"][amount] * LINE + tokens["start"][amount])
                before, after = signs.get(offset, ("", ""))
                signs[offset] = (before + text, after) if sign < amount else (before, after + text)
    if not emptied.any():
        return tokens
    return tokens.assign(np.where(emptied, "", np.array(tokens.text.to_pylist(), object)).tolist())


def with_signs(cells: pd.DataFrame, signs: Signs) -> pd.DataFrame:
    """The cells, each to be read with its signs."""
    if not signs:
        return cells
    offsets = (cells["line"] * LINE + cells["start"]).tolist()
    shown = [
        text and text.join(signs.get(at, ("", ""))) for at, text in zip(offsets, cells["shown"], strict=True)
    ]
    return cells.assign(shown=text_column(shown))
