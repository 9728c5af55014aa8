"""The one column parser: texts to numbers, before any check has run."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.affixes import Absence
from comrie.notations.base import Notation, Reading
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import USUAL
from comrie.notations.leading_digits import restore_leading
from comrie.notations.marks import is_ditto, is_figure

_CLEAR_COST = 7.0
_NO_READING = Reading(np.nan, np.inf)
# numpy is slow to compare with a member of an enum.
_KINDS_OF_ABSENCE = np.array([[Absence.NIL], [Absence.TRACE], [Absence.MISSING]], int)
_MOST_STRAYS = 3
_FEWEST_SIZES = 3
_LEAST_FITTING = 0.85
# These letters are marks, or stand for too many digits, for the column alone to say which.
_WEAK_LOOKALIKES = "enpr"
_DASH_INSIDE = re.compile("(?<=[0-9])-(?=[0-9])")
_LEAST_DASH_POINTS = 0.1
_SEPARATORS = set(".,·'’")
_NO_SPECK = re.compile("[/$£€¥§&%?<>≤≥≈~_]")
_INNER_MARK = re.compile(r"(?<=[0-9])[-,.:](?=[0-9])")
# A repair that nothing checks may be this many times its column's largest sound number.
_MOST_BEYOND = 1.5


class ParsedColumn(NamedTuple):
    """An entry for each text. Omitted leading digits are restored, and wrapped values unwrapped."""

    # The value of an undamaged text; what any text says as it stands; the best guess.
    reading: Floats
    literal: Floats
    likeliest: Floats
    inherited: Floats
    # No value is printed; and of those: nil, less than half a unit, and not available.
    blank: Mask
    nil: Mask
    trace: Mask
    missing: Mask
    # Damaged so that the likeliest reading is too much of a guess to judge other cells by.
    unclear: Mask
    # Damaged, but the form and the size of the column's other numbers bear out the likeliest reading.
    evident: Mask


def parse_column(
    column: Column, texts: Sequence[str], series: Ints | None = None, rough: bool = False
) -> ParsedColumn:
    """`series` numbers each text's series. A `rough` parse skips hopeless texts, and heeds the neighbours."""
    notation = notation_for(column)
    reading = np.array(notation.read_all(texts), float)
    if notation.affixes.codes:
        reading[np.isin(np.array(list(texts), object), notation.affixes.codes)] = np.nan
    literal, likeliest, inherited = reading.copy(), reading.copy(), np.zeros(len(texts))
    absence, (unclear, evident) = np.zeros(len(texts), int), np.zeros((2, len(texts)), bool)
    sound = np.abs(reading[np.isfinite(reading)])
    sizes = (sound.min(), sound.max()) if len(sound) >= _FEWEST_SIZES else (0.0, np.inf)
    (unread,) = np.isnan(reading).nonzero()
    around: Floats | None = None
    damaged = _taken(texts, unread)
    has_dash_points = not rough and _has_dash_points(column, damaged, len(texts))
    for at, text in zip(unread.tolist(), damaged, strict=True):
        if kind := notation.absence(text):
            absence[at] = kind
        elif is_ditto(text) and at and np.isfinite(reading[at - 1]):
            reading[at] = literal[at] = likeliest[at] = reading[at - 1]
        elif rough:
            found = quick_readings(column, text) or (_NO_READING,)
            around = _medians(reading, 3) if around is None else around
            misses = np.abs([each.value - around[at] for each in found]) / notation.resolution()
            likeliest[at] = found[np.argmin([each.cost for each in found] + np.log1p(misses))].value
        else:
            literal[at] = np.nan if (value := notation.literal(text)) is None else value
            best, second, *_ = (*notation.readings(text), _NO_READING, _NO_READING)
            likeliest[at] = best.value
            unclear[at] = not column.carry and best.cost > min(_CLEAR_COST, second.cost - 1)
            mended = _DASH_INSIDE.sub(column.point, text) if has_dash_points else text
            evident[at] = best is not _NO_READING and _is_evident(notation, mended, best.value, sizes)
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
    nil, trace, missing = absence == _KINDS_OF_ABSENCE
    return ParsedColumn(
        reading, literal, likeliest, inherited, absence > 0, nil, trace, missing, unclear, evident
    )


