"""Loading `source.toml`."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe


def load_recipe(path: Path) -> SourceRecipe:
    try:
        return SourceRecipe.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise InputError(path, str(error), "See docs/recipes.md.") from None
