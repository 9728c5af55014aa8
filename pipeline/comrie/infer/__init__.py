"""Work out a recipe for each table in a document.

`regions` finds the tables, `samples`, `spaced` and `stacked` cut each into columns of text, `styles` says how
a column is printed, `reshaping` how the columns make a series, and `declaring` which checks hold in it.
"""

from pathlib import PurePath

from comrie.infer.headings import slug
from comrie.infer.marks import DecimalMark
from comrie.infer.regions import find_regions
from comrie.infer.rows import Rows
from comrie.infer.tables import infer_table
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.recipe import TableRecipe


def table_stem(file_name: str) -> str:
    """What a file's tables are called, unless that name is taken."""
    return slug(PurePath(file_name).stem, "-") or "table"


def infer_tables(
    document: Document, file_name: str, decimal: DecimalMark | None = None, stem: str | None = None
) -> dict[str, TableRecipe]:
    """The document's tables: `stem`, or `stem_1`, `stem_2` and so on. Raises InputError if there are none."""
    rows = Rows(document)
    found = (infer_table(rows, region, file_name, decimal) for region in find_regions(rows))
    recipes = [recipe for recipe in found if recipe is not None]
    if not recipes:
        remedy = "If it has one, try --format or --delimiter, or write its recipe (see docs/recipes.md)."
        raise InputError(document.source, "no table of numbers was found in this file", remedy)
    stem = stem or table_stem(file_name)
    if len(recipes) == 1:
        return {stem: recipes[0]}
    return {f"{stem}_{number:0{len(str(len(recipes)))}}": recipe for number, recipe in enumerate(recipes, 1)}
