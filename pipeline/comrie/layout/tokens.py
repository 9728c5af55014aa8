"""A document's tokens as plain arrays: a DataFrame costs too much a call for many small tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from comrie.model.arrays import Ints, Mask
from comrie.model.document import SCAN_COLUMNS

NO_BATCH = 0
# For RE2, which takes milliseconds to compile `\pL`, and compiles a pattern at every call.
LETTER = r"[A-Za-zÀ-ÖØ-öø-\x{1FFF}\x{3040}-\x{D7FF}]"
# An offset in the file is its line times this, plus its start.
LINE = 1 << 32


class Remark(IntEnum):
    SIDE_ASSUMED = 1
    NAME_CUT = 2
    NAMES_MERGED = 3


@dataclass(frozen=True)
class TokenArray:
    """`arrays` has line, start, row, column and a scan's columns as in a Document, and three more.

    unplaced  nothing says that the text belongs where it was put
    batch     unplaced tokens with one number hold, in order, too few values for their cells
    remark    a Remark that a finding is to make on it, or 0
    """

    text: pa.Array
    arrays: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "TokenArray":
        text = pa.array(frame["text"], pa.large_string())
        names = [name for name in ("line", "start", "row", "column", *SCAN_COLUMNS) if name in frame]
        arrays = {name: frame[name].to_numpy() for name in names}
        whole = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
        return cls(whole, arrays).assign(unplaced=False, batch=NO_BATCH, remark=0)

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def __add__(self, other: "TokenArray") -> "TokenArray":
        arrays = {name: np.concatenate([own, other[name]]) for name, own in self.arrays.items()}
        return TokenArray(pa.concat_arrays([self.text, other.text]), arrays)

    def take(self, at: Ints | Mask) -> "TokenArray":
        at = np.flatnonzero(at) if at.dtype == bool else at
        return TokenArray(self.text.take(at), {name: array[at] for name, array in self.arrays.items()})

    def assign(self, text: Sequence[str] | None = None, **arrays: Any) -> "TokenArray":
        added = {name: np.broadcast_to(array, len(self)) for name, array in arrays.items()}
        return TokenArray(
            self.text if text is None else pa.array(text, self.text.type), {**self.arrays, **added}
        )

    @cached_property
    def lengths(self) -> Ints:
        return np.asarray(pc.utf8_length(self.text), np.int64)

    @property
    def offsets(self) -> Ints:
        return self["line"] * LINE + self["start"]

    @cached_property
    def bounds(self) -> Ints:
        """Counting only the rows that have tokens, row r runs from token `bounds[r]` to `bounds[r + 1]`."""
        return np.flatnonzero(np.diff(self["row"], prepend=-1, append=-1))

    def texts(self, at: Ints) -> list[str]:
        return list(self.text.take(at).to_pylist())

    def matches(self, pattern: str, at: Ints) -> Mask:
        """Which of these tokens hold an RE2 pattern, in the shape of `at`."""
        if not at.size:
            return np.zeros(at.shape, bool)
        return np.asarray(pc.match_substring_regex(self.text.take(at.ravel()), pattern)).reshape(at.shape)

    def spanning(
        self, lines: Sequence[str], first: Ints, last: Ints, begin: Any = 0, end: Any = None
    ) -> "TokenArray":
        """New tokens, each from character `begin` of one token up to character `end` of another."""
        made, end = self.take(first), self.lengths[last] if end is None else end
        starts, stops = made["start"] + begin, self["start"][last] + end
        # Text on two lines cannot be one `raw`, and its first part alone must not pass for the cell.
        broken = made["line"] != self["line"][last]
        stops[broken] = (made["start"] + made.lengths)[broken]
        spans = zip(made["line"].tolist(), starts.tolist(), stops.tolist(), strict=True)
        texts = [lines[line - 1][start:stop] for line, start, stop in spans]
        made = made.assign(texts, start=starts, unplaced=made["unplaced"] | broken)
        if "left" not in self.arrays:
            return made
        left, glyph = self["left"], (self["right"] - self["left"]) / np.maximum(self.lengths, 1)
        return made.assign(
            left=np.rint(left[first] + begin * glyph[first]).astype(left.dtype),
            right=np.rint(left[last] + end * glyph[last]).astype(left.dtype),
            top=np.minimum(made["top"], self["top"][last]),
            bottom=np.maximum(made["bottom"], self["bottom"][last]),
            ocr_confidence=np.fmin(made["ocr_confidence"], self["ocr_confidence"][last]),
        )

    def replaced(self, kept: Mask, added: "TokenArray") -> "TokenArray":
        """The kept tokens and the added ones, in reading order."""
        both = self.take(kept) + added
        return both.take(np.lexsort((both.offsets, both["row"]))) if len(added) else both
