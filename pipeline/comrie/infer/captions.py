"""The text about a table: its caption, its page, its notes on units, and its footnotes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from comrie.infer.rows import Rows
from comrie.notations.marks import is_word

CAPTION = re.compile(r"[#*\s]*(?:tab(?:le|la|leau|elle|ella)?|tafel|cuadro)\b(?! of)", re.IGNORECASE)
CONTINUED = re.compile(r"\b(?:cont(?:inu\w+|'?d)?\b|concl|suite\b|forts|segue\b)", re.IGNORECASE)

_SCALE = (
    r"thousands?|millions?|billions?|hundreds|lakhs|crores|milliers|milliards|millones|miles de|migliaia"
    r"|milioni|tausend|millionen|mio|mrd"
)
_UNITS = re.compile(
    rf"(?:^|\W|\bin)(?:{_SCALE})\b|[$£€¥] ?['’]?(?:000|m|mn|bn|k)\b|['’]000|\b000(?:s| omitted)\b"
    r"|^\((?:in|en|as|per ?cent)\b.*\)$",
    re.IGNORECASE,
)
_ROUNDING_NOTE = re.compile(r"\bnot (\w+ ){0,2}(add|sum|total|foot|equal)\b", re.IGNORECASE)
_OPENS_NOTE = re.compile(
    r"[(\[$£€¥'’]|(?:[A-Z]{1,3} ?\$|in|en|all|amounts?|figures|values?|dollars?)\b", re.I
)
_FOOTNOTE = re.compile(
    r"(?i:(sources?|notes?|basis|quelle|fuente|fonte)) ?[:.—–-]+"
    r"|(\d\d?)/ |\((\w\d?)\) |([*†‡§]{1,3}|[¹²³⁴-⁹]+)|([rpe]) (?=[A-Z])"
)
_DIGITS = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹", "123456789")
_PAGE = re.compile(r"[-–—\[( ]*(?:page |p\. ?)?([0-9]{1,4})[-–—\]) ]*", re.IGNORECASE)
_ROWS_SEARCHED = 8
_MOST_TITLE_ROWS = 3
_LONGEST_TITLE, _LONGEST_NOTE = 250, 120
_MOST_FOOTNOTES = 40
# A line with more, that ends in a full stop, is a sentence.
_MOST_LOWER_CASE_WORDS = 7
_FEWEST_PAGE_NUMBERS = 3


class Caption(NamedTuple):
    """As in a table's recipe."""

    title: str
    notes: tuple[str, ...]
    footnotes: dict[str, str]


def is_note(text: str) -> bool:
    """Whether a text only gives units, as `(In millions of dollars)` and `£000` do."""
    bare = text.strip("*_ ")
    if len(bare) > _LONGEST_NOTE or not _UNITS.search(bare):
        return False
    return (len(bare.split()) <= 3 and bare[-1] == ")") or bool(_OPENS_NOTE.match(bare) or _UNITS.match(bare))


def is_page_furniture(text: str) -> bool:
    """A page number or a footnote, which may stand between two parts of one table."""
    return bool(_PAGE.fullmatch(text) or _FOOTNOTE.match(text)) or not any(map(str.isalnum, text))


def warns_of_rounding(lines: Sequence[str]) -> bool:
    """Whether a document has a note such as "Details may not add to totals because of rounding"."""
    return any(_ROUNDING_NOTE.search(line) for line in lines if "ounding" in line)


def caption_of(rows: Rows, above: range, headings: range, stop: int, labels: Sequence[str]) -> Caption:
    """`labels` are the columns' headings: a heading row that gave them nothing is part of the caption."""
    used = set(re.findall(r"\w+", " ".join(labels)))
    nearby = above[-_ROWS_SEARCHED:]
    # Rows of a table that was refused, such as a list of contents, are no caption.
    start = max(
        (row + 1 for row in nearby if rows.delimited[row] and rows.amounts[row]), default=nearby.start
    )
    texts, notes = [_bare(rows, row) for row in range(start, above.stop)], []
    for row in headings:
        cells = dict.fromkeys(rows.texts(row)) if rows.delimited[row] else [p for _, p in rows.phrases(row)]
        notes += [level for cell in cells for level in cell.split(" > ") if is_note(level)]
        if len(cells) == 1 and not any(word in used for word in re.findall(r"\w{2,}", rows.text(row))[-2:]):
            texts.append(_bare(rows, row))
    title, headnotes = _title(texts)
    notes = headnotes + [note for note in notes if note not in labels[1:] or len(set(labels[1:])) == 1]
    return Caption(title, tuple(dict.fromkeys(notes)), _footnotes(rows, stop))


