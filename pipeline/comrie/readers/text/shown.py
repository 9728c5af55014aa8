"""Displayed text that remembers which part of the source gave each character."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from comrie.model.source_map import SourceMap
from comrie.readers import display
from comrie.readers.text.characters import Characters


# Not frozen, which would make it twice as slow to create.
@dataclass(slots=True)
class Shown:
    """A line feed in `text` is a break that a person would see."""

    text: str
    begins: Sequence[int]
    ends: Sequence[int]

    @classmethod
    def of(cls, source: str) -> "Shown":
        return cls(source, range(len(source)), range(1, len(source) + 1))

    @classmethod
    def at(cls, text: str, begin: int, end: int | None = None) -> "Shown":
        """Text that stands for a span of the source as a whole."""
        return cls(text, [begin] * len(text), [begin if end is None else end] * len(text))

    @classmethod
    def join(cls, parts: Iterable["Shown"]) -> "Shown":
        filled = [part for part in parts if part.text]
        if len(filled) == 1:
            return filled[0]
        begins, ends = chain(*(part.begins for part in filled)), chain(*(part.ends for part in filled))
        return cls("".join(part.text for part in filled), list(begins), list(ends))

    def __getitem__(self, span: slice) -> "Shown":
        return Shown(self.text[span], self.begins[span], self.ends[span])

    def showing(self, text: str) -> "Shown":
        """Other text in the place of this."""
        if len(text) == len(self.text) == len(text.strip()):
            return Shown(text, self.begins, self.ends)
        return Shown.at(text, self.begins[0], self.ends[-1]) if self.text else self

    def unwrapped(self) -> "Shown":
        """With the source's own line ends and tabs as mere spaces."""
        return Shown(self.text.replace("\n", " ").replace("\t", " "), self.begins, self.ends)

    def shifted(self, shift: int) -> "Shown":
        return Shown(display.shifted(self.text, shift), self.begins, self.ends) if shift else self

    def sub(self, pattern: re.Pattern[str], replace: Callable[[re.Match[str]], "str | Shown"]) -> "Shown":
        parts, done = [], 0
        for match in pattern.finditer(self.text):
            new = replace(match)
            old = self[match.start() : match.end()]
            parts += [self[done : match.start()], old.showing(new) if isinstance(new, str) else new]
            done = match.end()
        return Shown.join([*parts, self[done:]]) if parts else self

    def as_cell(self) -> "Shown":
        """As `display.cell_text` gives it."""
        if (at := self.text.find(display.PICTURE)) >= 0:
            rest = self.sub(re.compile(display.PICTURE), lambda _: "")
            return rest.as_cell() if rest.text.strip() else self[at : at + 1]
        return self.sub(display.ODD_SPACE, display.cell_space)

    def covering(self, source: "Shown") -> "Shown":
        """The same text, whose `raw` takes in all of `source` unless that has several lines."""
        if not self.text or not source.text or "\n" in source.text:
            return self
        return Shown(self.text, [source.begins[0], *self.begins[1:]], [*self.ends[:-1], source.ends[-1]])


def source_map(source: Characters, shown: Characters, parts: Sequence[Shown]) -> SourceMap:
    """`parts` make up the shown text."""
    begins = np.fromiter(chain.from_iterable(part.begins for part in parts), np.int32)
    ends = np.fromiter(chain.from_iterable(part.ends for part in parts), np.int32)
    return SourceMap(source.lines, shown.line_begins, begins, ends)
