"""From a document and a recipe to a transcription."""

import pandas as pd

from comrie.layout.assembly import assemble, with_distinct_starts
from comrie.layout.blocks import block_tokens, read_block
from comrie.layout.leftovers import set_aside
from comrie.layout.panels import Cut, cut
from comrie.layout.sheet import pad, select
from comrie.layout.strips import strips_of
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.recipe import TableRecipe
from comrie.model.table import Transcription


def transcribe(document: Document, recipe: TableRecipe, name: str) -> Transcription:
    """Place the document's text in the recipe's rows and columns."""
    _require_one_filling(document, recipe, name)
    cuts: list[tuple[int, Cut]] = []
    for number, block in enumerate(recipe.layout.blocks):
        tokens = block_tokens(document, block, name)
        sheet = pad(read_block(document, tokens, block, recipe, name))
        for strip in strips_of(block, recipe):
            cuts.append((number, cut(select(sheet, document.lines, strip.spans), strip)))
    if not any(len(part.cells) for _, part in cuts):
        cause = f"{name} has no values where its recipe places them"
        raise InputError(document.source, cause, "Correct `rows` or `at` in the recipe.")
    table = assemble(cuts, recipe)
    cells = with_distinct_starts(table.cells, document.lines)
    dropped = pd.concat([part.dropped for _, part in cuts])
    aside = set_aside(document, recipe.layout, cells, dropped)
    return Transcription(
        name, document.source, recipe, document.lines, cells, table.grid, table.labels, aside
    )


def _require_one_filling(document: Document, recipe: TableRecipe, name: str) -> None:
    """Each column gets its values in exactly one way."""
    panels = [panel for block in recipe.layout.blocks for panel in block.panels]
    ways = {
        "a panel's `fields`": {field for panel in panels for field in panel.fields},
        "a panel's `labels`": {label for panel in panels for label in panel.labels},
        "its own definition": {c.name for c in recipe.columns if c.derive or c.timestamp},
        "the layout's `branch`": {recipe.layout.branch},
    }
    for column in recipe.columns:
        fillings = [way for way, names in ways.items() if column.name in names]
        if not fillings:
            remedy = "Name it in a panel's `fields` or `labels`, give it `derive`, or remove it."
            raise InputError(document.source, f"nothing fills the column {column.name} of {name}", remedy)
        if len(fillings) > 1:
            cause = f"the column {column.name} of {name} is filled by {' and by '.join(fillings)}"
            raise InputError(document.source, cause, "Keep one of them in the recipe.")
        labels = (panel.labels[column.name] for panel in panels if column.name in panel.labels)
        for label in labels if column.name in ways["a panel's `labels`"] else ():
            if isinstance(label, str) != column.is_text:
                cause = f"the column {column.name} of {name} has the label {label!r}"
                remedy = 'Quote a label if, and only if, its column has notation = "text" or "date".'
                raise InputError(document.source, cause, remedy)
