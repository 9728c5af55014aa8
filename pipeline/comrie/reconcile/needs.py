"""Which other tables a recipe reads. Light to import, for planning the workflow."""

from comrie.model.position import PositionCheck
from comrie.model.recipe import SourceRecipe, TableRecipe


def full_name(source: str, table: str) -> str:
    """`source/table`, for a table as the recipe of `source` names it."""
    return table if "/" in table else f"{source}/{table}"


def position_checks(table: TableRecipe) -> list[PositionCheck]:
    return [check for check in table.checks if isinstance(check, PositionCheck)]


def sources_needed(name: str, recipe: SourceRecipe) -> set[str]:
    """The other sources whose tables this one is compared with."""
    checks = [check for table in recipe.tables.values() for check in position_checks(table)]
    tables = [table for user in (*recipe.relations, *checks) for table in user.tables()]
    return {full_name(name, table).partition("/")[0] for table in tables} - {name}
