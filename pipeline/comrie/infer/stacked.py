"""Count the columns of a table that has one cell a line, and sample them."""

import re

import numpy as np

from comrie.infer.marks import DecimalMark, table_conventions
from comrie.infer.regions import Region
from comrie.infer.rows import Rows
from comrie.infer.samples import Sample
from comrie.infer.styles import infer_column
from comrie.layout.stack import Arrangement, arrange
from comrie.model.column import Column

_MOST_COLUMNS = 14
_FEWEST_ROWS = 4
_LINES_TO_COUNT = 240
_LINES_TO_SAMPLE = 2000
# In the units of `arrange`. One more column can always explain a little more.
_COLUMN_COST, _NEW_PRECISION, _UNHEADED = 3.0, 6.0, 12.0
_LEAST_TIME_SHARE = 0.3
# Numbers alone on their lines are page numbers or the ticks of a figure, unless the file has little else.
_LEAST_FILE_SHARE = 0.7
_LOOSE_POINT = re.compile(r" *([.,·]) *")


def stacked_sample(rows: Rows, region: Region, mark: DecimalMark | None) -> Sample | None:
    """None if the lines make no table."""
    part = max(region.parts, key=lambda part: len(part.body))
    texts = [_LOOSE_POINT.sub(r"\1", rows.text(row)) for row in part.body[:_LINES_TO_SAMPLE]]
    fills_file = np.mean((rows.figures > 0) & (rows.words == 0)) >= _LEAST_FILE_SHARE
    if len(texts) < (_FEWEST_ROWS if fills_file else 3 * _FEWEST_ROWS):
        return None
    conventions = table_conventions(rows, [texts], mark)
    headings = [rows.text(row) for row in region.parts[0].headings]
    rough = _best_grid(
        texts if len(texts) < _LINES_TO_SAMPLE // 3 else texts[:_LINES_TO_COUNT],
        conventions.point,
        len(headings),
    )
    width = len(rough[0])
    if width == 1 and not fills_file:
        return None
    grid = _grid(
        texts, arrange(texts, [infer_column(cells, conventions) for cells in zip(*rough, strict=True)])
    )
    complete = len(region.parts) == 1 and len(part.body) <= _LINES_TO_SAMPLE
    return Sample.of(
        headings[-width:] if len(headings) >= width else [""] * width, grid, [0] * len(grid), complete
    )


def _best_grid(texts: list[str], mark: str, headings: int) -> list[list[str]]:
    """The lines in the number of columns that makes them simplest, in their values and their precision."""
    is_time = np.mean([":" in text for text in texts]) > _LEAST_TIME_SHARE
    any_number = Column(name="any", point=mark, notation="minutes" if is_time else "decimal")
    trials = []
    for width in range(1, min(_MOST_COLUMNS, len(texts) // _FEWEST_ROWS) + 1):
        found = arrange(texts, [any_number] * width)
        grid = _grid(texts, found)
        decimals = np.array([[len(text.partition(mark)[2]) for text in row] for row in grid]).reshape(
            -1, width
        )
        changes = np.count_nonzero(np.diff(decimals, axis=0))
        cost = found.cost + _COLUMN_COST * width + _NEW_PRECISION * changes + _UNHEADED * (width != headings)
        trials.append((cost if grid else np.inf, grid))
    return min(trials, key=lambda trial: trial[0])[1] or [[text] for text in texts]


def _grid(texts: list[str], arrangement: Arrangement) -> list[list[str]]:
    places = np.where(arrangement.unplaced, -1, arrangement.places)
    return [[texts[place] if place >= 0 else "" for place in row] for row in places.tolist()]
