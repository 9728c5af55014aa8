"""Work out a recipe for each table in a document.

`regions` and `bodies` find the tables, and `captions`, `headings` and `stubs` read the text about them.
`samples`, `spaced` and `stacked` cut each into columns of text, `styles` says how a column is printed,
`reshaping` how the columns make a series, and `declaring` which checks hold in it.
"""

from collections.abc import Iterable
from functools import partial
from pathlib import PurePath

from comrie.infer.adjacent import side_by_side
from comrie.infer.captions import CONTINUED, caption_of, pages_of
from comrie.infer.marks import DecimalMark
from comrie.infer.names import slug
from comrie.infer.records import in_records
from comrie.infer.regions import InferTable, find_regions
from comrie.infer.rows import Rows
from comrie.infer.styles import notations
from comrie.infer.tables import infer_table
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.recipe import TableRecipe
from comrie.parallel import shared_map


def table_stem(file_name: str) -> str:
    """What a file's tables are called, unless that name is taken."""
    return slug(PurePath(file_name).stem, "-") or "table"


def infer_tables(
    document: Document, file_name: str, decimal: DecimalMark | None = None, stem: str | None = None
) -> dict[str, TableRecipe]:
    """The document's tables: `stem`, or `stem_1`, `stem_2` and so on. Raises InputError if there are none."""
    rows = Rows(document)
    recipes = _recipes(rows, partial(infer_table, file_name=file_name, decimal=decimal))
    if not recipes:
        remedy = "If it has one, try --format or --delimiter, or write its recipe (see docs/recipes.md)."
        raise InputError(document.source, "no table of numbers was found in this file", remedy)
    stem = stem or table_stem(file_name)
    if len(recipes) == 1:
        return {stem: recipes[0]}
    return {f"{stem}_{number:0{len(str(len(recipes)))}}": recipe for number, recipe in enumerate(recipes, 1)}


def _recipes(rows: Rows, infer: InferTable) -> list[TableRecipe]:
    regions = find_regions(rows)
    recipes: list[TableRecipe] = []
    floor = 0
    last_labelled: list[str] = []
    # Loaded on first use, which would otherwise be once in each forked process and again in this one.
    notations()
    TableRecipe.model_rebuild()
    inferred: Iterable[list[TableRecipe]] = shared_map(
        lambda each: side_by_side(rows, each, infer) or in_records(rows, each, infer),
        regions,
        doing="Finding tables",
    )
    pages = pages_of(rows, [each.body[0] for each in regions])
    for region, page, found in zip(regions, pages, inferred, strict=True):
        if not found:
            continue
        labels = [column.label for recipe in found for column in recipe.columns]
        headings, stop = region.parts[0].headings, region.parts[-1].body.stop
        caption = caption_of(rows, range(floor, headings.start), headings, stop, labels)
        # A table too wide for its page goes on below with other columns, and the same labels.
        labelled = [rows.label(row).strip(" .") for row in region.parts[0].body[:2]]
        if recipes and labelled == last_labelled and (not caption.title or CONTINUED.search(caption.title)):
            title, notes = caption.title or recipes[-1].title, caption.notes or recipes[-1].notes
            caption = caption._replace(title=title, notes=notes)
        recipes += [recipe.model_copy(update=caption._asdict() | {"page": page}) for recipe in found]
        floor, last_labelled = stop, labelled
    return recipes