def _has_dash_points(column: Column, damaged: Sequence[str], count: int) -> bool:
    """OCR makes a dash of a raised point all down a column. Ranges differ in their second parts' lengths."""
    dashed = list(filter(_DASH_INSIDE.search, damaged)) if column.decimals else []
    fitting = sum(bool(re.fullmatch(rf"\W?\w+-\w{{{column.decimals}}}\W*", text)) for text in dashed)
    return fitting >= max(_FEWEST_SIZES, _LEAST_DASH_POINTS * count, _LEAST_FITTING * len(dashed))


def _is_evident(notation: Notation, text: str, value: float, sizes: tuple[float, float]) -> bool:
    """Whether the column alone bears out this value of a damaged text. `sizes` bound its sound numbers."""
    column = notation.column
    if not notation.is_plain:
        return True
    printed, seen = notation.as_printed(value, text)
    edits = USUAL.edits(printed, seen)
    as_digits = {now for was, now in edits if was.isdigit()}
    if not as_digits.isdisjoint(_WEAK_LOOKALIKES):
        return False
    # A letter at either end may be a mark, unless the number is incomplete without it.
    rest = "".join(glyph for glyph in seen if glyph not in as_digits)
    ends = seen[-1:] if column.range else seen[:1] + seen[-1:]
    if as_digits.intersection(ends) and notation.read(rest) is not None:
        return False
    if column.range or column.signed or column.carry:
        return True
    if (
        all(was in _SEPARATORS and now in _SEPARATORS for was, now in edits)
        or seen.replace(", ", ",") == printed
    ):
        return True
    # 10,68 is not 1068, nor 7-704 7,704, nor 57/ 57, nor £62 62, nor 88 .88.
    kept = _INNER_MARK.findall(seen) + _NO_SPECK.findall(seen)
    if any(len(was) > 1 or (now in kept and (not was or now == "-")) for was, now in edits):
        return False
    if sum(map(str.isdigit, seen)) < max(1, sum(map(str.isalpha, seen))) or (
        printed[0] == "." and seen[0].isalnum()
    ):
        return False
    # With no point, it may have been printed whole; with a space, it may be two numbers.
    return abs(value) <= _MOST_BEYOND * sizes[1] and not (
        seen.isdecimal() and sizes[0] <= int(seen) <= sizes[1] < np.inf
    )


def annotation(column: Column, text: str) -> tuple[str | None, float]:
    """A text's footnote marks, and the number after its ±."""
    notation, plus_minus = notation_for(column), None
    if printed := notation.affixes.strip(text).plus_minus:
        plus_minus = notation.literal(printed)
    return notation.mark(text) or None, np.nan if plus_minus is None else plus_minus


def values_of(column: Column, texts: Sequence[str]) -> Floats:
    """The likeliest value of each text, for inference and layout; NaN in a column of names."""
    return (
        np.full(len(texts), np.nan) if column.is_text else parse_column(column, texts, rough=True).likeliest
    )


@lru_cache(maxsize=8192)
def plausible(column: Column, text: str) -> tuple[Reading, ...]:
    """The readings that the column's range allows, cheapest first. A short cell may be in any range."""
    notation = notation_for(column)
    # An amount that leaves out this part is sound all the same.
    if is_figure(text) and notation.absence(text) is Absence.NIL:
        return (Reading(0.0, COSTS.part_omitted),)
    found = notation.readings(text) if (exact := notation.read(text)) is None else [Reading(exact, 0.0)]
    return tuple(
        r for r in found if column.allows(r.value) or 0 <= r.value < (column.carry or column.wraps or 0)
    )


def quick_readings(column: Column, text: str) -> tuple[Reading, ...]:
    """Nothing for a text so damaged that its readings would be slow to list, and tell nothing."""
    seen = notation_for(column).clean(text)
    strays = sum(not glyph.isdigit() for glyph in seen)
    return plausible(column, text) if strays <= _MOST_STRAYS and sum(map(str.isalpha, seen)) <= 1 else ()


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
