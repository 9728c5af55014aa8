"""Statistical tables that are printed side by side, each with its own row labels and totals."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from comrie.infer.headings import delimited_headings
from comrie.infer.regions import InferTable, Part, Region
from comrie.infer.rows import Rows
from comrie.infer.stubs import are_labels, has_labels, row_roles
from comrie.model.labels import role_of
from comrie.model.recipe import TableRecipe
from comrie.notations.marks import is_blank, is_figure

_ROWS_READ = 200


def side_by_side(rows: Rows, region: Region, infer: InferTable) -> list[TableRecipe]:
    """A table for each column of labels. Empty if there is just one, or if the panels are one plain list."""
    starts = _stubs(rows, region)
    if len(starts) < 2:
        return []
    halves = [
        _columns(rows, region, first, stop) for first, stop in pairwise([*starts, int(rows.width.max())])
    ]
    has_roles = any(row_roles(own, [p.body for p in part.parts]).roles for own, part in filter(None, halves))
    if not has_roles and (whole := infer(rows, region)) and len(whole.layout.blocks[0].panels) > 1:
        return [whole]
    found = [half and infer(*half) for half in halves]
    return (
        [_moved(recipe, by) for recipe, by in zip(found, starts, strict=True) if recipe] if all(found) else []
    )


def _stubs(rows: Rows, region: Region) -> list[int]:
    """The columns of labels that stand between columns of figures, and have totals or the first's heading."""
    body, above = region.parts[0]
    some = [row for row in body[:_ROWS_READ] if rows.delimited[row] and rows.figures[row]]
    if region.split != "cells" or not some or rows.words[some].max() < 2 or not has_labels(rows, body):
        return []
    width = int(rows.width[some].max())
    columns = [
        [text for text in texts if not is_blank(text)]
        for texts in zip(*(rows.cells(row, width) for row in some), strict=True)
    ]
    is_numbers = [2 * sum(map(is_figure, texts)) > len(texts) and not are_labels(texts) for texts in columns]
    headings, starts = delimited_headings(rows, above, width), [0]
    for at in range(2, width - 1):
        is_between = any(is_numbers[starts[-1] + 1 : at]) and any(is_numbers[at + 1 :])
        if is_between and not is_numbers[at] and are_labels(columns[at]) and (at - starts[-1] > 1):
            is_repeat = headings[at] == headings[0] and any(headings)
            if (
                is_repeat
                or headings[at + 1] == headings[1] != ""
                or any(role_of(text) != "data" for text in columns[at])
            ):
                starts.append(at)
    return starts


def _columns(rows: Rows, region: Region, first: int, stop: int) -> tuple[Rows, Region] | None:
    """The region cut down to these columns. None if a part has nothing in them."""
    every = np.arange(region.parts[0].headings.start, region.parts[-1].body.stop)
    tokens = rows.document.tokens.iloc[rows.tokens_of(every)]
    tokens = tokens[(tokens["column"] >= first) & (tokens["column"] < stop)]
    own = Rows(replace(rows.document, tokens=tokens.assign(column=tokens["column"] - first)))
    numbers = np.append(rows.number, rows.number[-1] + 1)
    parts = [
        Part(*(range(*np.searchsorted(own.number, numbers[[some.start, some.stop]])) for some in part))
        for part in region.parts
    ]
    return (own, Region("cells", parts, range(0))) if all(part.body for part in parts) else None


def _moved(recipe: TableRecipe, by: int) -> TableRecipe:
    """The recipe with its columns this much further to the right."""
    blocks = []
    for block in recipe.layout.blocks:
        places = [[a + by if a == b else (a + by, b + by) for a, b in spans] for spans in block.spans()]
        panels = (p.model_copy(update={"at": tuple(at)}) for p, at in zip(block.panels, places, strict=True))
        blocks.append(block.model_copy(update={"panels": tuple(panels)}) if by else block)
    return recipe.model_copy(update={"layout": recipe.layout.model_copy(update={"blocks": tuple(blocks)})})
