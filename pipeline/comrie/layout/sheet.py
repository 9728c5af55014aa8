"""Tokens in a rectangle: what every step of the layout takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from comrie.model.arrays import Ints, Mask
from comrie.model.document import SCAN_COLUMNS

NO_TOKEN = -1
NO_LOT = 0


@dataclass(frozen=True)
class Sheet:
    """`places[row, column]` is a position in `tokens`, which has text, line, start, unplaced and lot.

    Unplaced tokens with one `lot` hold, in order, too few values for their rows.
    `rows` numbers the printed row of each row. Rows that OCR merged into one line share a number.
    """

    tokens: pd.DataFrame
    places: Ints
    rows: Ints

    @property
    def width(self) -> int:
        return int(self.places.shape[1])

    @cached_property
    def lengths(self) -> Ints:
        """The length of each token's text, and a 0 at the end for NO_TOKEN."""
        return np.append(self.tokens["text"].str.len().to_numpy(np.int64), 0)

    @cached_property
    def filled(self) -> Mask:
        """Where something was printed."""
        unplaced = np.append(self.tokens["unplaced"].to_numpy(), False)
        return ((self.lengths > 0) | unplaced)[self.places]

    def matches(self, pattern: str, columns: Sequence[int]) -> Mask:
        """Which cells of these columns hold an RE2 pattern. The sheet must be padded."""
        places = self.places[:, columns]
        found = pc.match_substring_regex(pa.array(self.tokens["text"]).take(places.ravel()), pattern)
        return np.asarray(found, bool).reshape(places.shape)

    def texts(self, places: Ints) -> list[str]:
        return list(self.tokens["text"].array.take(places, allow_fill=True, fill_value="").tolist())

    def with_tokens(self, added: pd.DataFrame, where: Mask) -> Self:
        """The sheet with new tokens in these places, in reading order."""
        places = self.places.copy()
        places[where] = len(self.tokens) + np.arange(len(added))
        return replace(self, tokens=pd.concat([self.tokens, added], ignore_index=True), places=places)

    def take_rows(self, rows: Ints | Mask) -> Self:
        return replace(self, places=self.places[rows], rows=self.rows[rows])


def kept_columns(tokens: pd.DataFrame) -> pd.DataFrame:
    """What a cell keeps of a document's token."""
    names = ["text", "line", "start", *(name for name in SCAN_COLUMNS if name in tokens)]
    return tokens[names].assign(unplaced=False, lot=NO_LOT).reset_index(drop=True)


def from_tokens(tokens: pd.DataFrame, least_width: int = 1) -> Sheet:
    """The sheet of tokens that know their row and column."""
    row_of, rows = pd.factorize(tokens["row"].to_numpy(np.int64), sort=True)
    column_of = tokens["column"].to_numpy(np.int64)
    places = np.full((len(rows), max(column_of.max(initial=0) + 1, least_width)), NO_TOKEN)
    places[row_of, column_of] = np.arange(len(tokens))
    kept = kept_columns(tokens)
    if (places != NO_TOKEN).sum() < len(tokens):
        # A cell that runs over several lines has no one `raw`, and a part must not pass for the whole.
        printed = np.flatnonzero((kept["text"] != "").to_numpy())
        place = row_of[printed] * places.shape[1] + column_of[printed]
        distinct, first, count = np.unique(place, return_index=True, return_counts=True)
        places.flat[distinct] = printed[first]
        kept.loc[printed[first[count > 1]], "unplaced"] = True
    return Sheet(kept, places, rows)


def pad(sheet: Sheet) -> Sheet:
    """Put an empty token wherever there is none, just after its neighbour in the row."""
    missing = sheet.places == NO_TOKEN
    if not missing.any():
        return sheet
    present = np.where(missing, missing.argmin(axis=1)[:, None], np.arange(sheet.width))
    beside = np.take_along_axis(sheet.places, np.maximum.accumulate(present, axis=1), axis=1)[missing]
    added = sheet.tokens.take(beside)
    added = added.assign(text="", start=added["start"] + sheet.lengths[beside], unplaced=False, lot=NO_LOT)
    if "left" in added:
        # The box where the cell would stand, so that its crop shows what OCR missed.
        for edge in ("left", "right"):
            edges = pd.DataFrame(np.where(missing, np.nan, sheet.tokens[edge].to_numpy()[sheet.places]))
            usual = pd.Series(edges.median().to_numpy()[np.nonzero(missing)[1]], added.index)
            added[edge] = np.where(usual.isna(), added[edge], usual).astype(added[edge].dtype)
        added["ocr_confidence"] = np.nan
    return sheet.with_tokens(added, missing)


def joined(sheet: Sheet, lines: Sequence[str], firsts: Ints, lasts: Ints) -> pd.DataFrame:
    """Tokens that each run from one token to another, with whatever stands between them."""
    first, last = sheet.tokens.take(firsts), sheet.tokens.take(lasts)
    # Text on two lines cannot be one `raw`, and its first part alone must not pass for the cell.
    broken = first["line"].to_numpy() != last["line"].to_numpy()
    stops = (sheet.tokens["start"].to_numpy() + sheet.lengths[:-1])[np.where(broken, firsts, lasts)]
    spans = zip(first["line"].tolist(), first["start"].tolist(), stops.tolist(), strict=True)
    texts = pd.array([lines[line - 1][start:stop] for line, start, stop in spans], dtype="str")
    result = first.assign(text=texts, unplaced=first["unplaced"].to_numpy() | broken)
    if "right" in result:
        result["right"] = last["right"].to_numpy()
    return result.reset_index(drop=True)


def select(sheet: Sheet, lines: Sequence[str], spans: Sequence[tuple[int, int]]) -> Sheet:
    """A column for each span of printed columns, from 1; the cells within a span become one."""
    result = replace(sheet, places=sheet.places[:, [first - 1 for first, _ in spans]])
    for column, (first, last) in enumerate(spans):
        if first == last:
            continue
        filled = sheet.filled[:, first - 1 : last]
        where = np.zeros(result.places.shape, bool)
        where[:, column] = filled.any(axis=1)
        rows = np.flatnonzero(where[:, column])
        firsts = sheet.places[rows, first - 1 + filled[rows].argmax(axis=1)]
        lasts = sheet.places[rows, last - 1 - filled[rows, ::-1].argmax(axis=1)]
        result = result.with_tokens(joined(sheet, lines, firsts, lasts), where)
    return result
