"""Find columns that nearly every row leaves empty by turns, so that no count of words shows them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from comrie.constraints.arithmetic.opposed import left_by_headings
from comrie.infer.styles import column_sample, infer_column, notations
from comrie.infer.words import Cells
from comrie.layout.align.short_rows import place_by_sums, radices_of
from comrie.notations.conventions import Conventions
from comrie.notations.marks import is_blank, is_figure

_MOST_HIDDEN = 6
_FEWEST_IN_PARTS = 6


def with_hidden_columns(
    cells: Cells, width: int, headings: Cells, conventions: Callable[[Cells], Conventions]
) -> tuple[Cells, int] | None:
    """The cells with their gaps, if the headings or the totals have room for more, and the sums agree."""
    most = min(max(map(len, [*headings, *cells[-2:]])), width + _MOST_HIDDEN)
    if most <= width or not all(map(all, cells)):
        return None
    columns = [list(texts) for texts in zip(*(row for row in cells if len(row) == width), strict=True)]
    # The amounts start after the last column of names, and after the key in any case.
    worded = [at for at, texts in enumerate(columns) if 2 * sum(map(is_figure, texts)) < len(texts)]
    first = max(worded, default=0) + 1
    if width - first < 2:
        return None
    radices = _radices(columns[first:], conventions) if width - first >= _FEWEST_IN_PARTS else []
    # A total's label may stand in the key's place.
    starts = [
        1 if first == 2 and row and not is_figure(row[0]) and 0 not in worded else first for row in cells
    ]
    numbers = [list(map(_digits, row[start:])) for row, start in zip(cells, starts, strict=True)]
    words = [text for row in headings for text in row]
    widths = range(width + 1 - first, most + 1 - first)
    if not (found := place_by_sums(numbers, widths, radices, words)):
        return None
    used = Counter(column for placing in filter(None, found.placings) for column in placing)
    if 2 * sum(map(bool, found.placings)) <= len(cells) or len(used) < found.width:
        return None
    # Headings of several words always leave room, and one column may hold differences without their signs.
    is_headed = left_by_headings(words) or any(len(row) == first + found.width for row in headings[-1:])
    if found.is_assumed and (not is_headed or "or" in words):
        return None
    spread = []
    for row, start, placing in zip(cells, starts, found.placings, strict=True):
        by_column = dict(zip(placing or (), row[start:], strict=False))
        stub = [*[""] * (first - start), *row[:start]]
        spread.append([*stub, *(by_column.get(at, "") for at in range(found.width))] if placing else row)
    return spread, first + found.width


def _radices(columns: Cells, conventions: Callable[[Cells], Conventions]) -> Sequence[int]:
    table = conventions(columns)
    samples, alone = zip(
        *((column_sample(t, table, ""), infer_column(t, table)) for t in columns), strict=True
    )
    parts = [part for kind in notations() for a in kind.amounts(samples, alone) for part in a.parts.values()]
    return radices_of(parts) if len(parts) == len(columns) else []


def _digits(text: str) -> float:
    """A text's digits are enough to add up amounts that are printed alike."""
    digits = re.sub("[^0-9]", "", text)[:15]
    sign = -1 if re.match(r"\W?(?:-|\(.*\))", text) else 1
    return sign * float(digits) if digits else 0.0 if is_blank(text) else np.nan
