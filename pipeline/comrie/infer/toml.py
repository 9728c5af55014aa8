"""Write a table's recipe as a curator would: a line for each column, check and panel."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from comrie.model.recipe import TableRecipe

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_LISTED = ("columns", "checks", "panels")


def table_toml(name: str, recipe: TableRecipe) -> str:
    """The `[tables.<name>]` section, without what is at its default."""
    table = recipe.model_dump(exclude_defaults=True)
    layout = table.pop("layout")
    blocks = layout.pop("blocks")
    if recipe.checks:
        kinds = ({"kind": check.kind} for check in recipe.checks)
        table["checks"] = [kind | check for kind, check in zip(kinds, table["checks"], strict=True)]
    path = f"tables.{_key(name)}"
    sections = [
        (f"[{path}]", table),
        *([(f"[{path}.layout]", layout)] if layout else []),
        *((f"[[{path}.layout.blocks]]", block) for block in blocks),
    ]
    return "\n".join("\n".join([heading, *_lines(entries), ""]) for heading, entries in sections)


def inline(value: Any) -> str:
    """One value on one line."""
    match value:
        case Mapping():
            return "{ " + ", ".join(f"{_key(key)} = {inline(each)}" for key, each in value.items()) + " }"
        case list() | tuple():
            return "[" + ", ".join(map(inline, value)) + "]"
        case float() if value.is_integer():
            return str(int(value))
    # JSON's strings, numbers and booleans are TOML's too, but for this one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _lines(entries: Mapping[str, Any]) -> Iterator[str]:
    for key, value in entries.items():
        if key in _LISTED:
            yield from (f"{key} = [", *(f"    {inline(each)}," for each in value), "]")
        else:
            yield f"{key} = {inline(value)}"


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else inline(name)
