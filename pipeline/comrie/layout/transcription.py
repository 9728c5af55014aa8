"""From a document and a recipe to a table of placed text."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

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
from comrie.layout.shifts import unshift
from comrie.layout.signs import Signs, with_signs, without_signs
from comrie.layout.stub import Wraps, with_headings, with_labels, without_label_rows
from comrie.layout.tokens import TokenArray
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.finding import Finding, Severity
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe
from comrie.model.table import Table

_ASSUMED = (
    "Each row fills one of two columns, and the sums say which rows share a column. No total says which "
    "column is which, so that was assumed from the headings or their order. Compare one row with the print."
)


class Asides(NamedTuple):
    """Text that stands outside a cell, and is to be read with it."""

    signs: Signs
    wraps: Wraps


def transcribe(document: Document, recipe: TableRecipe, name: str) -> Table:
    """Place the document's text in the recipe's rows and columns."""
    require_filled_columns(recipe, document.source, name)
    tokens = TokenArray.of(document.tokens)
    asides = Asides({}, {})
    blocks = [_block_cells(document, tokens, block, recipe, name, asides) for block in recipe.layout.blocks]
    groups = [(number, group) for number, (found, _) in enumerate(blocks) for group in found]
    if not any(len(group.cells) for _, group in groups):
        cause = f"{name} has no values where its recipe places them"
        raise InputError(document.source, cause, "Correct `rows` or `at` in the recipe.")
    table, batches = assemble(document, tokens, groups, recipe, name)
    table = with_labels(replace(table, cells=with_signs(table.cells, asides.signs)), asides.wraps)
    # Keys first, as branches follow from them, and other values are placed by both.
    table = with_branches(assign_rows(with_branches(table), batches, recipe.key))
    table = assign_rows(table, batches, [field for field in table.grid if field not in recipe.key])
    # Blocks that stand side by side see the same shifts.
    notes = {(note.line, note.start): note for _, notes in blocks for note in notes}
    return with_file_positions(replace(table, findings=tuple(notes.values())), document)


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
    note = partial(Finding, table=name, source=document.source)
    # The parts of a cell that delimiters cut up do not read alone, so nothing could show them shifted.
    if delimited and all(first == last for group in groups for first, last in group.spans):
        shifted = partial(note, Severity.NOTE, "shifted-row")
        grid, notes = unshift(grid, printed_columns(block, recipe), shifted)
    if len(assumed := grid.tokens.take(grid.tokens["assumed"])):
        line, start, raw = int(assumed["line"][0]), int(assumed["start"][0]), assumed.text[0].as_py()
        notes.append(
            note(Severity.WARNING, "assumed-sides", evidence=_ASSUMED, line=line, start=start, raw=raw)
        )
    found = []
    for group in groups:
        part = select(grid, document.lines, group.spans)
        if delimited:
            part = unplace_pairs(unmerge(trim_names(part, group), group), group)
        found.append(group_cells(part if found else with_headings(part, group, headings), group))
    return found, notes
