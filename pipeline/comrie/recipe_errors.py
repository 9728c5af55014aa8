"""What is wrong with a recipe, in its own terms: the line, the key, the cause and the remedy."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.toml_lines import Keys, find_line, holds, value_at

_REFERENCE = "Correct it; docs/recipes.md describes every key."
_CURLY_QUOTES = "“”‘’„"
_LONGEST_VALUE_SHOWN = 60
_PROSE = ("title", "description", "label", "file", "unit", "kind", "notation")
_TOML_WORDS = {
    "a valid tuple": "a list in [ ]",
    "a valid dictionary": "a table",
    "a valid string": "text in quotes",
    "a valid boolean": "true or false",
    "a valid integer": "a whole number",
    "a valid number": "a number",
}


def syntax_error(path: Path, text: str, error: tomllib.TOMLDecodeError) -> InputError:
    lines = text.rstrip("\n").split("\n")
    cause, _, place = str(error).partition(" (at ")
    line = min(int(found[1]), len(lines)) if (found := re.match(r"line (\d+)", place)) else len(lines)
    if any(quote in lines[line - 1] for quote in _CURLY_QUOTES):
        remedy = 'Replace the curly quotation marks with straight ones (").'
    elif "\xa0" in lines[line - 1]:
        remedy = "Replace the no-break spaces with plain ones."
    elif lines[line - 1].startswith("```"):
        remedy = "Remove the Markdown fence."
    elif lines[line - 1].startswith(("<<<<<<<", "=======", ">>>>>>>")):
        remedy = "Resolve the merge conflict."
    else:
        remedy = "Check the quotes, commas and brackets on this line and the one before."
    return InputError(path, f"this is not valid TOML: {cause[:1].lower()}{cause[1:]}", remedy, line)


def content_error(path: Path, text: str, data: Mapping[str, Any], invalid: ValidationError) -> InputError:
    # A misspelt key is also reported as a missing one, and the misspelling is the cause.
    error = min(invalid.errors(), key=lambda each: each["type"] != "extra_forbidden")
    keys = _keys_in(data, error["loc"])
    cause, remedy = _diagnose(error, keys, data)
    # A check of a whole table says only which name it objects to.
    if error["type"] == "value_error" and (name := re.search(r"'(\w+)'", error["msg"])):
        keys = next(_mentions(value_at(data, keys), name[1], keys), keys)
    return InputError(path, cause, remedy, find_line(text, keys) or 1)


def _mentions(value: Any, name: str, keys: Keys) -> Iterator[Keys]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in _PROSE:
                yield from _mentions(item, name, [*keys, key])
    elif name in re.findall(r"\w+", str(value)) or ("labels" in keys and keys[-1] == name):
        yield keys


def dotted(keys: Keys) -> str:
    """Keys as a curator would look for them, counting from 1: `tables.focus.columns[2]`."""
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")


def _keys_in(data: Mapping[str, Any], location: Keys) -> Keys:
    """The part of pydantic's location that the recipe has: it adds the names of kinds and types."""
    keys: list[str | int] = []
    for key in location:
        if holds(data, [*keys, key]):
            keys.append(key)
    return keys


def _diagnose(error: Mapping[str, Any], keys: Keys, data: Mapping[str, Any]) -> tuple[str, str]:
    where, given, context = dotted(keys) or "the recipe", error["input"], error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            known = _known_keys(value_at(data, keys[:-1]), keys[-1])
            cause = f"{keys[-1]!r} is not a key of {dotted(keys[:-1]) or 'a recipe'}"
            return cause, _suggest(keys[-1], known) or "Remove it; docs/recipes.md describes every key."
        case "missing" if isinstance(missing := error["loc"][-1], str):
            return f"{where} has no {missing!r}", "Add it; docs/recipes.md describes every key."
        case "missing":
            return f"{where} has too few items", _REFERENCE
        case "union_tag_not_found":
            return f"{where} has no 'kind'", "Add it; docs/recipes.md lists the kinds."
        case "union_tag_invalid":
            return f"{where} has the unknown kind {context['tag']!r}", _choose(
                context["tag"], context["expected_tags"]
            )
        case "literal_error":
            return f"{where} cannot be {given!r}", _choose(given, context["expected"])
        case "string_pattern_mismatch":
            return f"{where} cannot be {given!r}", _describe(context["pattern"])
        case "value_error":
            return f"in {where}, {context['error']}", _REFERENCE
    return f"{where}{_shown(given)} {_in_toml_words(error['msg'])}", _REFERENCE


def _describe(pattern: str) -> str:
    if "{64}" in pattern:
        return "Give the 64 characters that `sha256sum FILE` prints."
    if "A-Z" in pattern:
        return "A name has letters, digits, and after its first character also . _ and -."
    return "A column's name has small letters, digits and _, and begins with a letter."


def _shown(value: object) -> str:
    return "" if isinstance(value, dict) or len(repr(value)) > _LONGEST_VALUE_SHOWN else f" is {value!r}, but"


def _in_toml_words(message: str) -> str:
    demand = re.sub(
        r"^\w+ (?=should)|, (unable to|got a) .*| or instance of \w+| after validation", "", message
    )
    for python, toml in _TOML_WORDS.items():
        demand = demand.replace(python, toml)
    return demand


def _known_keys(table: Mapping[str, Any], unknown: object) -> list[str]:
    """The unused keys of the model that fits this table best."""
    others = table.keys() - {unknown}
    fitting = [keys for keys in _models(table.get("kind")) if others & keys or not others]
    most = max((len(others & keys) for keys in fitting), default=0)
    return sorted({key for keys in fitting if len(others & keys) == most for key in keys} - table.keys())


def _models(kind: object) -> Iterator[set[str]]:
    schema = SourceRecipe.model_json_schema()
    for model in (schema, *schema["$defs"].values()):
        properties = model.get("properties", {})
        tag = properties.get("kind", {})
        if kind in tag.get("enum", [tag.get("const", kind)]):
            yield set(properties)


def _suggest(given: object, known: list[str]) -> str:
    near = get_close_matches(str(given).lower(), known, 1)
    return f"Did you mean {near[0]!r}?" if near else ""


def _choose(given: object, choices: str) -> str:
    return _suggest(given, re.findall(r"'(.*?)'", choices)) or f"Use {choices}."
