"""A text as an array of characters, from which tokens are cut without a loop."""

import copy
import re
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from comrie import limits
from comrie.model.arrays import Ints, Mask
from comrie.model.document import UNPLACED, Tokens

_IDEOGRAPHIC_SPACE = 0x3000
# The last entry answers for every character above the highest space.
_IS_SPACE = np.array([chr(code).isspace() for code in range(_IDEOGRAPHIC_SPACE + 2)])
_UTF8_WIDTH_STEPS = (0x80, 0x800, 0x10000)


class Characters:
    """Offsets count characters from the start of `text`; a span is `begin` up to but not including `end`."""

    def __init__(self, text: str) -> None:
        # A form feed ends no line.
        self.text = re.sub(r"\r\n?", "\n", text).removesuffix("\n") + "\n"
        limits.LINES.check(self.text.count("\n"))
        if self.text.isascii():
            self.codes = np.frombuffer(self.text.encode("ascii"), np.uint8)
        else:
            self.codes = np.frombuffer(self.text.encode("utf-32-le"), np.uint32)
        self._shown_codes = self.codes
        self.line_ends = self.find("\n")
        self.line_begins = np.append(0, self.line_ends[:-1] + 1)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")[:-1]

    @cached_property
    def is_space(self) -> Mask:
        return self._look_up(_IS_SPACE)

    @cached_property
    def words(self) -> tuple[Ints, Ints]:
        """The span of each run of characters between spaces."""
        is_edge = np.diff(self.is_space, prepend=True)
        limits.CELLS.check(np.count_nonzero(is_edge) / 2)
        edges = np.flatnonzero(is_edge)
        return edges[0::2].copy(), edges[1::2].copy()

    def matches(self, characters: str) -> Mask:
        """Whether each character is one of these."""
        table = np.zeros(max(map(ord, characters)) + 2, bool)
        table[[ord(character) for character in characters]] = True
        return self._shown_codes == ord(characters) if len(characters) == 1 else self._look_up(table)

    def find(self, characters: str) -> Ints:
        """The offsets at which any of these characters stands."""
        found = self.matches(characters)
        limits.CELLS.check(int(found.sum()))
        return np.flatnonzero(found)

    def hiding(self, hidden: Mask) -> Self:
        """The same text, in which these characters count as spaces."""
        veiled = copy.copy(self)
        veiled._shown_codes = np.where(hidden & ~self.matches("\n"), ord(" "), self._shown_codes)
        for stale in ("is_space", "words"):
            veiled.__dict__.pop(stale, None)
        return veiled

    def within(self, begin: ArrayLike, end: ArrayLike) -> Mask:
        """Whether each character lies in one of these spans, which do not overlap."""
        steps = np.zeros(len(self.codes) + 1, np.int8)
        np.add.at(steps, np.asarray(begin, np.int64), 1)
        np.add.at(steps, np.asarray(end, np.int64), -1)
        return steps.cumsum(dtype=np.int8)[:-1] > 0

    def _look_up(self, table: Mask) -> Mask:
        """Each character's entry in a table whose last entry answers for all higher codes."""
        if self.codes.dtype == np.uint8:
            return np.pad(table, (0, 256), "edge")[self._shown_codes]
        return table[np.minimum(self._shown_codes, len(table) - 1)]

    def line_of(self, offsets: Ints) -> Ints:
        """The line, from 0, of each offset."""
        return np.searchsorted(self.line_ends, offsets)

    def count_by_line(self, offsets: Ints) -> Ints:
        """How many of these rising offsets fall in each line."""
        return np.diff(np.searchsorted(offsets, self.line_ends, side="right"), prepend=0)

    def trim(self, begin: Ints, end: Ints) -> tuple[Ints, Ints]:
        """The spans without surrounding space; one that holds nothing else becomes empty where it begins."""
        padded = np.flatnonzero((end > begin) & (self.is_space[begin] | self.is_space[end - 1]))
        if not len(padded):
            return begin, end
        word_begins, word_ends = self.words
        left, right = begin[padded], end[padded]
        first = np.append(word_begins, len(self.codes))[np.searchsorted(word_ends, left, side="right")]
        last = np.append(0, word_ends)[np.searchsorted(word_begins, right)]
        first, last = np.maximum(first, left), np.minimum(last, right)
        begin, end = begin.copy(), end.copy()
        begin[padded] = np.where(first < last, first, left)
        end[padded] = np.where(first < last, last, left)
        return begin, end

    def tokens(
        self,
        begin: Ints,
        end: Ints,
        *,
        column: ArrayLike = UNPLACED,
        span: ArrayLike = 1,
        block: ArrayLike = UNPLACED,
        row: ArrayLike | None = None,
        heading: ArrayLike = False,
    ) -> Tokens:
        """A token for each span. Spans rise and do not overlap."""
        import pandas as pd

        limits.CELLS.check(len(begin))
        line = self.line_of(begin)
        numbers = {
            "line": line + 1,
            "start": begin - self.line_begins[line],
            "block": block,
            "row": line + 1 if row is None else row,
            "column": column,
            "span": span,
        }
        columns = {name: np.full(len(begin), values, np.int64) for name, values in numbers.items()}
        columns["heading"] = np.full(len(begin), heading, bool)
        return pd.DataFrame({"text": pd.array(self._cut(begin, end), dtype="str"), **columns}, copy=False)

    def _cut(self, begin: Ints, end: Ints) -> Any:
        import pyarrow as pa

        # Arrow sees the whole text as spans and gaps in turn, and every second string is wanted.
        offsets = np.append(0, np.column_stack([begin, end]).ravel()).astype(np.int64, copy=False)
        if self.codes.dtype != np.uint8:
            wide = np.flatnonzero(self.codes >= _UTF8_WIDTH_STEPS[0])
            extra_bytes = np.searchsorted(_UTF8_WIDTH_STEPS, self.codes[wide], side="right")
            offsets += np.append(0, extra_bytes.cumsum())[np.searchsorted(wide, offsets)]
        pieces = pa.LargeStringArray.from_buffers(
            len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(self.text.encode())
        )
        return pieces.take(np.arange(1, len(pieces), 2))


def cells_between(characters: Characters, stops: Ints) -> tuple[Ints, Ints, Ints]:
    """The untrimmed span and the column of each cell, given the delimiter or line end that closes each."""
    line = characters.line_of(stops)
    opens_line = np.diff(line, prepend=-1) != 0
    begin = np.where(opens_line, characters.line_begins[line], np.append(0, stops[:-1] + 1)[: len(stops)])
    return begin, stops, rank_in_group(opens_line)


def rank_in_group(opens_group: Mask) -> Ints:
    """Count from 0, starting again at each entry that opens a group."""
    position = np.arange(len(opens_group))
    return position - np.maximum.accumulate(np.where(opens_group, position, 0))


def in_reading_order(*parts: Tokens) -> Tokens:
    """One frame from frames of tokens that are each in order and share no row."""
    import pandas as pd

    filled = [part for part in parts if len(part)] or [parts[0]]
    if len(filled) == 1:
        return filled[0].reset_index(drop=True)
    return pd.concat(filled).sort_values("row", kind="stable", ignore_index=True)
