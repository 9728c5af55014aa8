"""What each printed row of a document is made of, counted for all rows at once."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.document import UNPLACED, Document
from comrie.model.labels import PANDAS_EMPTY, YEAR
from comrie.notations.marks import plain

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,18}(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_SEXAGESIMAL_MARK = re.compile("[:°′] ?")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_MOST_NAME_WORDS, _LEAST_INDENT = 6, 6
_QUANTITY = r"^[-($£€ ]*[0-9][-–0-9.,) ]*(?:years?|yrs?|months?|days|bps|pts|[mb]illion|cents)[.)]*$"
_NIL = r"^[$£€]? ?(?:[-‐‑‒–—―*~]{1,4} ?%?|(?i:n[./]? ?[am]\.?|nil))$"


def rough_numbers(texts: Sequence[str]) -> Floats:
    """Each text as a number, before anything is known of its notation; NaN if it is none."""
    return np.array([_rough_number(text) for text in texts], float)


def _rough_number(text: str) -> float:
    bare = text.replace(",", "" if _GROUPED.fullmatch(text) else ".").replace("·", ".")
    parts = _SEXAGESIMAL_MARK.split(bare.rstrip("°′″'%"), maxsplit=2)
    if not all(map(_NUMBER.fullmatch, parts)):
        return np.nan
    return sum(float(part) / 60**power for power, part in enumerate(parts))


class Rows:
    """Arrays with an entry for each row that has any text. `number` is the row as a recipe gives it.

    `amounts` counts the figures that follow the row's label, and `nils` the dashes and the like among them.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        tokens = document.tokens
        self._text = _without_pandas_fillers(pa.array(tokens["text"], pa.large_string()))
        self._cache: dict[int, list[str]] = {}
        self._column, self._span, self._start, row = (
            tokens[name].to_numpy(np.int64) for name in ("column", "span", "start", "row")
        )
        firsts = np.flatnonzero(np.diff(row, prepend=0))
        printed = np.asarray(pc.binary_length(self._text)) > 0
        kept = np.add.reduceat(printed, firsts, dtype=np.int64) > 0

        def count(tokens: Mask) -> Ints:
            return np.asarray(np.add.reduceat(tokens, firsts, dtype=np.int64)[kept])

        figure, word, nil = self._kinds()
        self._word = word
        # A year alone above the amounts is a heading, as a word there would be.
        is_alone = np.repeat(
            np.add.reduceat(printed, firsts, dtype=np.int64) == 1, np.diff(firsts, append=len(row))
        )
        lone = np.flatnonzero(is_alone & figure & (self._column > 0))
        if word.sum() > len(lone):
            years = lone[np.asarray(pc.match_substring_regex(self._text.take(lone), f"^{YEAR}$"))]
            figure[years], word[years] = False, True
        self._first, self._stop = firsts[kept], np.append(firsts[1:], len(row))[kept]
        self.number: Ints = row[self._first]
        self.block: Ints = tokens["block"].to_numpy(np.int64)[self._first]
        self.delimited: Mask = self._column[self._first] != UNPLACED
        self.filled, self.figures, self.words = count(printed), count(figure), count(word)
        # Rows such as `1 . 28403`, in which OCR has spaced out the point of one number.
        points = count(np.asarray(pc.is_in(self._text, pa.array([".", "·", ","], self._text.type))))
        is_spaced_out = (self.filled == self.figures + 1) & (self.figures <= 2) & (points == 1)
        self.is_one_number: Mask = (self.filled == 1) | is_spaced_out
        self.opens_with_figure: Mask = figure[self._first]
        self.ends_with_figure: Mask = figure[self._stop - 1]
        self.width: Ints = np.where(self.delimited, self._column[self._stop - 1] + 1, self.figures)
        self.indent: Ints = self._start[self._first]
        places = np.arange(len(row))
        last_word = np.maximum.reduceat(np.where(word, places, -1), firsts)
        after_words = places > np.repeat(last_word, np.diff(firsts, append=len(row)))
        after_label = np.where(self._column == UNPLACED, after_words, self._column > 0)
        self.amounts, self.nils = count(figure & after_label), count(nil & after_label)
        # One phrase alone in a delimited row, though a converter may repeat it in each column that it spans.
        repeats = np.append(False, pc.equal(self._text[1:], self._text[:-1])) & word & (self._column > 0)
        self.is_one_phrase: Mask = self.delimited & (self.words > 0) & (self.filled - count(repeats) == 1)
        # Figures on the line below their name, and to the right of its start.
        is_name = ~self.delimited & (self.words > 0) & (self.figures == 0) & (self.filled <= _MOST_NAME_WORDS)
        is_indented = np.append(False, is_name[:-1] & (np.diff(self.indent) > _LEAST_INDENT))[: len(self)]
        self.is_under_name: Mask = is_indented & (self.words == 0)
        self.heading: Mask = np.zeros(len(self), bool)
        if "heading" in tokens:
            self.heading = count(tokens["heading"].to_numpy(bool) & printed) > self.filled / 2

    def _kinds(self) -> tuple[Mask, Mask, Mask]:
        """Which tokens are figures, which are words, and which stand for no amount."""
        simple = np.asarray(pc.ascii_is_decimal(pc.replace_substring(self._text, ".", "")))
        others = np.flatnonzero(~simple)
        texts = pc.replace_substring_regex(
            self._text.take(others), r"</?[A-Za-z][^<>]*>|\\[A-Za-z]+|&\w+;", ""
        )
        figure, word, nil = simple.copy(), np.zeros_like(simple), np.zeros_like(simple)
        nil[others] = np.asarray(pc.match_substring_regex(texts, _NIL))
        word[others] = np.asarray(pc.match_substring_regex(texts, r"\pL{3}")) & ~nil[others]
        word[others] &= ~np.asarray(pc.match_substring_regex(texts, _QUANTITY))
        figure[others] = np.asarray(pc.match_substring_regex(texts, "[0-9]")) & ~word[others]
        return figure, word, nil

    def __len__(self) -> int:
        return len(self.number)

    def tokens_of(self, rows: Ints) -> Ints:
        """The positions of these rows' tokens in the document."""
        return np.concatenate([np.arange(self._first[row], self._stop[row]) for row in rows])

    def line(self, row: int) -> int:
        return int(self.document.tokens["line"].iat[self._first[row]])

    def texts(self, row: int) -> list[str]:
        """The row's words or filled cells, without markup."""
        return [text for text in self._plain(row) if text]

    def starts(self, row: int) -> list[int]:
        """Where each of `texts` starts in its line."""
        starts = self._start[self._first[row] : self._stop[row]].tolist()
        return [start for start, text in zip(starts, self._plain(row), strict=True) if text]

    def text(self, row: int) -> str:
        return " ".join(" ".join(self.texts(row)).split())

    def cells(self, row: int, width: int, *, spread: bool = False) -> list[str]:
        """A delimited row by column. With `spread`, a cell stands in every column that it spans."""
        cells = [""] * width
        own = slice(self._first[row], self._stop[row])
        for text, column, span in zip(self._plain(row), self._column[own], self._span[own], strict=True):
            for place in range(max(column, 0), min(column + (span if spread else 1), width)):
                cells[place] = f"{cells[place]} {text}".strip()
        return cells

    @cached_property
    def has_semicolons(self) -> bool:
        """Whether semicolons part the cells, as they do where the comma is the decimal mark."""
        row = int(np.argmax(self.figures * self.delimited))
        line = self.document.lines[self.line(row) - 1]
        return bool(self.delimited[row]) and line.count(";") >= max(self.width[row] - 1, 1)

    def count(self, pattern: str) -> int:
        """How many tokens of the whole document match an RE2 pattern."""
        return int(np.count_nonzero(pc.match_substring_regex(self._text, pattern)))

    def matching(self, pattern: str, some: range) -> Ints:
        """Those of these rows that have a token which holds an RE2 pattern."""
        first, stop = self._first[some.start], self._stop[some.stop - 1]
        found = np.flatnonzero(pc.match_substring_regex(self._text[first:stop], pattern)) + first
        return np.unique(np.searchsorted(self._first, found, "right") - 1)

    def label(self, row: int) -> str:
        """The text before the row's amounts; in a delimited row, its first cell with a word."""
        words = np.flatnonzero(self._word[self._first[row] : self._stop[row]])
        texts = self._plain(row)
        if not len(words):
            return texts[0]
        return texts[words[0]] if self.delimited[row] else " ".join(texts[: words[-1] + 1])

    def phrases(self, row: int) -> list[tuple[int, str]]:
        """The start and the text of each run of words that only single spaces part."""
        found: list[tuple[int, str]] = []
        for start, text in zip(self.starts(row), self.texts(row), strict=True):
            if found and start - found[-1][0] - len(found[-1][1]) <= 1:
                found[-1] = (found[-1][0], f"{found[-1][1]} {text}")
            else:
                found.append((start, text))
        return found

    def _plain(self, row: int) -> list[str]:
        if row not in self._cache:
            self._cache[row] = list(map(plain, self._text[self._first[row] : self._stop[row]].to_pylist()))
        return self._cache[row]


def _without_pandas_fillers(column: pa.Array) -> pa.Array:
    texts = pa.chunked_array(column).combine_chunks()
    is_filler = pc.or_(
        pc.is_in(texts, pa.array(["nan", "NaN"], texts.type)), pc.starts_with(texts, "Unnamed")
    )
    fillers = pc.replace_substring_regex(texts.filter(is_filler), f"^(?:{PANDAS_EMPTY})$", "")
    return pc.replace_with_mask(texts, is_filler, fillers)
