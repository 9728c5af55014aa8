"""From a document and a recipe to a transcription."""

from dataclasses import replace

import pandas as pd

from comrie.layout.assembly import assemble, with_distinct_starts
from comrie.layout.blocks import block_tokens, is_delimited, read_block
from comrie.layout.branches import with_branches
from comrie.layout.filling import require_filled_columns
from comrie.layout.leftovers import set_aside
from comrie.layout.lots import place_lots
from comrie.layout.merged import unmerge
from comrie.layout.panels import Cut, cut
from comrie.layout.sheet import pad, select
from comrie.layout.shifts import Shift, unshift
from comrie.layout.spills import doubt_pairs, trim_names
from comrie.layout.strips import printed_columns, strips_of
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.finding import Finding, Severity
from comrie.model.layout import Block
from comrie.model.recipe import TableRecipe
from comrie.model.table import Table


def transcribe(document: Document, recipe: TableRecipe, name: str) -> Table:
    """Place the document's text in the recipe's rows and columns."""
    require_filled_columns(recipe, document.source, name)
    blocks = [_cut_block(document, block, recipe, name) for block in recipe.layout.blocks]
    cuts = [(number, part) for number, (parts, _) in enumerate(blocks) for part in parts]
    if not any(len(part.cells) for _, part in cuts):
        cause = f"{name} has no values where its recipe places them"
        raise InputError(document.source, cause, "Correct `rows` or `at` in the recipe.")
    whole = assemble(cuts, recipe)
    lots = whole.cells.pop("lot").to_numpy()
    dropped = pd.concat([part.dropped for _, part in cuts])
    shifts = sorted({shift for _, shifts in blocks for shift in shifts})
    table = Table(
        name,
        document.source,
        recipe,
        document.lines,
        whole.cells,
        whole.grid,
        whole.labels,
        whole.rows,
        set_aside(document, recipe.layout, whole.cells, dropped),
        tuple(_note(shift, document, name) for shift in shifts),
    )
    # Keys first, as branches follow from them, and other values are placed by both.
    table = with_branches(place_lots(table, lots, recipe.key))
    table = place_lots(table, lots, [field for field in table.grid if field not in recipe.key])
    cells = with_distinct_starts(table.cells, document.lines)
    return replace(table, cells=cells.assign(shown=cells["raw"]), scan=document.scan)


def _cut_block(
    document: Document, block: Block, recipe: TableRecipe, name: str
) -> tuple[list[Cut], list[Shift]]:
    tokens = block_tokens(document, block, name)
    sheet = pad(read_block(document, tokens, block, recipe, name))
    strips = strips_of(block, recipe)
    delimited = is_delimited(tokens, recipe)
    shifts: list[Shift] = []
    # The parts of a cell that delimiters cut up do not read alone, so nothing could show them shifted.
    if delimited and all(first == last for strip in strips for first, last in strip.spans):
        sheet, shifts = unshift(sheet, printed_columns(block, recipe))
    cuts = []
    for strip in strips:
        part = select(sheet, document.lines, strip.spans)
        if delimited:
            part = doubt_pairs(unmerge(trim_names(part, strip), strip), strip)
        cuts.append(cut(part, strip))
    return cuts, shifts


def _note(shift: Shift, document: Document, name: str) -> Finding:
    count = abs(shift.columns)
    way = f"{count} column{'s' * (count > 1)} to the {'right' if shift.columns > 0 else 'left'}"
    evidence = f"From here on the row's cells were moved {way}, where they fit the rows around them."
    return Finding(
        Severity.NOTE,
        "shifted-row",
        name,
        document.source,
        evidence,
        line=shift.line,
        start=shift.start,
        raw=shift.text,
    )
