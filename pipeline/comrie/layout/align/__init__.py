"""Which word is which column, in text that has only spaces between its cells."""

from collections.abc import Sequence

import pandas as pd

from comrie.model.column import Column


def align_words(tokens: pd.DataFrame, lines: Sequence[str], columns: Sequence[Column | None]) -> pd.DataFrame:
    """The words of one block as cells, with `column` set. None is a printed column that no field uses."""
    crowded = tokens.groupby("row")["row"].transform("size") > len(columns)
    words = tokens[~crowded | tokens["text"].str.contains("[0-9]")]
    words = words.assign(column=words.groupby("row").cumcount())
    return words[words["column"] < len(columns)].reset_index(drop=True)
