"""Neighbouring printed columns that are one number: minutes and seconds, or degrees and minutes."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from comrie.infer.rows import rough_numbers
from comrie.infer.samples import Sample

_PART = re.compile(r"[0-5]?[0-9](?:[.,·][0-9]+)?")
_WHOLE = re.compile(r"[-+]?[0-9]{1,3}(?::[0-5][0-9])?")
_ONE_FIGURE = re.compile(r"[0-9](?![0-9])")
_UNIT_PAIRS = re.compile(
    r"(?:.*\b(?:m|min)\.?\|.*\b(?:s|sec|seg)|.*(?:°|\bdeg)\.?\|.*(?:[′'’]|\bmin)|.*[′'’]\|.*[″\"”]"
    r")\.?",
    re.IGNORECASE,
)
_CLOCK = re.compile(r".*\bh\.?\|.*\b(?:m|min)\.?\|.*\b(?:s|sec)\.?", re.IGNORECASE)
ANGLE_HEADING = re.compile(r"[°′]|\bdeg", re.IGNORECASE)
_NEARLY_ALL = 0.85
# Days and months are padded and under 60 too.
_HIGH_PART = 40


def paired(sample: Sample, spaced: bool) -> Sample:
    """The sample with each such pair as one column. Only between spaces does a leading zero suggest one."""
    headings, places, columns = sample.headings[:1], sample.places[:1], sample.columns[:1]
    for at in range(1, len(sample.columns)):
        texts, heading = sample.columns[at], sample.headings[at]
        is_headed = _UNIT_PAIRS.fullmatch(f"{sample.headings[at - 1]}|{heading}") is not None
        # There is no notation for hours and minutes alone.
        is_headed |= _CLOCK.fullmatch("|".join(sample.headings[at - 1 : at + 2])) is not None
        is_third = places[-1][0] < places[-1][1]
        fits = _share(_WHOLE, columns[-1]) >= _NEARLY_ALL and _share(_PART, texts) >= _NEARLY_ALL
        if fits and (
            is_headed or _turns_over(columns[-1], texts) or (spaced and not is_third and _is_padded(texts))
        ):
            columns[-1] = list(map(_joined, columns[-1], texts))
            headings[-1] = " ".join(dict.fromkeys(f"{headings[-1]} {heading}".split()))
            places[-1] = (places[-1][0], sample.places[at][1])
        else:
            headings, places, columns = [*headings, heading], [*places, sample.places[at]], [*columns, texts]
    return replace(sample, headings=headings, places=places, columns=columns)


def _joined(left: str, right: str) -> str:
    """A colon leaves no doubt of the notation. The left part may be printed only when it changes."""
    return f"{left}:{'0' * bool(_ONE_FIGURE.match(right))}{right}" if left and right else left + right


def _share(pattern: re.Pattern[str], texts: Sequence[str]) -> float:
    """Among the cells that hold digits: a 1 alone is often read as a letter."""
    figures = [text for text in texts if any(map(str.isdigit, text))]
    return sum(pattern.fullmatch(text) is not None for text in figures) / max(len(figures), 1)


def _is_padded(texts: Sequence[str]) -> bool:
    wholes = [match[0] for text in texts if (match := re.match("[0-9]+", text))]
    padded = sum(len(whole) == 2 and whole < "10" for whole in wholes)
    is_high = sum(int(whole) >= _HIGH_PART for whole in wholes if len(whole) == 2) >= 2
    return is_high and padded >= 2 and padded > 4 * sum(len(whole) == 1 for whole in wholes)


def _turns_over(left: Sequence[str], right: Sequence[str]) -> bool:
    """Whether the right column jumps by 60 just where the left one moves on, so that their sum is even."""
    leads, parts = rough_numbers([text.rpartition(":")[2] for text in left]), rough_numbers(list(right))
    moves, steps = np.diff(leads), np.diff(parts)
    together = 60 * moves + steps
    turns = np.flatnonzero((moves[1:] != moves[:-1]) & np.isfinite(together[1:] + together[:-1]))
    even = np.abs(together[turns + 1] - together[turns]) <= 10
    return len(turns) >= 4 and bool(even.mean() >= _NEARLY_ALL) and bool(np.nanmax(parts) >= _HIGH_PART - 10)