def _bare(rows: Rows, row: int) -> str:
    return " ".join(dict.fromkeys(rows.texts(row)) if rows.delimited[row] else rows.texts(row)).strip("#*_ ")


def _title(texts: Sequence[str]) -> tuple[str, list[str]]:
    """The last lines above a table that are no prose, back to one that starts with `Table`."""
    lines: list[str] = []
    notes: list[str] = []
    for text in reversed(texts):
        if CAPTION.match(text) and len(text) <= _LONGEST_TITLE:
            lines.append(text)
            break
        if is_note(text) or (text[:1] == "(" and text[-1] == ")" and not CONTINUED.search(text)):
            notes.append(text)
        elif _is_title(text):
            lines.append(text)
        elif lines or (is_word(text) and not text.startswith("(")):
            break
    if not lines or not CAPTION.match(lines[-1]):
        numbered = [text for text in texts if CAPTION.match(text) and len(text) <= _LONGEST_TITLE]
        lines = numbered[-1:] or lines[:_MOST_TITLE_ROWS]
    title = " ".join(reversed(lines))
    inline = [note for note in re.findall(r"\([^()]*\)", title) if is_note(note)]
    return title, notes[::-1] + inline


def _is_title(text: str) -> bool:
    is_sentence = text.endswith(".") and sum(word.islower() for word in text.split()) > _MOST_LOWER_CASE_WORDS
    is_aside = is_page_furniture(text) or text.startswith("(")
    return is_word(text) and len(text) <= _LONGEST_TITLE and not is_sentence and not is_aside


def _footnotes(rows: Rows, stop: int) -> dict[str, str]:
    """The notes directly below a table, by their marks."""
    found: dict[str, str] = {}
    for row in range(stop, min(stop + _MOST_FOOTNOTES, len(rows))):
        text = " ".join(dict.fromkeys(rows.texts(row))) if rows.delimited[row] else rows.text(row)
        match = _FOOTNOTE.match(text)
        # `**` opens bold type too.
        if not match or text.endswith("*") or (rows.delimited[row] and rows.amounts[row]):
            break
        found.setdefault(next(filter(None, match.groups())).translate(_DIGITS), text[match.end() :].strip())
    return found


def pages_of(rows: Rows, firsts: Sequence[int]) -> list[int | None]:
    """The page of each of these rows: by the format's own pages, or else by the printed page numbers."""
    tokens = rows.document.tokens
    if "page" in tokens:
        return [int(tokens["page"].iat[rows.tokens_of(np.array([row]))[0]]) for row in firsts]
    alone = np.flatnonzero(~rows.delimited & (rows.figures == 1) & (rows.filled <= 3) & (rows.words <= 1))
    if len(alone) > len(rows) / 2:
        return [None] * len(firsts)  # a table with one cell a line
    found = {row: int(match[1]) for row in alone.tolist() if (match := _PAGE.fullmatch(rows.text(row)))}
    # A number next to another is a cell, or a tick of a chart.
    numbered = [(row, page) for row, page in found.items() if row - 1 not in found and row + 1 not in found]
    if len(numbered) < _FEWEST_PAGE_NUMBERS:
        return [None] * len(firsts)
    places, numbers = np.array(numbered).T
    # Only between two consecutive numbers is the page certain. It is the later if pages end with theirs.
    at_foot = bool(places[-1] == len(rows) - 1)
    after = np.searchsorted(places, firsts).tolist()
    return [
        int(numbers[at - 1 + at_foot])
        if 0 < at < len(places) and numbers[at] - numbers[at - 1] == 1
        else None
        for at in after
    ]
