"""From a document and a recipe to a table of placed text."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from comrie.layout.assembly import assemble
from comrie.layout.assignment import assign_rows
from comrie.layout.blocks import block_tokens, is_delimited, read_block
from comrie.layout.branches import with_branches
from comrie.layout.file_positions import with_file_positions
from comrie.layout.filling import require_filled_columns
from comrie.layout.grid import pad, select
from comrie.layout.groups import column_groups, printed_columns
from comrie.layout.merged import unmerge
from comrie.layout.overflow import trim_names, unplace_pairs
from comrie.layout.panels import GroupCells, group_cells
from comrie.layout.records import read_records
from comrie.layout.remarks import left_out, remarks_on
from comrie.layout.shifts import unshift
from comrie.layout.signs import Signs, with_signs, without_signs
from comrie.layout.stub import Wraps, with_headings, with_labels, without_label_rows
from comrie.layout.tokens import TokenArray
from comrie.model.arrays import Ints
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.finding import Finding, Severity
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe
from comrie.model.table import Table

_NO_ROW = np.iinfo(np.int64).max


class Asides(NamedTuple):
    """Text that stands outside a cell, and is to be read with it."""

    signs: Signs
    wraps: Wraps


def transcribe(document: Document, recipe: TableRecipe, name: str, beside: Ints | None = None) -> Table:
    """Place the document's text in the recipe's rows and columns. `beside` has its file's `row_spans`."""
    require_filled_columns(recipe, document.source, name)
    tokens, is_last = _own_tokens(document, recipe, row_spans(()) if beside is None else beside)
    asides = Asides({}, {})
    blocks = [_block_cells(document, tokens, block, recipe, name, asides) for block in recipe.layout.blocks]
    groups = [(number, group) for number, (found, _) in enumerate(blocks) for group in found]
    if not any(len(group.cells) for _, group in groups):
        cause = f"{name} has no values where its recipe places them"
        raise InputError(document.source, cause, "Correct `rows` or `at` in the recipe.")
    table, cells, outside = assemble(document, tokens, groups, recipe, name)
    batches = cells["batch"]
    table = with_labels(replace(table, cells=with_signs(table.cells, asides.signs)), asides.wraps)
    # Keys first, as branches follow from them, and other values are placed by both.
    table = with_branches(assign_rows(with_branches(table), batches, recipe.key))
    table = assign_rows(table, batches, [field for field in table.grid if field not in recipe.key])
    report = partial(Finding, table=name, source=document.source)
    findings = [note for _, notes in blocks for note in notes] + list(remarks_on(cells, report))
    findings += left_out(outside, recipe.layout, len(table.grid), is_last, report)
    # Blocks that stand side by side see the same shifts.
    distinct = {(finding.line, finding.start, finding.code): finding for finding in findings}
    return with_file_positions(replace(table, findings=tuple(distinct.values())), document)


def row_spans(recipes: Iterable[TableRecipe]) -> Ints:
    """The first and the last row of each block."""
    spans = [block.rows for recipe in recipes for block in recipe.layout.blocks]
    # A recipe may give any number for a row past the end.
    return np.array(spans, object).clip(max=_NO_ROW - 1).astype(np.int64).reshape(-1, 2)


def _own_tokens(document: Document, recipe: TableRecipe, beside: Ints) -> tuple[TokenArray, bool]:
    """The tokens from the table before to the table after, and whether there is none after."""
    own, (firsts, lasts) = [block.rows for block in recipe.layout.blocks], beside.T
    top, bottom = min(own)[0], max(last for _, last in own)
    above, below = lasts[lasts < top].max(initial=0), firsts[firsts > bottom].min(initial=_NO_ROW)
    start, stop = np.searchsorted(document.tokens["row"].to_numpy(), [above + 1, below])
    tokens = TokenArray.of(document.tokens.iloc[start:stop])
    for first, last in beside[(top < firsts) & (firsts < bottom)].tolist():
        if all(last < a or b < first for a, b in own):
            tokens = tokens.take((tokens["row"] < first) | (tokens["row"] > last))
    return tokens, bool(below == _NO_ROW)


def _block_cells(
    document: Document, tokens: TokenArray, block: Block, recipe: TableRecipe, name: str, asides: Asides
) -> tuple[list[GroupCells], list[Finding]]:
    tokens = block_tokens(document, tokens, block, name)
    tokens = without_signs(tokens, block, asides.signs)
    tokens, headings = without_label_rows(tokens, document.lines, block, recipe.layout, asides.wraps)
    read = read_records if recipe.layout.record_lines > 1 else read_block
    grid = pad(read(document, tokens, block, recipe, name))
    groups, delimited = column_groups(block, recipe), is_delimited(tokens, recipe)
    notes: list[Finding] = []
    # The parts of a cell that delimiters cut up do not read alone, so nothing could show them shifted.
    if delimited and all(first == last for group in groups for first, last in group.spans):
        shifted = partial(Finding, Severity.NOTE, "shifted-row", name, document.source)
        grid, notes = unshift(grid, printed_columns(block, recipe), shifted)
    found: list[GroupCells] = []
    for group in groups:
        part = select(grid, document.lines, group.spans)
        if delimited:
            part = unplace_pairs(unmerge(trim_names(part, group), group), group)
        found.append(group_cells(part if found else with_headings(part, group, headings), group))
    return found, notes
