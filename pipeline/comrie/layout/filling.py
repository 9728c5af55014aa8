"""Each column of a recipe gets its values in exactly one way."""

from comrie.model.errors import InputError
from comrie.model.recipe import TableRecipe


def require_filled_columns(recipe: TableRecipe, source: str, name: str) -> None:
    panels = [panel for block in recipe.layout.blocks for panel in block.panels]
    branch = recipe.layout.branch
    ways: dict[str, set[str]] = {
        "a panel's `fields`": {field for panel in panels for field in panel.fields},
        "a panel's `labels`": {label for panel in panels for label in panel.labels},
        "its own definition": {column.name for column in recipe.columns if column.derive or column.timestamp},
        "the layout's `branch`": {branch} if branch else set(),
    }
    for column in recipe.columns:
        fillings = [way for way, names in ways.items() if column.name in names]
        if not fillings:
            remedy = "Name it in a panel's `fields` or `labels`, give it `derive`, or remove it."
            raise InputError(source, f"nothing fills the column {column.name} of {name}", remedy)
        if len(fillings) > 1:
            cause = f"the column {column.name} of {name} is filled by {' and by '.join(fillings)}"
            raise InputError(source, cause, "Keep one of them in the recipe.")
    is_text = {column.name: column.is_text for column in recipe.columns}
    if branch is not None and is_text.get(branch, True):
        cause = f"the `branch` of {name}, {branch!r}, is not one of its columns of numbers"
        raise InputError(source, cause, "Add that column to the recipe.")
    for field, label in (item for panel in panels for item in panel.labels.items()):
        if isinstance(label, str) != is_text[field]:
            remedy = 'Put a label in quotes if, and only if, its column has notation = "text" or "date".'
            raise InputError(source, f"the column {field} of {name} has the label {label!r}", remedy)
