"""Tokens in rows and columns: what every step of the layout takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from comrie.layout.tokens import NO_BATCH, TokenArray
from comrie.model.arrays import Ints, Mask

NO_TOKEN = -1


@dataclass(frozen=True)
class Grid:
    """`places[row, column]` is a position in `tokens`; only before `pad` may it be NO_TOKEN.

    `rows` numbers the printed row of each row. Rows that OCR merged into one line share a number.
    """

    tokens: TokenArray
    places: Ints
    rows: Ints

    @property
    def width(self) -> int:
        return int(self.places.shape[1])

    @cached_property
    def filled(self) -> Mask:
        """Where something was printed."""
        return np.asarray(((self.tokens.lengths > 0) | self.tokens["unplaced"])[self.places])

    def matches(self, pattern: str, columns: Sequence[int]) -> Mask:
        return self.tokens.matches(pattern, self.places[:, columns])

    def texts(self, rows: int | slice | Ints, columns: int | slice | Ints = slice(None)) -> list[str]:
        return self.tokens.texts(self.places[rows, columns])

    def with_tokens(self, added: TokenArray, where: Mask) -> Self:
        """The grid with new tokens in these places, in reading order."""
        places = self.places.copy()
        places[where] = len(self.tokens) + np.arange(len(added))
        return replace(self, tokens=self.tokens + added, places=places)

    def assign(self, where: Mask, **arrays: object) -> Self:
        """The grid with the tokens in these places changed."""
        if not where.any():
            return self
        return self.with_tokens(self.tokens.take(self.places[where]).assign(None, **arrays), where)


def from_tokens(tokens: TokenArray, least_width: int = 1) -> Grid:
    """The grid of tokens that know their row and column."""
    rows, row_of = np.unique(tokens["row"], return_inverse=True)
    places = np.full((len(rows), max(tokens["column"].max(initial=0) + 1, least_width)), NO_TOKEN)
    places[row_of, tokens["column"]] = np.arange(len(tokens))
    if (places != NO_TOKEN).sum() < len(tokens):
        # A cell that runs over several lines has no one `raw`, and a part must not pass for the whole.
        printed = np.flatnonzero(tokens.lengths)
        place = row_of[printed] * places.shape[1] + tokens["column"][printed]
        distinct, first, count = np.unique(place, return_index=True, return_counts=True)
        places.flat[distinct] = printed[first]
        tokens = tokens.assign(
            unplaced=tokens["unplaced"] | np.isin(np.arange(len(tokens)), printed[first[count > 1]])
        )
    return Grid(tokens, places, rows)


def pad(grid: Grid) -> Grid:
    """Put an empty token wherever there is none, just after its neighbour in the row."""
    missing = grid.places == NO_TOKEN
    if not missing.any():
        return grid
    present = np.where(missing, missing.argmin(axis=1)[:, None], np.arange(grid.width))
    beside = np.take_along_axis(grid.places, np.maximum.accumulate(present, axis=1), axis=1)[missing]
    added = grid.tokens.take(beside)
    added = added.assign(
        [""] * len(added), start=added["start"] + added.lengths, unplaced=False, batch=NO_BATCH, remark=0
    )
    # The box where the cell would stand, so that its crop shows what OCR missed.
    for edge in ("left", "right") if "left" in added.arrays else ():
        usual = np.ma.median(np.ma.array(grid.tokens[edge][grid.places], mask=missing), axis=0)
        usual = usual[np.nonzero(missing)[1]]
        edges = np.where(np.ma.getmaskarray(usual), added[edge], usual).astype(np.int64)
        added = added.assign(None, **{edge: edges, "ocr_confidence": np.nan})
    return grid.with_tokens(added, missing)


def select(grid: Grid, lines: Sequence[str], spans: Sequence[tuple[int, int]]) -> Grid:
    """A column for each span of printed columns, from 1; the cells within a span become one."""
    result = replace(grid, places=grid.places[:, [first - 1 for first, _ in spans]])
    for column, (first, last) in enumerate(spans):
        if first == last:
            continue
        filled = grid.filled[:, first - 1 : last]
        where = np.outer(filled.any(axis=1), np.arange(len(spans)) == column)
        rows = np.flatnonzero(where[:, column])
        firsts = grid.places[rows, first - 1 + filled[rows].argmax(axis=1)]
        lasts = grid.places[rows, last - 1 - filled[rows, ::-1].argmax(axis=1)]
        result = result.with_tokens(grid.tokens.spanning(lines, firsts, lasts), where)
    return result
