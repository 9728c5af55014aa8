"""Find the stretches of a document that are tables, with their headings and continuations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

import numpy as np

from comrie.constraints.series import trend
from comrie.infer.bodies import MOST_HEADING_ROWS, bodies
from comrie.infer.rows import Rows, rough_numbers
from comrie.model.arrays import Ints, Mask
from comrie.model.document import UNPLACED
from comrie.notations.marks import is_word

Split = Literal["cells", "spaces", "stack"]

_CAPTION = re.compile(r"[#*\s]*(?:tab(?:le|la|leau|elle|ella)?|tafel)\b", re.IGNORECASE)
_CONTINUED = re.compile(r"\b(?:cont|concl|suite|forts)", re.IGNORECASE)
_TOTAL = re.compile(r"[^\W\d_]{4}|sum\b", re.IGNORECASE)
# A row of a table may hold a name of this many words more than it has figures.
_NAME_WORDS = 3
_MOST_JUNK_ROWS = 2
# Page numbers, running heads and a caption may stand between a table and its continuation.
_MOST_ROWS_BETWEEN = 8
_PROSE_WORDS = 14
_ROWS_COMPARED = 5
_LONGEST_TITLE = 120
_LEAST_HEADING_SIMILARITY = 0.75
_LEAST_STACKED_SHARE = 0.7
_MOST_STEPS_BETWEEN = 6


class Part(NamedTuple):
    """Positions in `Rows`: an unbroken body, and the rows that head it."""

    body: range
    headings: range


@dataclass(frozen=True)
class Region:
    split: Split
    parts: list[Part]
    title: str

    @property
    def body(self) -> Ints:
        return np.concatenate([np.arange(part.body.start, part.body.stop) for part in self.parts])


def find_regions(rows: Rows) -> list[Region]:
    regions: list[Region] = []
    floor = 0
    for split, run in _runs(rows):
        for body in [run] if split == "stack" else bodies(rows, run):
            part = Part(body, _headings(rows, body, split, floor))
            if regions and regions[-1].split == split and _continues(rows, regions[-1], part):
                regions[-1].parts.append(part)
            else:
                regions.append(Region(split, [part], _title(rows, range(floor, part.headings.start))))
            floor = body.stop
    return regions


def without_totals(rows: Rows, region: Region) -> Region:
    """Leave out a last row or two with a word for a key, such as `Mean`: they are on no curve."""
    body, headings = region.parts[-1]
    if rows.opens_with_figure[body.start : body.stop].mean() <= 0.5:
        return region
    for _ in range(_MOST_JUNK_ROWS):
        if len(body) > 1 and _TOTAL.match(rows.text(body[-1])):
            body = body[:-1]
    return replace(region, parts=[*region.parts[:-1], Part(body, headings)])


def _runs(rows: Rows) -> Iterator[tuple[Split, range]]:
    """Rows of figures that follow one another, but for a few of junk."""
    splits = _splits(rows)
    body = np.flatnonzero(splits != "")
    above, below = body[:-1], body[1:]
    headings = np.cumsum((splits == "") & _is_heading_like(rows))
    differ = (splits[above] != splits[below]) | (rows.block[above] != rows.block[below])
    far = (below - above > _MOST_JUNK_ROWS + 1) & (rows.block[above] == UNPLACED)
    broken = differ | far | (headings[below] > headings[above]) | _changes_width(rows, body)
    for run in np.split(body, np.flatnonzero(broken) + 1) if len(body) else ():
        yield splits[run[0]].item(), range(run[0], run[-1] + 1)


def _splits(rows: Rows) -> np.ndarray:
    """The kind of table that each row may belong to; "" for none."""
    named = rows.ends_with_figure & (rows.words <= rows.figures + _NAME_WORDS)
    spaced = ~rows.delimited & (rows.figures >= 2) & ((rows.words < rows.figures) | named)
    # OCR may make words of half a row.
    enclosed = np.append(False, spaced[:-1]) & np.append(spaced[1:], False)
    spaced |= (
        enclosed & ~rows.delimited & rows.opens_with_figure & (rows.figures >= np.maximum(rows.words, 3))
    )
    alone = ~rows.delimited & (rows.figures >= 1) & (rows.words == 0) & (rows.filled <= 3)
    # `1 28403` may be one cell, so the rows around it decide whether it is in a stack.
    stacked = alone & (_share_around(alone & rows.is_one_number) > _LEAST_STACKED_SHARE)
    # A key may stand with nothing beside it but dittos or dashes.
    spaced |= alone & (rows.filled > 1) & rows.opens_with_figure & (_share_around(spaced) > 0)
    beside_names = ~rows.delimited & named & (_share_around(named & (rows.words > 0)) == 1)
    celled = rows.delimited & (rows.figures >= 1)
    # A row that lost its delimiters belongs with the rows around it.
    celled |= spaced & np.append(False, celled[:-1]) & np.append(celled[1:], False)
    return np.select([celled, stacked, spaced | beside_names], ["cells", "stack", "spaces"], "")


def _share_around(mask: Mask) -> np.ndarray:
    """The highest share of true entries in any five rows that include each row."""
    shares = np.convolve(mask, np.ones(_ROWS_COMPARED)) / _ROWS_COMPARED
    return np.asarray(np.lib.stride_tricks.sliding_window_view(shares, _ROWS_COMPARED).max(axis=1))


def _is_heading_like(rows: Rows) -> Mask:
    """Words with no row of the table among them. A delimited row may be a name whose values are blank."""
    worded = (rows.words > 0) & ~(rows.opens_with_figure & (rows.words <= 2) & (rows.filled > 1))
    return np.asarray(worded & (~rows.delimited | (2 * rows.words >= np.maximum(rows.width, 3))))


def _changes_width(rows: Rows, body: Ints) -> Mask:
    """Empty lines that have rows of one width above them, and of another below."""
    widths = np.pad(rows.width[body], 2, mode="edge") if len(body) else np.zeros(4)
    steady = (widths[:-2] == widths[1:-1]) & (widths[1:-1] == widths[2:])
    spaced = np.diff(rows.number[body]) > 1
    changed = np.abs(np.diff(rows.width[body])) > np.where(rows.delimited[body[1:]], 0, 1)
    return np.asarray(spaced & changed & steady[:-3] & steady[3:])


def _headings(rows: Rows, body: range, split: Split, floor: int) -> range:
    top = body.start
    width = int(np.median(rows.filled[body.start : body.stop]))
    while top > floor and (split == "stack" or body.start - top < MOST_HEADING_ROWS):
        row = top - 1
        if split == "cells":
            same = rows.block[row] == rows.block[body.start] or rows.block[body.start] == UNPLACED
            fits = same and rows.delimited[row] and (rows.filled[row] > 1 or not rows.cells(row, 1)[0])
        else:
            fits = not rows.delimited[row] and rows.words[row] <= 2 * width + 2
        if not fits or _CAPTION.match(rows.text(row)):
            break
        top = row
    return range(top, body.start)


def _title(rows: Rows, above: range) -> str:
    texts = [rows.text(row).strip("#* ") for row in above[-_MOST_ROWS_BETWEEN:]]
    captions = [text for text in texts if _CAPTION.match(text)] or (texts if len(above) == 1 else [])
    return next((text for text in reversed(captions) if len(text) <= _LONGEST_TITLE), "")


def _continues(rows: Rows, region: Region, part: Part) -> bool:
    """The same columns go on after a page break, under the same heading or none, and do not start again."""
    last = region.parts[-1].body
    between = range(last.stop, part.headings.start)
    if len(between) > _MOST_ROWS_BETWEEN or (rows.words[between] > _PROSE_WORDS).any():
        return False
    if region.split == "stack":
        # Runs of one length are more likely the columns of a table, each under its own heading.
        is_another_column = len(part.body) == len(last)
        is_near = len(part.headings) <= 2 * _MOST_ROWS_BETWEEN
        return is_near and len(part.body) > _ROWS_COMPARED and not is_another_column
    width, new_width = (np.median(rows.width[body.start : body.stop]) for body in (last, part.body))
    heads = [rows.text(each.headings[-1]) for each in (region.parts[0], part) if each.headings]
    repeated = len(heads) == 2 and SequenceMatcher(None, *heads).ratio() >= _LEAST_HEADING_SIMILARITY
    labels = [text for row in part.headings[-1:] for text in rows.texts(row) if any(map(str.isalnum, text))]
    if width != new_width or (not repeated and len(labels) >= max(width, 2)):
        return False
    above = [rows.text(row) for row in between]
    new = [text for text in above if not _CONTINUED.search(text) and text != region.title]
    if any(map(_CAPTION.match, new)):
        return False
    is_retitled = new == above and any(" " in text and is_word(text) for text in above)
    if (steps := _steps_across(rows, last, part.body)) is None:
        return not is_retitled and (repeated or (not between and not part.headings))
    return steps > 0 and (not is_retitled or steps <= _MOST_STEPS_BETWEEN)


def _steps_across(rows: Rows, before: range, after: range) -> float | None:
    """How many of its own steps the first column takes over a break; None if it has no trend."""
    old, new = (
        rough_numbers([(rows.texts(row) or [""])[0] for row in some])
        for some in (before[-2 * _ROWS_COMPARED :], after[:3])
    )
    old, new = old[np.isfinite(old)], new[np.isfinite(new)]
    if abs(trend(old)) < 0.5 or not len(new) or not (step := np.median(np.diff(old))):
        return None
    steps = (new - np.median(old[-3:])) / step
    return float(np.median(steps) if np.median(steps) > 0 else min(steps[0], 1.0))
