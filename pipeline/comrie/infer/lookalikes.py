"""Rows of figures that are no table: contents pages, formulas, and what OCR makes of an illustration."""

import re
from collections.abc import Sequence

import numpy as np

from comrie.constraints.series import trend
from comrie.infer.regions import Region
from comrie.infer.reshaping import SampledField
from comrie.infer.rows import Rows
from comrie.model.document import UNPLACED
from comrie.model.labels import role_of

_ROWS_READ = 50
_ENTRY_LENGTH = 14
_PAGE = re.compile(r"(?:page|seite|pág|p)s?\.?$|[ivx]+$", re.IGNORECASE)
_PAGE_NUMBER = re.compile(r"(?:^|\.\. ?)([0-9]{1,4})(?:\.0|[-–][0-9]+)?$")
_CONTENTS = "^(?:CONTENTS|Contents)$"
# How far below that word a list of contents may run.
_CONTENTS_ROWS = 250
_LEAST_FIGURE_SHARE = _LEAST_SHARE_OF_FILE = 0.8
# Shares of the cells: those that hold anything, and of these, those that are numbers.
_LEAST_FILLED, _FEWEST_NUMBERS = 0.45, 0.15
_FEWEST_NUMBERS_IN_WORDS = 0.45
_FEWEST_UNHEADED_ROWS = 4


def is_contents(rows: Rows, region: Region) -> bool:
    """Phrases, each followed by a page number that is no lower than the last."""
    body, headings = region.parts[0].body[:_ROWS_READ], region.parts[0].headings
    entries = [texts for row in body if rows.figures[row] and (texts := rows.texts(row))]
    if not entries or np.mean([sum(map(str.isalpha, "".join(texts))) for texts in entries]) < _ENTRY_LENGTH:
        return False
    has_total = role_of(rows.label(body[-1])) == "total"
    if has_total or np.median(rows.figures[body]) > 2 or any(_heads_amounts(rows, row) for row in headings):
        return False
    pages = np.array([int(match[1]) for texts in entries if (match := _PAGE_NUMBER.search(texts[-1]))], float)
    if len(pages) >= max(len(entries) / 3, 3) and trend(pages) > 0.5:
        return bool(np.median(rows.amounts[body]) < 2)
    # Below the word `Contents`, a few entries will do.
    above = range(max(body.start - _CONTENTS_ROWS, 0), body.start + 1)
    return 2 * len(pages) > len(entries) and trend(pages) >= 0 and len(rows.matching(_CONTENTS, above)) > 0


def _heads_amounts(rows: Rows, row: int) -> bool:
    """A heading of the last column, other than `Page`, a title across the row, or pandas' `0 1`."""
    first, last = rows.texts(row)[0], rows.texts(row)[-1]
    return bool(rows.delimited[row]) and first != "0" and not (_PAGE.match(last) or last.startswith(first))


def is_table(rows: Rows, region: Region, fields: Sequence[SampledField], has_checks: bool) -> bool:
    """Whether there are numbers and rows enough. A check that holds makes up for few rows."""
    height, is_headed = len(region.body), any(field.heading for field in fields)
    if _is_surely_table(rows, region):
        has_amounts = rows.words[region.body[-1]] and rows.amounts[region.body[-1]] > 1
        return height > 1 or (region.split == "cells" and bool(is_headed or has_amounts))
    # OCR of an illustration leaves a few letters and digits in a wide grid.
    filled = np.mean([bool(text) for field in fields for text in field.texts])
    figures = rows.figures[region.body].sum() / rows.filled[region.body].sum()
    if filled < _LEAST_FILLED and figures < _LEAST_FIGURE_SHARE:
        return False
    numbers = sum(np.isfinite(field.values).sum() for field in fields)
    share = numbers / sum(bool(text) for field in fields for text in field.texts)
    if numbers <= 2 or share < (_FEWEST_NUMBERS if region.split == "cells" else _FEWEST_NUMBERS_IN_WORDS):
        return False
    is_labelled = fields[0].column.traits.is_name and all(field.heading for field in fields[1:])
    is_plain = (is_headed and region.split == "cells") or (is_labelled and len(fields) > 2)
    least = 2 if is_plain else _FEWEST_UNHEADED_ROWS
    return has_checks or (region.split != "stack" and height >= least)


def _is_surely_table(rows: Rows, region: Region) -> bool:
    """The format calls it a table, or the file has little else."""
    fills_file = len(region.body) + len(region.parts[0].headings) >= _LEAST_SHARE_OF_FILE * (len(rows) - 1)
    is_in_grid = region.split == "cells" and rows.document.format == "csv"
    return bool(rows.block[region.body[0]] != UNPLACED or fills_file or is_in_grid)
