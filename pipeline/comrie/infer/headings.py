"""Give each printed column its heading: the texts above it, from the top, parted by LEVEL."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from comrie.infer.captions import is_note
from comrie.infer.rows import Rows
from comrie.model.labels import MONTH, PANDAS_EMPTY, YEAR
from comrie.notations.marks import is_word

LEVEL = " › "

_LATEX_NAME = re.compile(r"\\([A-Za-z]+)")
_DEGREES_MINUTES = re.compile(r"(?:deg\w*\.?|°) (?:min\w*\.?|[′'’])", re.IGNORECASE)
_BRACKETED = re.compile(r"\(.*|\[.*|[^(]*\)")
_PANDAS_LEVEL = " > "
# pandas numbers a repeated heading. `1.1` beside `1` is a number of its own.
_PANDAS_REPEAT = re.compile(rf"(.*[^\W\d_].*|{YEAR}|.*[^\w.])\.[0-9]{{1,2}}")
_PERIOD = re.compile(rf"{YEAR}|{MONTH.pattern}|\b(?:Q[1-4]|FY?\d\d)\b", re.IGNORECASE)
_SPANS_PERIODS = re.compile(
    rf"{_PERIOD.pattern}|\b(?:years?|ended|fiscal|periods?|quarters?)\b", re.IGNORECASE
)

Layer = list[str]


def delimited_headings(rows: Rows, headings: range, width: int) -> list[str]:
    layers = [rows.cells(row, width, spread=True) for row in headings]
    if layers and layers[0] == list(map(str, range(width))):
        # pandas numbers the columns of a table that has no heading.
        layers = layers[1:]
    return _paths([*map(_unflattened, layers)], width)


def _unflattened(layer: Layer) -> Layer:
    """A heading row as it was before pandas joined its levels and numbered its repeats."""
    matches = [_PANDAS_REPEAT.fullmatch(text) for text in layer]
    # The table on the right of another repeats all its headings.
    numbered = [match for match, text in zip(matches, layer, strict=True) if text and "Unnamed" not in text]
    are_repeats = len(numbered) > 1 and all(numbered) and any(map(is_word, layer))
    texts = [
        match[1] if match and (are_repeats or match[1] in layer) else text
        for match, text in zip(matches, layer, strict=True)
    ]
    if 2 * sum(_PANDAS_LEVEL in text for text in texts) <= sum(map(bool, texts)):
        return texts
    levels = (
        [level for level in text.split(_PANDAS_LEVEL) if not re.fullmatch(PANDAS_EMPTY, level)]
        for text in texts
    )
    return [LEVEL.join(dict.fromkeys(path)) for path in levels]


def spaced_headings(rows: Rows, headings: range, centres: Sequence[float] | None, width: int) -> list[str]:
    """The heading rows that can be shared out, by their count of words or by standing over the columns."""
    layers: list[Layer] = []
    for row in (
        row for row in reversed(headings) if not is_note(rows.text(row)) or len(rows.phrases(row)) > 1
    ):
        is_padded = "  " in rows.document.lines[rows.line(row) - 1].strip()
        if not layers:
            layers += filter(None, [_by_count(rows, row, width) or _by_position(rows, row, centres)])
            continue
        layer = _by_position(rows, row, centres, layers[-1])
        # A title may happen to have a word for each column.
        heads_units = any(_BRACKETED.fullmatch(text) or text.islower() for text in layers[-1][1:])
        if heads_units or (is_padded and (layer is None or len(rows.phrases(row)) == width)):
            layer = _by_count(rows, row, width) or layer or _over_groups(rows.texts(row), layers[-1])
        if layer is None or rows.number[row + 1] - rows.number[row] > 2 - (not is_padded):
            break
        layers.append(layer)
    return _paths(layers[::-1], width)


def _by_count(rows: Rows, row: int, width: int) -> Layer | None:
    words, by_gap = rows.texts(row), [text for _, text in rows.phrases(row)]
    with_units = _phrases(words, [not _BRACKETED.fullmatch(word) for word in words[1:]])
    legible = [word for word in words if any(map(str.isalnum, word))]
    with_minutes = _phrases(words, [not _DEGREES_MINUTES.fullmatch(" ".join(two)) for two in pairwise(words)])
    by_capital = _phrases(legible, [not word.islower() for word in legible[1:]])
    is_padded = len(by_gap) == width - 1 > 1 and len(words) > len(by_gap)
    for phrases in (by_gap,) if is_padded else (by_gap, with_units, words, legible, with_minutes):
        if len(phrases) == width:
            return phrases
    is_adjacent = rows.number[row + 1] - rows.number[row] == 1
    if len(by_gap) == 1 and len(by_capital) == width and words[0][0].isupper() and is_adjacent:
        return by_capital
    # The corner above the key is often empty.
    is_over_values = rows.indent[row] > rows.indent[row + 1] + 1 or all(word[0].isdigit() for word in words)
    values = next((each for each in (by_gap, words) if len(each) == width - 1), None)
    return ["", *values] if values and width > 2 and is_over_values else None


def _by_position(
    rows: Rows, row: int, centres: Sequence[float] | None, below: Layer | None = None
) -> Layer | None:
    """Each phrase over the columns under it. In the lowest row, single spaces may part two headings."""
    phrases = [(start, text.strip("-_= ")) for start, text in rows.phrases(row)]
    if centres is None:
        return None
    # A lone phrase is a title, unless it stands over the amounts only and above other headings.
    if len(phrases) < 2 and (below is None or phrases[0][0] < centres[1] - np.diff(centres).min()):
        return None
    layer = [""] * len(centres)
    for start, text in phrases if below else zip(rows.starts(row), rows.texts(row), strict=True):
        distances = np.abs(np.array(centres) - start - len(text) / 2)
        nearest = np.argsort(distances, kind="stable")[:2]
        over = distances <= len(text) / 2
        # A phrase that stands midway between two columns heads both.
        is_between = (
            below is not None and distances[nearest[0]] > 0.6 * distances[nearest[-1]] and nearest.min() > 0
        )
        over[nearest[: 1 + is_between]] = True
        for at in np.flatnonzero(over).tolist():
            layer[at] = f"{layer[at]} {text}".strip()
    return layer


def _over_groups(words: Sequence[str], below: Layer) -> Layer | None:
    """A word for each repeat of a group of subheadings, with or without one for the first column."""
    groups = _groups(below)
    if not groups or len(words) - len(groups) not in (0, 1):
        return None
    layer = [words[0] if len(words) > len(groups) else "", *[""] * (len(below) - 1)]
    for word, group in zip(words[-len(groups) :], groups, strict=True):
        layer[group.start : group.stop] = [word] * len(group)
    return layer


def _groups(layer: Layer) -> list[range]:
    """The repeats of `Males Females Total`, from the first subheading that occurs again."""
    first = next((text for text in layer if text and layer.count(text) > 1), None)
    starts = [at for at, text in enumerate(layer) if text == first]
    size = min(np.diff(starts), default=0)
    return [range(start, min(start + size, len(layer))) for start in starts] if size > 1 else []


def _phrases(words: list[str], breaks: list[bool]) -> list[str]:
    phrases = words[:1]
    for word, is_new in zip(words[1:], breaks, strict=True):
        phrases[-1:] = [phrases[-1], word] if is_new else [f"{phrases[-1]} {word}"]
    return phrases


def _paths(layers: Sequence[Layer], width: int) -> list[str]:
    """A text over several columns is a level of each. One over a single column runs on into the next row."""
    layers = [[_tidy(text) for text in layer] for layer in layers]
    if len(layers) > 1:
        layers = [layer for layer in layers if not _is_only_note(layer)] or layers
    for upper, lower in reversed(list(pairwise(layers))):
        _spread(upper, lower)
    paths = []
    for at in range(width):
        path, joint = "", ""
        for layer in layers:
            text = layer[at]
            if not text or text in path.split(LEVEL) or (at == 0 and is_note(text)):
                continue
            is_broken = joint == " " and re.search("[a-z]-$", path) and text[:1].islower()
            path = path[:-1] + text if is_broken else path + joint + text
            joint = LEVEL if text in (*layer[max(at - 1, 0) : at], *layer[at + 1 : at + 2]) else " "
        paths.append(path)
    return paths


def _tidy(text: str) -> str:
    joined = re.sub(r"(?<=[a-z])- (?!and |or |to )(?=[a-z])", "", " ".join(text.strip("*_ ").split()))
    return _LATEX_NAME.sub(_letter, joined)


def _is_only_note(layer: Layer) -> bool:
    texts = set(layer[1:]) - {""} or {layer[0]}
    return len(texts) == 1 and is_note(texts.pop()) and (not layer[0] or is_note(layer[0]))


def _spread(upper: Layer, lower: Layer) -> None:
    """CSV and tabs cannot span, so give a heading to the empty places beside it that belong to it."""
    for group in _groups(lower):
        if len(texts := set(upper[group.start : group.stop]) - {""}) == 1:
            upper[group.start : group.stop] = [*texts] * len(group)
    filled = [at for at in range(1, len(upper)) if upper[at]]
    # A spreadsheet saves a merged cell in its first column.
    is_merged = len(filled) > 1 and all(upper[at + 1 : at + 2] == [""] for at in filled)
    for start in filled:
        is_alone = len(filled) == 1 and _SPANS_PERIODS.search(upper[start])
        for step in (1, -1):
            at = start + step
            while 0 < at < len(upper) and not upper[at] and lower[at]:
                are_periods = _PERIOD.search(lower[at]) and _PERIOD.search(lower[start])
                is_repeat = step > 0 and lower.count(lower[at]) > 1
                if not (
                    are_periods
                    or is_repeat
                    or (is_merged and step > 0)
                    or (is_alone and not _PERIOD.search(lower[start]))
                ):
                    break
                upper[at], at = upper[start], at + step


def _letter(command: re.Match[str]) -> str:
    """`\\theta` as θ; any other command as its name."""
    case = "CAPITAL" if command[1][0].isupper() else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {command[1].upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return command[1]
