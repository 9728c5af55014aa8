"""Cells of numbers that hold more than their own number."""

import re

import numpy as np

from comrie.layout.pieces import Cuts
from comrie.layout.plausible import plausible
from comrie.layout.sheet import Sheet
from comrie.layout.strips import Strip
from comrie.notations import notation_for

_WORDS_FIRST = r"^(?:[a-z]+ +)+"
# Fewer letters than this may be figures in disguise.
_LEAST_LETTERS = 3
_TWO_POINTED_NUMBERS = r"[^0-9\s][0-9]+\s+[-+]?[0-9]*[^0-9\s]+[0-9]"


def trim_names(sheet: Sheet, strip: Strip) -> Sheet:
    """Take off a number the end of the name before it, where the delimiter fell inside the name."""
    for slot in strip.numbers:
        if not slot or slot - 1 in strip.numbers:
            continue
        column = strip.columns[slot][0]
        rows = np.flatnonzero(sheet.matches(_WORDS_FIRST, [slot]))
        where, numbers, skipped = np.zeros(sheet.places.shape, bool), [], []
        for row, text in zip(rows.tolist(), sheet.texts(sheet.places[rows, slot]), strict=True):
            number = re.sub(_WORDS_FIRST, "", text)
            words = text.removesuffix(number)
            is_name = len(words.replace(" ", "")) >= _LEAST_LETTERS and not plausible(column, text)
            if is_name and notation_for(column).read(number) is not None:
                where[row, slot] = True
                numbers.append(number)
                skipped.append(len(words))
        if numbers:
            whole = sheet.tokens.take(sheet.places[where])
            sheet = sheet.with_tokens(whole.assign(text=numbers, start=whole["start"] + skipped), where)
    return sheet


def doubt_pairs(sheet: Sheet, strip: Strip) -> Sheet:
    """Unplace a cell that reads best as several numbers, though nothing else shows its line to be merged."""
    where = np.zeros(sheet.places.shape, bool)
    for row, at in np.argwhere(sheet.matches(_TWO_POINTED_NUMBERS, strip.numbers)).tolist():
        slot = strip.numbers[at]
        [text] = sheet.texts(sheet.places[row, [slot]])
        if notation_for(strip.columns[slot][0]).read(text) is None:
            pieces = Cuts(text, strip.columns[slot]).best.pieces
            where[row, slot] = len(pieces) > 1 and all(piece.legible for piece in pieces)
    if not where.any():
        return sheet
    return sheet.with_tokens(sheet.tokens.take(sheet.places[where]).assign(unplaced=True), where)
