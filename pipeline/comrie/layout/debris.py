"""Rows of the OCR text that were never rows of the table: rules, stains and repeated headings."""

import re

import numpy as np

from comrie.layout.sheet import Sheet
from comrie.layout.strips import Strip
from comrie.model.arrays import Mask
from comrie.notations import notation_for

_DIGIT = "[0-9]"
_CONTEXT = 4
# No heading has two such numbers in its columns' own notation.
_MEASURED = re.compile(r"[0-9][.,·][0-9]{3}")
_SPECKS = "()[]{}«»=~_|!'\"‘’“”,;:* "


def find_debris(sheet: Sheet, strip: Strip) -> Mask:
    """Rows that neither their key nor their values vouch for."""
    debris = np.zeros(len(sheet.rows), bool)
    values = [slot for slot in strip.numbers if slot not in strip.keys]
    doubted = np.flatnonzero(~_vouched_for(sheet, strip) & sheet.filled.any(axis=1))
    if not values or not len(doubted):
        return debris
    legible, long = np.zeros((2, len(doubted)))
    for slot in values:
        texts, notation = sheet.texts(sheet.places[doubted, slot]), notation_for(strip.columns[slot][0])
        # A speck beside a cell of many figures does not make it a heading.
        bare = [text.strip(_SPECKS) if sum(map(str.isdigit, text)) > 2 else text for text in texts]
        sound = np.isfinite(notation.read_all(texts)) | np.isfinite(notation.read_all(bare))
        legible += sound
        long += sound & [_MEASURED.search(text) is not None for text in texts]
    legible[long >= 2] = np.inf
    filled = sheet.filled[:, values].sum(axis=1)
    for row, read in zip(doubted.tolist(), legible.tolist(), strict=True):
        around = np.append(filled[max(row - _CONTEXT, 0) : row], filled[row + 1 : row + 1 + _CONTEXT])
        half = max(np.median(around[around > 0]) if around.any() else 0, filled[row], 1) / 2
        # One stray figure is no evidence of a row.
        lone = filled[row] == 1 and bool(strip.keys) and not sheet.filled[row, strip.keys].any()
        debris[row] = (read < half or lone) and not (filled[row] >= half and _has_room(sheet, strip, row))
    return debris


def _vouched_for(sheet: Sheet, strip: Strip) -> Mask:
    """A figure in the key vouches for a row, and so does a name unless it heads columns of words."""
    if strip.counter is not None:
        unplaced = sheet.tokens["unplaced"].to_numpy()[sheet.places[:, strip.counter]]
        return np.asarray(sheet.matches(_DIGIT, [strip.counter])[:, 0] | unplaced)
    names = strip.keys or [slot for slot in range(sheet.width) if slot not in strip.numbers]
    named = sheet.matches(r"[\pL\pN]", names).any(axis=1)
    figures = sheet.matches(_DIGIT, strip.numbers).any(axis=1)
    worded = sheet.matches(r"\pL{3}", strip.numbers).all(axis=1)
    return np.asarray(named & (figures | ~worded) if strip.keys else figures | (named & ~worded))


def _has_room(sheet: Sheet, strip: Strip, row: int) -> bool:
    """Whether the keys around a row step evenly, and skip one there."""
    if strip.counter is None:
        return False
    notation = notation_for(strip.columns[strip.counter][0])
    around = slice(max(row - _CONTEXT, 0), row + _CONTEXT + 1)
    texts = sheet.texts(sheet.places[around, strip.counter])
    keys, own = notation.read_all(texts), row - around.start
    above, below = (part[np.isfinite(part)] for part in (keys[:own], keys[own + 1 :]))
    steps = np.concatenate([np.diff(above), np.diff(below)])
    step = np.median(steps) if len(steps) else 0.0
    if not step or np.isclose(steps, step).mean() < 0.5:
        return False
    if len(above) and len(below):
        return bool((below[0] - above[-1]) / step > 1.5)
    # At an end of the block there is always room, so the key itself must look like the next one.
    wanted = above[-1] + step if len(above) else below[0] - step
    return any(np.isclose(reading.value, wanted) for reading in notation.readings(texts[own]))
