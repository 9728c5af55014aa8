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
_MOST_NAME_WORDS = 6
_FEWEST_QUOTED_FIGURES = 3
# In characters.
_LEAST_INDENT, _WIDE_GAP = 6, 3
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
        self._matching: dict[str, Ints] = {}
        self._column, self._span, self._start, row = (
            tokens[name].to_numpy(np.int64) for name in ("column", "span", "start", "row")
        )
        self._firsts = np.flatnonzero(np.diff(row, prepend=0))
        self._sizes = np.diff(self._firsts, append=len(row))
        printed = np.asarray(pc.binary_length(self._text)) > 0
        self._kept = np.add.reduceat(printed, self._firsts, dtype=np.int64) > 0
        self._first, self._stop = self._firsts[self._kept], (self._firsts + self._sizes)[self._kept]
        self.number: Ints = row[self._first]
        self.block: Ints = tokens["block"].to_numpy(np.int64)[self._first]
        self.delimited: Mask = self._column[self._first] != UNPLACED
        self.indent: Ints = self._start[self._first]

        figure, word, nil = self._kinds(printed)
        self._figure, self._word, self._is_value = figure, word, self._after_labels(figure, word)
        self.filled, self.figures, self.words = map(self._count, (printed, figure, word))
        self.amounts, self.nils = self._count(figure & self._is_value), self._count(nil & self._is_value)
        self.opens_with_figure: Mask = figure[self._first]
        self.ends_with_figure: Mask = figure[self._stop - 1]
        self.width: Ints = np.where(self.delimited, self._column[self._stop - 1] + 1, self.figures)
        flagged = tokens["heading"].to_numpy(bool) if "heading" in tokens else False
        self.heading: Mask = self._count(flagged & printed) > self.filled / 2

    @cached_property
    def is_one_number(self) -> Mask:
        """Also rows such as `1 . 28403`, in which OCR has spaced out the point."""
        points = self._count(np.asarray(pc.is_in(self._text, pa.array([".", "·", ","], self._text.type))))
        is_spaced_out = (self.filled == self.figures + 1) & (self.figures <= 2) & (points == 1)
        return np.asarray((self.filled == 1) | is_spaced_out)

    @cached_property
    def is_one_phrase(self) -> Mask:
        """Delimited rows with one text, which a converter may repeat in each column that it spans."""
        repeats = (
            np.append(False, pc.equal(self._text[1:], self._text[:-1])) & self._word & (self._column > 0)
        )
        return np.asarray(self.delimited & (self.words > 0) & (self.filled - self._count(repeats) == 1))

    @cached_property
    def is_under_name(self) -> Mask:
        """Figures on the line below their name, and to the right of its start."""
        is_name = ~self.delimited & (self.words > 0) & (self.figures == 0) & (self.filled <= _MOST_NAME_WORDS)
        is_indented = np.append(False, is_name[:-1] & (np.diff(self.indent) > _LEAST_INDENT))[: len(self)]
        return np.asarray(is_indented & (self.words == 0))

    @cached_property
    def is_sentence(self) -> Mask:
        """Prose that quotes figures: a footnote, or a line in which several follow lower-case words."""
        words = np.flatnonzero(~self._figure & (self._column == UNPLACED))
        is_lower = np.zeros(len(self._word) + 1, bool)
        is_lower[words + 1] = np.asarray(pc.match_substring_regex(self._text.take(words), "^[a-z]{2,}$"))
        is_marked = np.asarray(pc.match_substring_regex(self._text.take(self._first), "^[0-9]{1,3}/$"))
        is_quoting = self._count(is_lower[:-1] & self._figure) >= _FEWEST_QUOTED_FIGURES
        return np.asarray(
            ~self.delimited & ((is_marked & (self.words > 0)) | (is_quoting & (self.words > 3)))
        )

    def _count(self, tokens: Mask) -> Ints:
        return np.asarray(np.add.reduceat(tokens, self._firsts, dtype=np.int64)[self._kept])

    def _by_token(self, reduce: np.ufunc, values: np.ndarray) -> np.ndarray:
        """For each token, the values of its whole row reduced to one."""
        return np.repeat(reduce.reduceat(values, self._firsts), self._sizes)

    def _after_labels(self, figure: Mask, word: Mask) -> Mask:
        """Between spaces, a label ends with the row's last word, or at a wide gap before a figure."""
        is_spaced = self._column == UNPLACED
        if not (word & is_spaced).any():
            return np.asarray(is_spaced | (self._column > 0))
        places, ends = np.arange(len(word)), self._start + np.asarray(pc.utf8_length(self._text))
        first_word = self._by_token(np.minimum, np.where(word, places, len(word)))
        is_apart = figure & (places > first_word) & (self._start - np.roll(ends, 1) >= _WIDE_GAP)
        first_apart = self._by_token(np.minimum, np.where(is_apart, places, len(word)))
        last_word = self._by_token(np.maximum, np.where(word & (places < first_apart), places, -1))
        return np.where(is_spaced, places > last_word, self._column > 0)

    def _kinds(self, printed: Mask) -> tuple[Mask, Mask, Mask]:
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
        # In a labelled table, a year alone above the amounts is a heading, as a word there would be.
        if word.any():
            is_alone = self._by_token(np.add, printed.astype(np.int64)) == 1
            has_words = np.logical_or.reduceat(word & (self._column != UNPLACED), self._firsts)
            is_over_label = np.repeat(np.append(has_words[1:], False), self._sizes)
            lone = np.flatnonzero(is_alone & is_over_label & figure & (self._column > 0))
            years = lone[np.asarray(pc.match_substring_regex(self._text.take(lone), f"^{YEAR}$"))]
            figure[years], word[years] = False, True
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
        places = zip(self._plain(row), self._column[own].tolist(), self._span[own].tolist(), strict=True)
        for text, column, span in places:
            for place in range(column, column + span) if spread else (column,):
                if 0 <= place < width:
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

    def among_matching(self, pattern: str, some: range) -> Ints:
        """As `matching`, for a pattern that is asked of every table, and is slow to compile."""
        if pattern not in self._matching:
            self._matching[pattern] = self.matching(pattern, range(len(self)))
        found = self._matching[pattern]
        return found[slice(*found.searchsorted([some.start, some.stop]))]

    def label(self, row: int) -> str:
        """The text before the row's amounts; in a delimited row, its first cell with a word."""
        own, texts = slice(self._first[row], self._stop[row]), self._plain(row)
        if not self.words[row]:
            return texts[0]
        if self.delimited[row]:
            return texts[int(self._word[own].argmax())]
        return " ".join(texts[: int((~self._is_value[own]).sum())])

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
            self._cache[row] = list(
                map(plain, self._text[int(self._first[row]) : int(self._stop[row])].to_pylist())
            )
        return self._cache[row]


def _without_pandas_fillers(column: pa.Array) -> pa.Array:
    texts = pa.chunked_array(column).combine_chunks()
    is_filler = pc.or_(
        pc.is_in(texts, pa.array(["nan", "NaN"], texts.type)), pc.starts_with(texts, "Unnamed")
    )
    fillers = pc.replace_substring_regex(texts.filter(is_filler), f"^(?:{PANDAS_EMPTY})$", "")
    return pc.replace_with_mask(texts, is_filler, fillers)
