"""A region's cells as columns of text: all of a small table, and a few stretches of a long one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from comrie.constraints.series import evenness
from comrie.infer.bodies import is_period_row
from comrie.infer.headings import delimited_headings
from comrie.infer.regions import Part, Region
from comrie.infer.rows import Rows, rough_numbers
from comrie.model.arrays import Ints
from comrie.model.labels import SIGN_AFTER, SIGN_BEFORE, role_of
from comrie.model.layout import Span
from comrie.notations.marks import is_blank, is_dash, is_figure

_MOST_CELLS = 4000
_FEWEST_ROWS = 60
_STRETCHES = 5
_MOST_PARTS = 6
_FEWEST_MERGED = 3
_LONG_ROW = 6
_LEAST_EVENNESS = 0.7
# A column with fewer cells than this share of the rows holds only strays.
_STRAY_SHARE = 0.03
_AMOUNT = re.compile(r"[-+($£€]*[0-9][0-9,.]{2,}[)%]*")


@dataclass(frozen=True)
class Sample:
    """For each printed column: its heading, its place from 1, and its texts. `part` is each row's part."""

    headings: list[str]
    places: list[Span]
    columns: list[list[str]]
    part: Ints
    # Whether no row was left out.
    complete: bool
    # The first and last row of a table whose fields are printed along the rows.
    transposed: Span | None = None

    @classmethod
    def of(
        cls, headings: list[str], grid: Sequence[Sequence[str]], part: Sequence[int], complete: bool
    ) -> Self:
        columns = [[row[at] for row in grid] for at in range(len(headings))]
        places = [(place, place) for place in range(1, len(headings) + 1)]
        return cls(headings, places, columns, np.array(part, np.int64), complete)


def sampled_rows(rows: Rows, region: Region) -> tuple[list[Ints], bool]:
    """For each part that is looked at, the rows to look at; and whether those are all."""
    width = int(rows.filled[region.parts[0].body].max())
    budget = max(_MOST_CELLS // width, _FEWEST_ROWS)
    complete = sum(len(part.body) for part in region.parts) <= budget
    if complete:
        parts = [np.array(part.body) for part in region.parts]
    else:
        picked = np.unique(np.linspace(0, len(region.parts) - 1, _MOST_PARTS).round().astype(int))
        parts = [_stretches(region.parts[at], budget // len(picked)) for at in picked]
    return [kept for some in parts if len(kept := np.setdiff1d(some, region.unsampled))] or parts, complete


def _stretches(part: Part, budget: int) -> Ints:
    if len(part.body) <= max(budget, _FEWEST_ROWS):
        return np.array(part.body)
    length = max(budget, _FEWEST_ROWS) // _STRETCHES
    starts = np.linspace(part.body.start, part.body.stop - length, _STRETCHES).astype(np.int64)
    return np.unique(starts[:, None] + np.arange(length))


def delimited_sample(rows: Rows, region: Region) -> Sample:
    parts, complete = sampled_rows(rows, region)
    width = min(int(rows.width[part.body][rows.delimited[part.body]].max(initial=1)) for part in region.parts)
    found = [(at, row) for at, some in enumerate(parts) for row in some[rows.delimited[some]]]
    grid = [(part, cells) for part, row in found for cells in _unmerged(rows.cells(row, width))]
    sample = Sample([], [], [], np.array([part for part, _ in grid], np.int64), complete)
    headings = delimited_headings(rows, region.parts[0].headings, width)
    for span, texts in _with_signs([[cells[at] for _, cells in grid] for at in range(width)]):
        heading = max(headings[span[0] - 1 : span[1]], key=len)
        filled = sum(not is_blank(text) for text in texts)
        # In a long table, a headed column may have its values in rows that were not looked at.
        is_unseen = heading and not complete and heading not in sample.headings[-1:]
        # A column of dashes is one of nils.
        is_nil = heading and sum(map(is_dash, texts)) > len(texts) / 2
        if (
            is_unseen
            or is_nil
            or filled > (0 if heading else _STRAY_SHARE * len(texts))
            or any(map(_AMOUNT.fullmatch, texts))
        ):
            sample.headings.append(heading)
            sample.places.append(span)
            sample.columns.append(texts)
    return sample


def _with_signs(columns: Sequence[list[str]]) -> list[tuple[Span, list[str]]]:
    """The columns, with those that hold only a `$`, a `)` or a `%` joined to their amounts."""
    found: list[tuple[Span, list[str]]] = []
    for place, texts in enumerate(columns, 1):
        if found and _are_signs(found[-1][1], texts):
            (first, _), before = found.pop()
            found.append(((first, place), [left + right for left, right in zip(before, texts, strict=True)]))
        else:
            found.append(((place, place), texts))
    return found


def _are_signs(left: Sequence[str], right: Sequence[str]) -> bool:
    """In a row with no sign, the amount may span both columns and so stand in the first."""
    pairs = [pair for pair in zip(left, right, strict=True) if all(pair)]
    is_sign = (re.fullmatch(SIGN_BEFORE, one) or re.fullmatch(SIGN_AFTER, other) for one, other in pairs)
    return bool(pairs) and all(is_sign)


def transposed_sample(rows: Rows, region: Region) -> Sample | None:
    """A few long rows that each start with a name, the first of them an argument. Else None."""
    body, headings = region.parts[0]
    width = int(rows.width[body[0]])
    if len(region.parts) > 1 or width <= max(_LONG_ROW, 2 * len(body) + 2):
        return None
    printed = [row for row in (*headings, *body) if rows.delimited[row] and 2 * rows.figures[row] > width]
    grid = [rows.cells(row, width) for row in printed]
    is_labelled = len(grid) > 1 and not rows.opens_with_figure[printed].any()
    if not is_labelled or evenness(rough_numbers(grid[0][1:])) < _LEAST_EVENNESS:
        return None
    # Years across the top, or a total, make it a statistical table, which is published as printed.
    if is_period_row(rows, printed[0]) or any(
        role_of(text) != "data" for cells in grid for text in (cells[0], cells[-1])
    ):
        return None
    numbers = rows.number[printed].tolist()
    places = [(number - numbers[0] + 1,) * 2 for number in numbers]
    names, columns = [cells[0] for cells in grid], [cells[1:] for cells in grid]
    return Sample(names, places, columns, np.zeros(width - 1, np.int64), True, (numbers[0], numbers[-1]))


def _unmerged(cells: list[str]) -> list[list[str]]:
    """The rows of a line into which OCR has run several, or just the line."""
    pieces = [cell.split() for cell in cells]
    several = [words for words in pieces if len(words) >= _FEWEST_MERGED]
    counts = [len(words) for words in several if all(is_figure(word) or len(word) <= 2 for word in words)]
    if len(counts) < 2 or 2 * len(counts) < sum(map(bool, cells)) - 1 or max(counts) <= _FEWEST_MERGED:
        return [cells]
    height = max(set(counts), key=counts.count)
    return [[words[at] if len(words) == height else "" for words in pieces] for at in range(height)]
