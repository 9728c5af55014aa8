"""Rows of the OCR text that were never rows of the table: rules, stains and repeated headings."""

import numpy as np

from comrie.layout.sheet import Sheet
from comrie.layout.strips import Strip
from comrie.model.arrays import Mask
from comrie.notation import notation_for
from comrie.notation.marks import is_blank

_DIGIT = "[0-9]"


def find_debris(sheet: Sheet, strip: Strip) -> Mask:
    """Rows that neither their key nor their values vouch for."""
    debris = np.zeros(len(sheet.rows), bool)
    values = [slot for slot in strip.numbers if slot not in strip.keys]
    if not values:
        return debris
    doubted = np.flatnonzero(~_vouched_for(sheet, strip) & sheet.filled.any(axis=1))
    legible = np.zeros(len(doubted))
    for slot in values if len(doubted) else ():
        texts = sheet.texts(sheet.places[doubted, slot])
        legible += np.isfinite(notation_for(strip.columns[slot][0]).read_all(texts))
    debris[doubted] = legible < len(values) / 2
    for row in np.flatnonzero(debris).tolist():
        debris[row] = not _is_missed(sheet, strip, row, values)
    return debris


def _vouched_for(sheet: Sheet, strip: Strip) -> Mask:
    """A figure in the key vouches for a row, and so does a name beside any figure or beside dashes."""
    if strip.counter is not None:
        unplaced = sheet.tokens["unplaced"].to_numpy()[sheet.places[:, strip.counter]]
        return np.asarray(sheet.matches(_DIGIT, [strip.counter])[:, 0] | unplaced)
    named = sheet.matches(r"\w", strip.keys or [s for s in range(sheet.width) if s not in strip.numbers])
    figures = sheet.matches(_DIGIT, strip.numbers).any(axis=1)
    worded = sheet.matches("[A-Za-z]{3}", strip.numbers).all(axis=1)
    if strip.keys:
        return np.asarray(named.any(axis=1) & (figures | ~worded))
    return np.asarray(figures | (named.any(axis=1) & ~worded))


def _is_missed(sheet: Sheet, strip: Strip, row: int, values: list[int]) -> bool:
    """Whether the keys around a well-filled row leave room for it."""
    if strip.counter is None or sheet.filled[row, values].mean() < 0.5:
        return False
    notation = notation_for(strip.columns[strip.counter][0])
    around = slice(max(row - 4, 0), row + 5)
    texts = sheet.texts(sheet.places[around, strip.counter])
    keys, own = notation.read_all(texts), row - around.start
    above, below = (part[np.isfinite(part)] for part in (keys[:own], keys[own + 1 :]))
    steps = np.abs(np.concatenate([np.diff(above), np.diff(below)]))
    if not len(steps):
        return False
    if len(above) and len(below):
        return bool(abs(below[0] - above[-1]) > 1.5 * steps.min())
    # At an end of the block there is always room, so the key itself must look like the next one.
    step = float(np.median(np.diff(above if len(above) else below)))
    wanted = above[-1] + step if len(above) else below[0] - step
    return not is_blank(texts[own]) and any(
        np.isclose(r.value, wanted) for r in notation.readings(texts[own])
    )
