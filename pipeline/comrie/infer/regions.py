"""Find the stretches of a document that are tables, with their headings and continuations."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

import numpy as np

from comrie.constraints.series import trend
from comrie.infer.bodies import MOST_HEADING_ROWS, bodies, is_period_row
from comrie.infer.captions import CAPTION, CONTINUED, is_note, is_page_furniture
from comrie.infer.rows import Rows, rough_numbers
from comrie.infer.stubs import has_labels, is_section
from comrie.model.arrays import Ints, Mask
from comrie.model.document import UNPLACED
from comrie.model.labels import role_of
from comrie.model.recipe import TableRecipe
from comrie.notations.marks import is_word

Split = Literal["cells", "spaces", "stack"]

# A row of a table may hold a name of this many words more than it has figures.
_NAME_WORDS = 3
_MOST_JUNK_ROWS = 2
_MOST_SECTION_ROWS = 4
_MOST_LABEL_WORDS = 20
_LEADERS = re.compile(r"(?:\. ?){3}|…")
# Page numbers, running heads and a caption may stand between a table and its continuation.
_MOST_ROWS_BETWEEN = 8
_PROSE_WORDS = 14
_ROWS_COMPARED = 5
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
    # The rows between it and the table before.
    above: range
    # Rows of the body that hold only a label.
    unsampled: tuple[int, ...] = ()

    @property
    def body(self) -> Ints:
        return np.concatenate([np.arange(part.body.start, part.body.stop) for part in self.parts])


InferTable = Callable[[Rows, Region], TableRecipe | None]


def find_regions(rows: Rows) -> list[Region]:
    regions: list[Region] = []
    floor = 0
    for split, run in _across_sections(rows, _runs(rows)):
        for body in [run] if split == "stack" else bodies(rows, run):
            if (
                split == "spaces"
                and len(body) <= 2
                and all(rows.words[r] and is_period_row(rows, r) for r in body)
            ):
                continue  # a line of a caption, such as `As of June 30, 1940`
            part = _part(rows, body, split, floor)
            if regions and regions[-1].split == split and _continues(rows, regions[-1], part):
                regions[-1].parts.append(part)
            else:
                regions.append(Region(split, [part], range(floor, part.headings.start)))
            floor = body.stop
    return regions


def _across_sections(rows: Rows, runs: Iterator[tuple[Split, range]]) -> list[tuple[Split, range]]:
    """Join the runs of labelled rows that only section headings or the lines of a long label part."""
    joined: list[tuple[Split, range]] = []
    for split, run in runs:
        if joined and joined[-1][0] == split != "stack" and _are_sections(rows, joined[-1][1], run):
            run = range(joined.pop()[1].start, run.stop)
        joined.append((split, run))
    return joined


def _are_sections(rows: Rows, before: range, after: range) -> bool:
    between = range(before.stop, after.start)
    if not 0 < len(between) <= _MOST_SECTION_ROWS or rows.block[before[-1]] != rows.block[after.start]:
        return False
    if not has_labels(rows, after) or not (has_labels(rows, before) or is_period_row(rows, before[-1])):
        return False
    if is_period_row(rows, after.start) or rows.heading[after.start]:
        return False
    old, new = (np.median((rows.amounts + rows.nils)[list(run)]) for run in (before, after))
    top = range(max(before.start - MOST_HEADING_ROWS, 0), before.start + 1)
    is_repeat = any(_are_alike(rows.text(row), rows.text(other)) for row in between for other in top[-2:])
    # A section heading may open as the first one does, but a heading of the columns has a word for each.
    if (is_repeat and rows.filled[between[-1]] > new > 1) or abs(old - new) > max(old, new) / 2:
        return False
    is_apart = rows.number[between.start] - rows.number[before[-1]] > 1
    return all(is_section(rows, row, after, may_head_columns=is_apart) for row in between)


def _part(rows: Rows, body: range, split: Split, floor: int) -> Part:
    """The body with the section headings that open it, and the headings above those."""
    top = body.start
    if split != "stack" and has_labels(rows, body):
        nearby = range(max(floor, top - _MOST_SECTION_ROWS - 1), top)
        is_dated = any(is_period_row(rows, row) and rows.amounts[row] > 1 for row in nearby)
        while top - 1 in nearby and is_section(rows, top - 1, body, may_head_columns=not is_dated):
            top -= 1
        while top < body.start and is_note(rows.label(top)):
            top += 1
    headings = _headings(rows, range(top, body.stop), split, floor)
    if not headings:
        # With no heading of the columns above it, a phrase is the caption unless it ends in a colon.
        top = next((row for row in range(top, body.start) if rows.text(row).endswith(":")), body.start)
        headings = _headings(rows, range(top, body.stop), split, floor)
    return Part(range(top, body.stop), headings)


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
    spaced &= ~rows.is_sentence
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
    beside_names = (
        ~rows.delimited & ~rows.is_sentence & named & (_share_around(named & (rows.words > 0)) == 1)
    )
    celled = rows.delimited & ((rows.figures >= 1) | ((rows.nils > 0) & (rows.words == 1) & ~rows.heading))
    # A row that lost its delimiters belongs with the rows around it.
    celled |= spaced & np.append(False, celled[:-1]) & np.append(celled[1:], False)
    return np.select(
        [celled, stacked, spaced | beside_names | _labelled_rows(rows, spaced)],
        ["cells", "stack", "spaces"],
        "",
    )


def _labelled_rows(rows: Rows, spaced: Mask) -> Mask:
    """Rows with a long label or few amounts, which could be prose but for the rows beside them."""
    values = rows.amounts + rows.nils
    labelled = ~rows.delimited & (rows.words > 0) & (rows.words <= _MOST_LABEL_WORDS) & (values > 0)
    found = np.zeros(len(rows), bool)
    for row in np.flatnonzero(labelled & ~spaced & ~rows.is_sentence).tolist():
        is_padded = any(not is_word(text) for _, text in rows.phrases(row)[1:])
        is_led = _LEADERS.search(rows.document.lines[rows.line(row) - 1]) is not None
        found[row] = (is_padded or is_led or values[row] > 1) and not CAPTION.match(rows.text(row))
    both = found | (spaced & labelled)
    beside = np.convolve(both, [1, 1, 0, 1, 1])[2:-2]
    return np.asarray(found & (beside > 0))


def _share_around(mask: Mask) -> np.ndarray:
    """The highest share of true entries in any five rows that include each row."""
    shares = np.convolve(mask, np.ones(_ROWS_COMPARED)) / _ROWS_COMPARED
    return np.asarray(np.lib.stride_tricks.sliding_window_view(shares, _ROWS_COMPARED).max(axis=1))


def _is_heading_like(rows: Rows) -> Mask:
    """Words with no row of the table among them. A delimited row may be a name whose values are blank."""
    worded = (rows.words > 0) & ~(rows.opens_with_figure & (rows.words <= 2) & (rows.filled > 1))
    worded &= ~rows.is_one_phrase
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
    most = MOST_HEADING_ROWS * (2 if rows.block[top] != UNPLACED else 1)
    while top > floor and (split == "stack" or body.start - top < most):
        row = top - 1
        if split == "cells":
            same = rows.block[row] == rows.block[body.start] or rows.block[body.start] == UNPLACED
            heads = rows.filled[row] > 1 or not rows.cells(row, 1)[0] or is_note(rows.text(row))
            fits = same and rows.delimited[row] and heads
        else:
            fits = not rows.delimited[row] and rows.words[row] <= 2 * width + 2
        if not fits or CAPTION.match(rows.text(row)):
            break
        top = row
    return range(top, body.start)


def _continues(rows: Rows, region: Region, part: Part) -> bool:
    """The same columns go on after a page break, under the same heading or none, and do not start again."""
    last = region.parts[-1].body
    between = range(last.stop, part.headings.start)
    if len(between) > _MOST_ROWS_BETWEEN * 2:
        return False
    if region.split == "stack":
        # Runs of one length are more likely the columns of a table, each under its own heading.
        is_near = len(between) <= _MOST_ROWS_BETWEEN and len(part.headings) <= 2 * _MOST_ROWS_BETWEEN
        is_near &= not (rows.words[between] > _PROSE_WORDS).any()
        return is_near and len(part.body) > _ROWS_COMPARED and len(part.body) != len(last)
    is_labelled = has_labels(rows, last) and has_labels(rows, part.body)
    width, new_width = (_usual_width(rows, body, is_labelled) for body in (last, part.body))
    repeated = _repeats_heading(rows, region.parts[0], part, is_labelled)
    labels = [text for row in part.headings[-1:] for text in rows.texts(row) if any(map(str.isalnum, text))]
    if width != new_width or (not repeated and len(labels) >= max(width, 2)):
        return False
    if "carried" in (role_of(rows.label(last[-1])), role_of(rows.label(part.body[0]))):
        return True
    if is_labelled and (
        _starts_again(rows, region, part) or (not repeated and rows.delimited[part.headings].any())
    ):
        return False
    return _goes_on(rows, region, part, between, repeated)


def _goes_on(rows: Rows, region: Region, part: Part, between: range, repeated: bool) -> bool:
    """What the text between two parts says, and the first column."""
    above = [rows.text(row) for row in between if not is_page_furniture(rows.text(row))]
    opening = range(region.above.start, region.parts[0].body.start)[-2 * _MOST_ROWS_BETWEEN :]
    seen = {rows.text(row) for row in opening}
    new = [text for text in above if not CONTINUED.search(text) and text not in seen]
    is_prose = any(sum(map(is_word, text.split())) > _PROSE_WORDS for text in above)
    if is_prose or len(above) > _MOST_ROWS_BETWEEN or any(map(CAPTION.match, new)):
        return False
    is_retitled = not any(map(CONTINUED.search, above)) and any(" " in text and is_word(text) for text in new)
    if (steps := _steps_across(rows, region.parts[-1].body, part.body)) is None:
        is_bare = not part.headings or all(is_page_furniture(rows.text(row)) for row in part.headings)
        return not is_retitled and (repeated or (not new and is_bare))
    return steps > 0 and (not is_retitled or steps <= _MOST_STEPS_BETWEEN)


def _usual_width(rows: Rows, body: range, is_labelled: bool) -> float:
    some = np.array(body)[(rows.figures[body.start : body.stop] > 0) | (len(body) == 1)]
    is_spaced = is_labelled and not rows.delimited[body[-1]]
    return float(
        np.median((rows.amounts + rows.nils if is_spaced else rows.width)[some if len(some) else body])
    )


def _repeats_heading(rows: Rows, first: Part, later: Part, is_labelled: bool) -> bool:
    if not first.headings or not later.headings:
        return False
    pairs = list(zip(reversed(first.headings), reversed(later.headings), strict=False))
    if not is_labelled:
        return _are_alike(*map(rows.text, pairs[0]))
    # Headings of other years or places differ in little, so each one must agree.
    for old, new in pairs if rows.delimited[pairs[0][0]] else pairs[:1]:
        texts = rows.texts(old), rows.texts(new)
        cells = zip(*texts, strict=True) if len(texts[0]) == len(texts[1]) else [tuple(map(" ".join, texts))]
        differ = [pair for pair in cells if not _are_alike(*pair)]
        years = [re.findall("[0-9]{4}", " ".join(row)) for row in texts]
        if years[0] != years[1] or len(differ) > len(texts[0]) // _ROWS_COMPARED:
            return False
    return True


def _are_alike(one: str, other: str) -> bool:
    if one == other:
        return True
    matcher = SequenceMatcher(None, one, other)
    ratios = (matcher.real_quick_ratio, matcher.quick_ratio, matcher.ratio)
    return all(ratio() >= _LEAST_HEADING_SIMILARITY for ratio in ratios)


def _starts_again(rows: Rows, region: Region, part: Part) -> bool:
    first, later = ([rows.label(row) for row in each.body[:3]] for each in (region.parts[0], part))
    return first == later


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
