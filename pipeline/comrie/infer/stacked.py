"""Count the columns of a table that has one cell a line, and sample them."""

import re

import numpy as np

from comrie.infer.marks import DecimalMark, decimal_mark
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
# One more column can always explain a little more.
_COLUMN_COST = 3.0
# Numbers alone on their lines are page numbers or the ticks of a figure, unless the file has little else.
_MOST_OF_FILE = 0.7
_LOOSE_POINT = re.compile(r" *([.,·]) *")


def stacked_sample(rows: Rows, region: Region, mark: DecimalMark | None) -> Sample | None:
    """None if the lines make no table."""
    part = max(region.parts, key=lambda part: len(part.body))
    texts = [_LOOSE_POINT.sub(r"\1", rows.text(row)) for row in part.body[:_LINES_TO_SAMPLE]]
    fills_file = sum(len(part.body) for part in region.parts) >= _MOST_OF_FILE * len(rows)
    if len(texts) < (_FEWEST_ROWS if fills_file else 3 * _FEWEST_ROWS):
        return None
    mark = mark or decimal_mark([texts]) or "."
    is_time = np.mean([":" in text for text in texts]) > 0.3
    any_number = Column(name="any", point=mark, notation="minutes" if is_time else "decimal")
    counted = texts if len(texts) <= _LINES_TO_SAMPLE // 3 else texts[:_LINES_TO_COUNT]
    widths = range(1, min(_MOST_COLUMNS, len(counted) // _FEWEST_ROWS) + 1)
    width = min(widths, key=lambda k: arrange(counted, [any_number] * k).cost + _COLUMN_COST * k)
    if width == 1 and not fills_file:
        return None
    rough = _grid(texts, arrange(texts, [any_number] * width))
    columns = [infer_column([row[at] for row in rough], mark) for at in range(width)]
    grid = _grid(texts, arrange(texts, columns))
    above = [rows.text(row) for row in region.parts[0].headings[-width:]]
    complete = len(region.parts) == 1 and len(part.body) <= _LINES_TO_SAMPLE
    return Sample.of(above if len(above) == width else [""] * width, grid, [0] * len(grid), complete)


def _grid(texts: list[str], arrangement: Arrangement) -> list[list[str]]:
    places = np.where(arrangement.unplaced, -1, arrangement.places)
    return [[texts[place] if place >= 0 else "" for place in row] for row in places.tolist()]
