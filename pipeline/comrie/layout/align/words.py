"""A block's words as arrays, and the cells that are made of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from comrie.model.arrays import Ints, Mask


class Word(NamedTuple):
    text: str
    line: int
    start: int
    # The column that a box or the word's place in its line suggests, or UNPLACED.
    hint: int


class Piece(NamedTuple):
    """A cell: from character `begin` of word `first` up to character `end` of word `last`."""

    column: int
    first: int
    begin: int
    last: int
    end: int


@dataclass(frozen=True)
class Words:
    """`row` counts the rows that have words, from 0. Row r runs from word `bounds[r]` to `bounds[r + 1]`."""

    text: pa.Array
    line: Ints
    start: Ints
    hint: Ints
    row: Ints
    bounds: Ints

    @classmethod
    def of(cls, tokens: pd.DataFrame) -> "Words":
        line, start, hint, printed_row = (
            tokens[name].to_numpy(np.int64) for name in ("line", "start", "column", "row")
        )
        opens_row = np.append(True, printed_row[1:] != printed_row[:-1])
        text = pa.chunked_array(pa.array(tokens["text"], pa.large_string())).combine_chunks()
        bounds = np.append(np.flatnonzero(opens_row), len(tokens))
        return cls(text, line, start, hint, np.cumsum(opens_row) - 1, bounds)

    @property
    def row_count(self) -> int:
        return len(self.bounds) - 1

    def in_row(self, row: int) -> list[Word]:
        span = slice(self.bounds[row], self.bounds[row + 1])
        places = (self.line[span].tolist(), self.start[span].tolist(), self.hint[span].tolist())
        return list(map(Word, self.text[span].to_pylist(), *places))


def cut_cells(tokens: pd.DataFrame, lines: Sequence[str], kept: Mask, pieces: Ints) -> pd.DataFrame:
    """The kept tokens, and a token for each row of `pieces` (the fields of a Piece), in reading order."""
    cells = tokens if kept.all() else tokens[kept]
    if not len(pieces):
        return cells.reset_index(drop=True)
    _, first, *_ = pieces.T
    order = np.argsort(np.append(np.flatnonzero(kept), first), kind="stable")
    return pd.concat([cells, _remade(tokens, lines, pieces)]).iloc[order].reset_index(drop=True)


def _remade(tokens: pd.DataFrame, lines: Sequence[str], pieces: Ints) -> pd.DataFrame:
    column, first, begin, last, end = pieces.T
    starts = tokens["start"].to_numpy()
    made = tokens.iloc[first].assign(column=column, start=starts[first] + begin)
    places = zip(made["line"], made["start"], starts[last] + end, strict=True)
    made["text"] = pd.array([lines[line - 1][at:stop] for line, at, stop in places], tokens["text"].dtype)
    return _with_boxes(made, tokens, pieces) if "left" in tokens else made


def _with_boxes(made: pd.DataFrame, tokens: pd.DataFrame, pieces: Ints) -> pd.DataFrame:
    """A joined cell takes the union of its words' boxes and their lowest confidence; a cut one, its share."""
    _, first, begin, last, end = pieces.T
    left, right = (tokens[name].to_numpy(float, na_value=np.nan) for name in ("left", "right"))
    glyph_width = (right - left) / tokens["text"].str.len().to_numpy()
    boxes = {
        "left": np.round(left[first] + begin * glyph_width[first]),
        "right": np.round(left[last] + end * glyph_width[last]),
    }
    for name, combine in (("top", np.fmin), ("bottom", np.fmax), ("ocr_confidence", np.fmin)):
        known = tokens[name].to_numpy(float, na_value=np.nan)
        boxes[name] = np.array(
            [combine.reduce(known[at : to + 1]) for at, to in zip(first, last, strict=True)]
        )
    return made.assign(**boxes).astype({name: tokens[name].dtype for name in boxes})
