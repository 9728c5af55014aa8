"""Loading `source.toml`, and finding the files that it names."""

import re
import tomllib
from pathlib import Path, PureWindowsPath
from typing import Any

from pydantic import ValidationError

from comrie.limits import MEGABYTE
from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.recipe_errors import content_error, dotted, syntax_error
from comrie.toml_lines import Keys, find_line
from comrie.workspace import is_inside, recipe_path, require_inside

FORMAT = 1
MOST_BYTES = 5 * MEGABYTE


def load_recipe(path: Path) -> SourceRecipe:
    text = _read(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise syntax_error(path, text, error) from None
    except (RecursionError, ValueError):
        raise InputError(path, "a value is too long or too deeply nested", "Remove it.") from None
    _require_format(path, text, data)
    try:
        return SourceRecipe.model_validate(data)
    except ValidationError as error:
        raise content_error(path, text, data, error) from None


def load_source(root: Path, name: str) -> SourceRecipe:
    """A source's recipe, once it is certain that all its files are there, and within the workspace."""
    path = require_inside(root, recipe_path(root, name))
    recipe = load_recipe(path)
    seen: dict[str, str] = {}
    for table_name, table in recipe.tables.items():
        keys = ("tables", table_name)
        if (twin := seen.setdefault(table_name.lower(), table_name)) != table_name:
            cause = f"the tables {twin!r} and {table_name!r} would share a file on many disks"
            raise InputError(path, cause, "Rename one.", line_of(path, keys))
        _require_file(root, path, table.file, (*keys, "file"))
        for at, witness in enumerate(table.witnesses):
            _require_file(root, path, witness.file, (*keys, "witnesses", at))
        if table.read.image is not None:
            _require_file(root, path, table.read.image, (*keys, "read", "image"))
    return recipe


def line_of(path: Path, keys: Keys) -> int | None:
    """The line of a value in a recipe, such as `("relations", 0, "name")`."""
    return find_line(_read(path), keys)


def _read(path: Path) -> str:
    if not path.is_file():
        remedy = "Write one, let `comrie add FILE --source NAME` infer one, or move the folder out of raw/."
        raise InputError(path, "this source has no recipe", remedy)
    if path.stat().st_size > MOST_BYTES:
        raise InputError(path, f"a recipe may have at most {MOST_BYTES:,} bytes", "Split the source.")
    text = path.read_bytes().decode("utf-8-sig", errors="replace")
    if "\ufffd" in text or "\0" in text:
        from comrie.files.decoding import read_text  # slow to import, and the Snakefile loads recipes

        text = read_text(path)
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff"))


def _require_format(path: Path, text: str, data: dict[str, Any]) -> None:
    """Comes first, since a newer recipe's keys would otherwise be reported as mistakes."""
    version = data.get("format")
    if version is None:
        cause = "the recipe does not give its format" if data else "the recipe is empty"
        raise InputError(path, cause, f"Begin it with `format = {FORMAT}`; see docs/recipes.md.", 1)
    if isinstance(version, int) and version > FORMAT:
        cause = f"the recipe has format {version}, and this version of comrie reads format {FORMAT}"
        raise InputError(path, cause, "Upgrade comrie.", find_line(text, ["format"]))


def _require_file(root: Path, recipe: Path, name: str, keys: Keys) -> None:
    # Windows paths take both kinds of slash, so that a recipe means the same everywhere.
    written, path = PureWindowsPath(name), recipe.parent / name
    if written.anchor or ".." in written.parts or "\0" in name or not is_inside(root, path):
        cause, remedy = (
            "leads out of the source's folder",
            "Copy the file beside the recipe, and give its name.",
        )
    elif not path.is_file():
        cause, remedy = "is not a file beside the recipe", "Correct the name, or put the file there."
    else:
        return
    raise InputError(recipe, f"{dotted(keys)} is {name!r}, which {cause}", remedy, line_of(recipe, keys))
