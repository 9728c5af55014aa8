"""Give each column a short name that programs can use, and that no other column has."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Sequence

from comrie.infer.headings import LEVEL
from comrie.model.column import Column, unit_suffix
from comrie.model.labels import role_of
from comrie.model.layout import ColumnRole

_LONGEST_NAME, _LONGEST_SHORTENED = 40, 30
_SPELT = str.maketrans({"%": " pct ", "°": " deg ", "′": " min ", "ß": "ss"})
# Footnote marks and column numbers: `Receipts 1/`, `Tax (2)`, `Net¹`.
_MARKS = re.compile(r"(?:[ ,]\d\d?/|(?<=\S) ?\(\d\d?\)|(?<=[^\W\d_]{3})[¹²³⁴-⁹]+)+(?= |$)|^\(\d\d?\)$")
_FILLER_WORDS = {
    "a",
    "an",
    "and",
    "as",
    "at",
    "by",
    "for",
    "from",
    "in",
    "of",
    "on",
    "or",
    "the",
    "to",
    "with",
}
_FEWEST_FOR_ROLES = 3


def slug(text: str, joint: str = "_", longest: int | None = _LONGEST_NAME) -> str:
    """Lower-case ASCII words, with Greek letters spelt out."""
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT))
    spelt = "".join(
        f" {name.split()[-1]} " if (name := unicodedata.name(letter, "")).startswith("GREEK") else letter
        for letter in letters
        if not unicodedata.combining(letter)
    )
    return joint.join(re.findall("[a-z0-9]+", spelt.lower()))[:longest].strip(joint)


def unique(name: str, taken: Collection[str], joint: str = "_", ending: str = "") -> str:
    numbered = (f"{name}{joint}{number}{ending}" for number in range(2, len(taken) + 3))
    return next(each for each in (name + ending, *numbered) if each not in taken)


def named(columns: Sequence[Column], headings: Sequence[str]) -> list[Column]:
    """The columns with their headings, roles and names. Times and angles get the unit that they publish."""
    paths = [tuple(filter(None, heading.split(LEVEL))) for heading in headings]
    bare = [[text for level in path if (text := _MARKS.sub("", level))] or list(path) for path in paths]
    done: dict[str, Column] = {}
    for place, (column, stem, role) in enumerate(
        zip(columns, _stems(bare), _roles(columns, bare), strict=True)
    ):
        unit = None if column.is_text else column.traits.unit
        ending = unit_suffix(unit) if unit else ""
        stem = stem.removesuffix(ending) or str(place + 1)
        if stem == unit:
            stem = "angle" if unit == "deg" else "time"
        if stem[0].isdigit() or keyword.iskeyword(stem):
            stem = f"column_{stem}"
        name, path = unique(stem, done, ending=ending), paths[place]
        about = {"label": " ".join(path), "path": path if len(path) > 1 else (), "role": role}
        done[name] = column.model_copy(update={"name": name, "unit": unit, **about})
    return list(done.values())


def _stems(paths: Sequence[Sequence[str]]) -> list[str]:
    """The whole heading if it is short; else its last level, after the words that tell it from others."""
    words = [[slug(level, " ", None).split() for level in path] for path in paths]
    wholes = ["_".join(word for level in path for word in level) for path in words]
    # Columns under one heading are named in one way.
    limits = [_LONGEST_SHORTENED if len(path) > 1 else _LONGEST_NAME for path in paths]
    long = {paths[at][0] for at, whole in enumerate(wholes) if len(whole) > limits[at]}
    is_long = [bool(path) and path[0] in long for path in paths]
    stems = [_shortened(words[at][-1]) if is_long[at] else whole for at, whole in enumerate(wholes)]
    found = list(stems)
    for at in (at for at in range(len(paths)) if is_long[at]):
        rivals = [path for other, path in enumerate(words) if other != at and stems[other] == stems[at]]
        # `Total` and `1937` say little alone.
        if rivals or stems[at][:1].isdigit() or stems[at] in ("total", "other", "net"):
            found[at] = _told_apart(words[at], rivals)
    return found


def _told_apart(path: Sequence[list[str]], rivals: Sequence[Sequence[list[str]]]) -> str:
    """The last level, with the words of the lowest level in which the rivals differ from this path."""
    stem = _shortened(path[-1])
    for depth in range(1 if rivals else 2, len(path) + 1):
        levels = [set(rival[-depth]) if depth <= len(rival) else set() for rival in rivals]
        shared = set.intersection(*levels) if levels else set()
        if own := [word for word in path[-depth] if word not in shared]:
            if depth == 1:
                return _shortened(list(dict.fromkeys([*path[-1][:2], *own])))
            return _shortened(own, max(_LONGEST_SHORTENED - len(stem), _LONGEST_SHORTENED // 3)) + "_" + stem
    return stem


def _shortened(words: Sequence[str], longest: int = _LONGEST_SHORTENED) -> str:
    """The first words that fit, without fillers if there are too many."""
    if len("_".join(words)) > longest:
        words = [word for word in words if word not in _FILLER_WORDS] or words
    stem = "_".join(words)
    return stem if len(stem) <= longest else stem[: longest + 1].rpartition("_")[0] or stem[:longest]


def _roles(columns: Sequence[Column], paths: Sequence[Sequence[str]]) -> list[ColumnRole]:
    """A total or a mean needs other columns of numbers to be made of."""
    numbers = [at for at, column in enumerate(columns) if not column.is_text]
    roles: list[ColumnRole] = ["data"] * len(columns)
    for at in numbers:
        # A year or a unit may stand under `Total`, but a name under `Total exports` is a part of them.
        levels = [level for level in paths[at] if level == paths[at][-1] or " " not in level]
        hints = {role_of(level) for level in levels}
        roles[at] = "total" if hints & {"total", "subtotal"} else "mean" if "mean" in hints else "data"
    has_parts = len(numbers) >= _FEWEST_FOR_ROLES and any(roles[at] == "data" for at in numbers)
    return roles if has_parts else ["data"] * len(columns)
