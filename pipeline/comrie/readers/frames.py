"""A pandas DataFrame as a document, whether it holds a table's texts or its parsed values."""

import re
from decimal import Decimal
from itertools import groupby

import numpy as np
import pandas as pd

from comrie import limits
from comrie.model.document import Document
from comrie.readers.base import check_tokens
from comrie.readers.display import cell_text
from comrie.readers.text.grids import GridWriter, Merge

_MADE_UP_LABEL = re.compile(r"Unnamed: \d+(?:_level_\d+)?")
# A column is taken to be printed with the most decimals that this share of its floats have.
_SHARE_WITH_ALL_DECIMALS = 0.25
_SIGNIFICANT_DIGITS = 15
_LONGEST_PLAIN_NUMBER = 21


def read_frame(frame: pd.DataFrame, source: str) -> Document:
    """The lines are the rows of headings and then the frame's rows, with tabs between the cells."""
    with limits.naming(source):
        limits.COLUMNS.check(frame.shape[1])
        limits.CELLS.check(frame.size)
        levels = [] if _is_numbering(frame.index) else range(frame.index.nlevels)
        columns = [pd.Series(frame.index.get_level_values(level)) for level in levels]
        columns += [column for _, column in frame.items()]
        headings, merges = _headings(frame.columns, [frame.index.names[level] for level in levels])
        writer = GridWriter()
        writer.add_table([*headings, *zip(*map(_texts, columns), strict=True)], merges, range(len(headings)))
        lines, tokens, _ = writer.content()
        check_tokens(tokens)
        return Document(source, lines, tokens, "dataframe")


def _is_numbering(labels: pd.Index) -> bool:
    """Whether the labels only count from the start, as pandas does, though some may have been dropped."""
    if labels.nlevels > 1 or labels.name is not None:
        return False
    texts = [str(label) for label in labels]
    if not all(text.isdecimal() for text in texts):
        return False
    numbers = [int(text) for text in texts]
    return not numbers or (
        min(numbers) <= len(numbers) and (len(numbers) == 1 or 1 in np.diff(sorted(numbers)))
    )


def _headings(labels: pd.Index, index_names: list[object]) -> tuple[list[list[str]], list[Merge]]:
    """pandas repeats a heading over all the columns and rows that it spans."""
    # Figures are headings, such as the hours 1 to 24, unless they count from 0.
    if _is_numbering(labels) and (labels.empty or str(labels[0]) == "0"):
        return [], []
    depth = labels.nlevels
    paths = [(_label(name),) * depth for name in index_names]
    paths += [tuple(map(_label, label if depth > 1 else [label])) for label in labels]
    rows, merges = [[""] * len(paths) for _ in range(depth)], []
    for level in range(depth):
        column = 0
        for path, alike in groupby(path[: level + 1] for path in paths):
            span = len(list(alike))
            if path[-1] and path[-2:-1] != path[-1:]:
                rows[level][column] = path[-1]
                merges += [(level, column, span)] * (span > 1)
            column += span
    return rows, merges


def _label(label: object) -> str:
    text = _text(label, 0)
    return "" if _MADE_UP_LABEL.fullmatch(text) else text


def _texts(column: pd.Series) -> list[str]:
    """A float has lost its trailing zeros, so they are put back. Nothing is rounded."""
    values = list(column.array)
    floats = [value for value in values if isinstance(value, float | np.floating) and np.isfinite(value)]
    counts = [max(-int(_decimal(value).as_tuple().exponent), 0) for value in floats]
    counts = [count for count in counts if count < _LONGEST_PLAIN_NUMBER]
    decimals = int(np.quantile(counts, 1 - _SHARE_WITH_ALL_DECIMALS, method="higher")) if counts else 0
    return [_text(value, decimals) for value in values]


def _decimal(value: float | np.floating) -> Decimal:
    # Through its text, so that a 32-bit float keeps its own shortest digits.
    return Decimal(f"{float(str(value)):.{_SIGNIFICANT_DIGITS}g}").normalize()


def _text(value: object, decimals: int) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and np.isfinite(value):
        number = _decimal(value)
        plain = f"{number:z.{max(decimals, -int(number.as_tuple().exponent))}f}"
        return plain if len(plain) <= _LONGEST_PLAIN_NUMBER else f"{number:E}"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return value.date().isoformat()
    if isinstance(value, pd.Timedelta):
        return str(value).removeprefix("0 days ")
    return cell_text(str(value).encode(errors="replace").decode())
