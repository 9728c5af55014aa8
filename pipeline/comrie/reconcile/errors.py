"""A relation that cannot be evaluated as it is written."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.model.relations import RelationRecipe
from comrie.recipes import line_of


class RelationError(Exception):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


@contextmanager
def in_recipe(
    root: Path, source: str, recipe: SourceRecipe, relation: RelationRecipe | None = None
) -> Iterator[None]:
    """Report a RelationError against the recipe, at the line that names the relation."""
    try:
        yield
    except RelationError as error:
        path = f"raw/{source}/source.toml"
        if relation is None:
            raise InputError(path, error.cause, error.remedy) from None
        keys = ("relations", recipe.relations.index(relation), "name")
        line = line_of(root / path, keys) if (root / path).is_file() else None
        raise InputError(path, f"relation {relation.name!r}: {error.cause}", error.remedy, line) from None
