"""The one column parser: texts to numbers, before any check has run."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.base import Reading
from comrie.notations.leading_digits import restore_leading
from comrie.notations.marks import is_blank, is_ditto

_CLEAR_COST = 7.0
_NO_READING = Reading(np.nan, np.inf)
_MOST_STRAYS = 3


class ParsedColumn(NamedTuple):
    """An entry for each text. Omitted leading digits are restored, and wrapped values unwrapped."""

    # The value of an undamaged text; what any text says as it stands; the best guess.
    reading: Floats
    literal: Floats
    likeliest: Floats
    inherited: Floats
    blank: Mask
    # Damaged so that the likeliest reading is too much of a guess to judge other cells by.
    unclear: Mask


def parse_column(
    column: Column, texts: Sequence[str], series: Ints | None = None, rough: bool = False
) -> ParsedColumn:
    """`series` numbers each text's series. A `rough` parse skips hopeless texts, and heeds the neighbours."""
    notation = notation_for(column)
    reading = np.array(notation.read_all(texts), float)
    literal, likeliest, inherited = reading.copy(), reading.copy(), np.zeros(len(texts))
    blank, unclear = np.zeros((2, len(texts)), bool)
    unread = np.flatnonzero(np.isnan(reading))
    around = _medians(reading, 3) if rough and len(unread) else reading
    for at, text in zip(unread.tolist(), _taken(texts, unread), strict=True):
        if is_blank(text):
            blank[at] = True
        elif is_ditto(text) and at and np.isfinite(reading[at - 1]):
            reading[at] = literal[at] = likeliest[at] = reading[at - 1]
        elif rough:
            found = quick_readings(column, text) or (_NO_READING,)
            misses = np.abs([each.value - around[at] for each in found]) / notation.resolution()
            likeliest[at] = found[np.argmin([each.cost for each in found] + np.log1p(misses))].value
        else:
            literal[at] = np.nan if (value := notation.literal(text)) is None else value
            best, second, *_ = (*notation.readings(text), _NO_READING, _NO_READING)
            likeliest[at] = best.value
            unclear[at] = not column.carry and best.cost > min(_CLEAR_COST, second.cost - 1)
    if column.carry:
        texts = list(texts)
        inherited, likeliest = restore_leading(notation, texts, reading, series)
        lead = inherited * [notation.is_short(text) for text in texts]
        reading, literal = (reading + lead).round(10), (literal + lead).round(10)
    if period := column.wraps:
        turns = np.exp(2j * np.pi * likeliest / period)
        angle = np.unwrap(np.arctan2(_medians(turns.imag, 4), _medians(turns.real, 4)))
        inherited = np.nan_to_num(period * np.round(angle / (2 * np.pi) - likeliest / period))
        reading, likeliest = (reading + inherited).round(10), (likeliest + inherited).round(10)
    return ParsedColumn(reading, literal, likeliest, inherited, blank, unclear)


def values_of(column: Column, texts: Sequence[str]) -> Floats:
    """The likeliest value of each text, for inference and layout; NaN in a column of names."""
    return (
        np.full(len(texts), np.nan) if column.is_text else parse_column(column, texts, rough=True).likeliest
    )


@lru_cache(maxsize=8192)
def plausible(column: Column, text: str) -> tuple[Reading, ...]:
    """The readings that the column's range allows, cheapest first. A short cell may be in any range."""
    notation = notation_for(column)
    found = notation.readings(text) if (exact := notation.read(text)) is None else [Reading(exact, 0.0)]
    return tuple(
        r for r in found if column.allows(r.value) or 0 <= r.value < (column.carry or column.wraps or 0)
    )


def quick_readings(column: Column, text: str) -> tuple[Reading, ...]:
    """Nothing for a text so damaged that its readings would be slow to list, and tell nothing."""
    strays = sum(not glyph.isdigit() for glyph in text)
    return plausible(column, text) if strays <= _MOST_STRAYS and sum(map(str.isalpha, text)) <= 1 else ()


def resolutions(column: Column, texts: Sequence[str], values: Floats | None = None) -> Floats:
    """One unit of each text's last digit. A damaged text counts as the value that it is taken for."""
    if column.is_text or column.decimals is not None:
        return np.full(len(texts), 1.0 if column.is_text else notation_for(column).resolution())
    notation, texts = notation_for(column), _taken(texts, np.arange(len(texts)))
    units = {text: notation.resolution(text) for text in set(texts)}
    own = np.where(np.isnan(notation.read_all(texts)), np.nan, [units[text] for text in texts])
    # A lost point or a dropped zero must not make a cell look coarser than both its neighbours.
    beside = np.fmax(_filled(np.append(np.nan, own))[:-1], _filled(np.append(own, np.nan)[::-1])[-2::-1])
    if values is not None:
        for at in np.flatnonzero(np.isnan(own) & np.isfinite(values)):
            own[at] = notation.resolution(notation.format(values[at]))
    return np.nan_to_num(np.fmin(own, beside), nan=notation.resolution())


def _taken(texts: Sequence[str], places: Ints) -> list[str]:
    """A pandas array is slow to index one entry at a time."""
    return texts.take(places).tolist() if hasattr(texts, "take") else [texts[at] for at in places]


def _filled(values: Floats) -> Floats:
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def _medians(values: Floats, reach: int) -> Floats:
    """The median of what is known within `reach` of each place, or else of the nearest place that has one."""
    padded = np.pad(values, (reach, reach + 1), constant_values=np.nan)
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)[:-1])
    count, rows = np.isfinite(windows).sum(axis=1), np.arange(len(values))
    medians = (windows[rows, (count - 1) // 2] + windows[rows, count // 2]) / 2
    return np.nan_to_num(_filled(_filled(medians)[::-1])[::-1])
