"""Rows of figures that are no table: contents pages, formulas, and what OCR makes of a figure."""

from collections.abc import Sequence

import numpy as np

from comrie.constraints.series import trend
from comrie.infer.folding import Field
from comrie.infer.regions import Region
from comrie.infer.rows import Rows, rough_numbers
from comrie.infer.samples import Sample
from comrie.model.arrays import Ints
from comrie.model.document import UNPLACED

_ROWS_READ = 50
_ENTRY_LENGTH = 14
_MOSTLY = 0.8
# Shares of the cells: those that hold anything, and of these, those that are numbers.
_LEAST_FILLED, _FEWEST_NUMBERS = 0.45, 0.15
_FEWEST_NUMBERS_IN_WORDS = 0.45
_FEWEST_UNHEADED_ROWS = 4


def is_contents(rows: Rows, region: Region) -> bool:
    """Phrases, each followed by a page number that is higher than the last."""
    body = region.parts[0].body[:_ROWS_READ]
    entries = [texts for row in body if (texts := rows.texts(row))]
    if not entries or np.mean([sum(map(str.isalpha, "".join(texts))) for texts in entries]) < _ENTRY_LENGTH:
        return False
    pages = rough_numbers([texts[-1] for texts in entries])
    pages = pages[pages % 1 == 0]
    rising = len(pages) >= max(len(entries) / 3, 3) and trend(pages) > 0.5
    return bool(rising and np.median(rows.figures[body]) <= 2)


def is_scattered(rows: Rows, region: Region, sample: Sample) -> bool:
    """A figure leaves a few letters and digits strewn over a wide grid."""
    body = _body(region)
    filled = np.mean([bool(text) for texts in sample.columns for text in texts])
    figures = rows.figures[body].sum() / rows.filled[body].sum()
    return bool(filled < _LEAST_FILLED and figures < _MOSTLY and not _is_surely_table(rows, region))


def looks_the_part(rows: Rows, region: Region, fields: Sequence[Field], has_checks: bool) -> bool:
    """Whether there are numbers and rows enough. A check that they bear out makes up for few rows."""
    height, is_headed = len(_body(region)), any(field.heading for field in fields)
    if _is_surely_table(rows, region):
        return height > 1 or (is_headed and region.split == "cells")
    numbers = sum(np.isfinite(field.values).sum() for field in fields)
    share = numbers / sum(bool(text) for field in fields for text in field.texts)
    if numbers <= 2 or share < (_FEWEST_NUMBERS if region.split == "cells" else _FEWEST_NUMBERS_IN_WORDS):
        return False
    least = 2 if is_headed and region.split == "cells" else _FEWEST_UNHEADED_ROWS
    return has_checks or (region.split != "stack" and height >= least)


def _is_surely_table(rows: Rows, region: Region) -> bool:
    """The format calls it a table, or the file has little else."""
    body = _body(region)
    fills_file = len(body) + len(region.parts[0].headings) >= _MOSTLY * (len(rows) - 1)
    return bool(rows.block[body[0]] != UNPLACED or fills_file)


def _body(region: Region) -> Ints:
    return np.concatenate([np.arange(part.body.start, part.body.stop) for part in region.parts])
