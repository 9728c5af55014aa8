"""Give each printed column its heading, and each heading a name that programs can use."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from comrie.infer.rows import Rows
from comrie.model.column import Column, unit_suffix

_LONGEST_NAME = 40
_SPELT = str.maketrans({"%": " pct ", "°": " deg ", "′": " min ", "ß": "ss"})
_LATEX_NAME = re.compile(r"\\([A-Za-z]+)")
_DEGREES_MINUTES = re.compile(r"(?:deg\w*\.?|°) (?:min\w*\.?|[′'’])", re.IGNORECASE)
_BRACKETED = re.compile(r"\(.*|\[.*|[^(]*\)")


def delimited_headings(rows: Rows, headings: range, width: int) -> list[str]:
    """The heading rows joined, with a heading over several columns given to each."""
    layers = [rows.cells(row, width, spread=True) for row in headings]
    for upper, lower in pairwise(layers):
        # Tabs cannot span, so a gap above a repeated subheading belongs to the heading on its left.
        for at in range(2, width):
            if not upper[at] and lower[at] and lower[at - 1] and lower.count(lower[at]) > 1:
                upper[at] = upper[at - 1]
    return [_joined([layer[at] for layer in layers]) for at in range(width)]


def spaced_headings(rows: Rows, headings: range, centres: Sequence[float] | None, width: int) -> list[str]:
    """The heading rows that can be shared out, by their count of words or by standing over the columns."""
    layers: list[list[str]] = []
    for row in reversed(headings):
        layer = _by_column(rows.texts(row), rows.starts(row), centres, width)
        if layers:
            # A title may happen to have a word for each column.
            heads_units = any(_BRACKETED.fullmatch(text) or text.islower() for text in layers[-1][1:])
            is_padded = "  " in rows.document.lines[rows.line(row) - 1].strip()
            if layer is None or rows.number[row + 1] - rows.number[row] > 1 or not (is_padded or heads_units):
                break
        layers += [layer] if layer else []
    return [_joined([layer[at] for layer in reversed(layers)]) for at in range(width)]


def _by_column(
    words: list[str], starts: list[int], centres: Sequence[float] | None, width: int
) -> list[str] | None:
    gaps = [
        start - (before + len(word)) for word, before, start in zip(words, starts, starts[1:], strict=False)
    ]
    by_gap = _phrases(words, [gap > 1 for gap in gaps])
    with_units = _phrases(words, [not _BRACKETED.fullmatch(word) for word in words[1:]])
    legible = [word for word in words if any(map(str.isalnum, word))]
    with_minutes = _phrases(words, [not _DEGREES_MINUTES.fullmatch(" ".join(two)) for two in pairwise(words)])
    for phrases in (by_gap, with_units, words, legible, with_minutes):
        if len(phrases) == width:
            return phrases
    if centres is not None and len(by_gap) > 1:
        middles = np.array(starts) + np.array([len(word) for word in words]) / 2
        nearest = np.abs(middles[:, None] - np.array(centres)).argmin(axis=1)
        return [
            " ".join(w for w, over in zip(words, nearest, strict=True) if over == at) for at in range(width)
        ]
    # The corner above the key is often empty.
    return ["", *words] if len(words) == width - 1 > 1 and all(word[0].isdigit() for word in words) else None


def _phrases(words: list[str], breaks: list[bool]) -> list[str]:
    phrases = words[:1]
    for word, is_new in zip(words[1:], breaks, strict=True):
        phrases[-1:] = [phrases[-1], word] if is_new else [f"{phrases[-1]} {word}"]
    return phrases


def _joined(layers: Sequence[str]) -> str:
    heading = ""
    for text in dict.fromkeys(" ".join(layer.strip("*_ ").split()) for layer in layers):
        is_hyphenated = re.search(r"[a-z]-$", heading) and text[:1].islower()
        heading = heading[:-1] + text if is_hyphenated else f"{heading} {text}".strip()
    return _LATEX_NAME.sub(_letter, heading)


def _letter(command: re.Match[str]) -> str:
    """`\\theta` as θ; any other command as its name."""
    case = "CAPITAL" if command[1][0].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {command[1].upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return command[1]


def slug(text: str, joint: str = "_") -> str:
    """Lower-case ASCII words, with Greek letters spelt out."""
    letters = unicodedata.normalize("NFKD", text.translate(_SPELT))
    spelt = "".join(
        f" {name.split()[-1]} " if (name := unicodedata.name(letter, "")).startswith("GREEK") else letter
        for letter in letters
        if not unicodedata.combining(letter)
    )
    return joint.join(re.findall("[a-z0-9]+", spelt.lower()))[:_LONGEST_NAME].strip(joint)


def unique(name: str, taken: Collection[str], joint: str = "_", ending: str = "") -> str:
    numbered = (f"{name}{joint}{number}{ending}" for number in range(2, len(taken) + 3))
    return next(each for each in (name + ending, *numbered) if each not in taken)


def named(columns: Sequence[Column], headings: Sequence[str]) -> list[Column]:
    """The columns with their labels and distinct names. Times and angles get the unit that they publish."""
    done: dict[str, Column] = {}
    for place, (column, heading) in enumerate(zip(columns, headings, strict=True), 1):
        unit = None if column.is_text else column.traits.unit
        ending = unit_suffix(unit) if unit else ""
        stem = slug(heading).removesuffix(ending) or str(place)
        if stem == unit:
            stem = "angle" if unit == "deg" else "time"
        if stem[0].isdigit() or keyword.iskeyword(stem):
            stem = f"column_{stem}"
        name = unique(stem, done, ending=ending)
        done[name] = column.model_copy(update={"name": name, "label": heading, "unit": unit})
    return list(done.values())
