"""Put a file in a workspace, with the recipe that `comrie check` would infer for it."""

import re
import shutil
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit

from comrie.checking import RESERVED_NAME
from comrie.files.atomic import atomic_write, checksum
from comrie.files.locks import exclusive
from comrie.infer import table_stem
from comrie.infer.names import unique
from comrie.model.errors import InputError
from comrie.model.recipe import NAME_PATTERN, TableRecipe
from comrie.model.table import Table
from comrie.pipeline import CheckOptions, transcribe_file
from comrie.readers import image_beside
from comrie.recipes import FORMAT, load_recipe
from comrie.workspace import DECISIONS_NAME, RAW, RECIPE_NAME, recipe_path, require_inside

_LONGEST_SOURCE_NAME = 100
_OPENING = f"""\
format = {FORMAT}

[citation]
# Give the printed work's title, and its authors, year and published_in.
"""


def add_file(root: Path, source: str, path: Path, options: CheckOptions) -> list[Table]:
    """Returns the tables that were added. On an InputError, nothing has changed."""
    if not re.fullmatch(NAME_PATTERN, source) or len(source) > _LONGEST_SOURCE_NAME:
        remedy = "Use letters, digits, - and _, starting with a letter or digit."
        raise InputError(f"--source {source}", "this cannot be the name of a source", remedy)
    recipe = recipe_path(root, source)
    tables = transcribe_file(str(path), options, _free_stem(path, _tables_in(recipe)))
    files = [path, *filter(None, [image_beside(path, options.read)])]
    witnesses = tables[0].recipe.witnesses
    files += [Path(witness.file) for witness in witnesses]
    if len({file.name for file in files}) < len({file.resolve() for file in files}):
        raise InputError(
            path, "a witness has the name of another of these files", "Rename it, and add it again."
        )
    beside = {"witnesses": tuple(w.model_copy(update={"file": Path(w.file).name}) for w in witnesses)}
    tables = [replace(table, recipe=table.recipe.model_copy(update=beside)) for table in tables]
    (root / RAW).mkdir(exist_ok=True)
    require_inside(root, recipe)
    with exclusive(root / RAW, "Waiting for another `comrie add`."):
        _require_room(recipe, files, tables)
        content = _extended(recipe, source, tables)
        for file in files:
            if not (recipe.parent / file.name).exists():
                with atomic_write(recipe.parent / file.name) as partial:
                    shutil.copyfile(file, partial)
        with atomic_write(recipe) as partial:
            partial.write_bytes(content)
    return tables


def _tables_in(recipe: Path) -> dict[str, TableRecipe]:
    return load_recipe(recipe).tables if recipe.exists() else {}


def _free_stem(path: Path, names: Collection[str]) -> str:
    """A name that no table of the source has, with or without a number after it."""
    taken = {stem for name in map(str.lower, names) for stem in (name, re.sub(r"_[0-9]+$", "", name))}
    return unique(table_stem(path.name), {RESERVED_NAME, *taken}, "-")


def _require_room(recipe: Path, files: Sequence[Path], tables: Sequence[Table]) -> None:
    for file in files:
        copy = recipe.parent / file.name
        if file.name.lower() in (RECIPE_NAME, DECISIONS_NAME) or not file.name.isprintable():
            raise InputError(file, "a source's file cannot have this name", "Rename it, and add it again.")
        if (copy.exists() or copy.is_symlink()) and not (copy.is_file() and checksum(copy) == checksum(file)):
            remedy = "Rename the new one, or give another --source."
            raise InputError(copy, "the source has a different file of this name", remedy)
    if users := [name for name, table in _tables_in(recipe).items() if table.file == tables[0].recipe.file]:
        remedy = f"Edit [tables.{users[0]}] there, or delete it to have it inferred again."
        raise InputError(recipe, f"{files[0].name} has been added already", remedy)


def _extended(recipe: Path, source: str, tables: Sequence[Table]) -> bytes:
    """The recipe with the new tables at its end. What the curator wrote stays byte for byte."""
    old = recipe.read_bytes() if recipe.exists() else (_OPENING + tomlkit.dumps({"title": source})).encode()
    sections = tomlkit.dumps({"tables": {table.name: _section(table.recipe) for table in tables}})
    added = "\n" * (1 if old.endswith(b"\n") else 2) + sections
    content = old + (added.replace("\n", "\r\n") if b"\r\n" in old else added).encode()
    try:
        tomllib.loads(content.decode("utf-8-sig"))
    except ValueError:
        remedy = "Save it as UTF-8 with a [tables.NAME] section for each table, or give another --source."
        raise InputError(recipe, "no table can be added at the end of this recipe", remedy) from None
    return content


def _section(recipe: TableRecipe) -> dict[str, Any]:
    """A table's recipe without its defaults, and with a line for each column, check and panel."""
    table = recipe.model_dump(mode="json", exclude_defaults=True)
    for at, check in enumerate(recipe.checks):
        table["checks"][at] = {"kind": check.kind} | table["checks"][at]
    for section in (table, *table["layout"]["blocks"]):
        for key in {"columns", "checks", "panels"} & section.keys():
            entries, section[key] = section[key], tomlkit.array().multiline(True)
            for entry in entries:
                section[key].append(line := tomlkit.inline_table())
                line.update(entry)
    return table
