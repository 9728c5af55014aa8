"""From text as it is displayed back to the markup that it was rendered from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from comrie.model.arrays import Ints


@dataclass(frozen=True)
class SourceMap:
    """Offsets count characters from the start of a text, with one for each line end."""

    source_lines: Sequence[str]
    shown_line_begins: Ints
    # For each displayed character, the span of the source that gives it.
    begins: NDArray[np.int32]
    ends: NDArray[np.int32]

    @cached_property
    def _line_ends(self) -> Ints:
        return np.cumsum([len(line) + 1 for line in self.source_lines]) - 1

    def locate(self, lines: Ints, starts: Ints, texts: Sequence[str]) -> tuple[Ints, Ints, list[str]]:
        """The line, start and text in the source of each displayed text.

        A text that comes from several lines is given the part on the line that supplies most of it.
        """
        lengths = np.array([len(text) for text in texts], np.int64)
        first = self.shown_line_begins[lines - 1] + starts
        begin = self.begins[first].astype(np.int64)
        end = np.where(lengths > 0, self.ends[first + lengths - 1], begin)
        line = np.searchsorted(self._line_ends, begin)
        for at in np.flatnonzero((end > self._line_ends[line]) | (end < begin)).tolist():
            own = first[at] + np.flatnonzero([not letter.isspace() for letter in texts[at]])
            own_lines = np.searchsorted(self._line_ends, self.begins[own])
            line[at] = own_lines.min() + np.bincount(own_lines - own_lines.min()).argmax()
            own = own[own_lines == line[at]]
            begin[at], end[at] = self.begins[own].min(), self.ends[own].max()
        origin = np.append(0, self._line_ends + 1)[line]
        spans = zip(line.tolist(), (begin - origin).tolist(), (end - origin).tolist(), strict=True)
        return line + 1, begin - origin, [self.source_lines[n][a:b].rstrip() for n, a, b in spans]
