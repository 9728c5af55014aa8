"""Lines into which OCR merged several printed rows: `80 85 90 | 22:27 23:00 31`."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from comrie.layout.leftovers import offsets
from comrie.layout.pieces import Cuts, Piece
from comrie.layout.plausible import plausible
from comrie.layout.sheet import NO_LOT, Sheet
from comrie.layout.strips import Strip
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.marks import is_blank

_SPACED = r"\s"
_SPACED_THOUSANDS = re.compile(r"[-+]?[0-9]{1,2}(\s[0-9]{3})+")
# Without a key to count them, two rows in a line are more likely two cells with a stray space.
_LEAST_WITHOUT_KEY = 3

# A piece, whether it is unplaced, and whether evidence may yet place it.
Share = tuple[Piece, bool, bool]


def unmerge(sheet: Sheet, strip: Strip) -> Sheet:
    """Give each printed row a row of its own, and share out the text of the merged cells."""
    counts = np.ones(len(sheet.rows), np.int64)
    shares: list[list[Share]] = []
    for row in _suspects(sheet, strip):
        texts = sheet.texts(sheet.places[row])
        cuts = [Cuts(text, columns) for text, columns in zip(texts, strip.columns, strict=True)]
        counts[row] = count = _count(sheet, strip, row, cuts, after_merged=row > 0 and counts[row - 1] > 1)
        if count > 1:
            by_slot = [_share(strip, slot, texts[slot], cuts[slot], count) for slot in range(sheet.width)]
            shares += map(list, zip(*by_slot, strict=True))
    if not shares:
        return sheet
    spread = sheet.take_rows(np.repeat(np.arange(len(counts)), counts))
    where = np.broadcast_to(np.repeat(counts > 1, counts)[:, None], spread.places.shape)
    whole = sheet.tokens.take(spread.places[where])
    pieces, unplaced, movable = zip(*(share for row_shares in shares for share in row_shares), strict=True)
    added = whole.assign(
        text=[piece.text for piece in pieces],
        start=whole["start"].to_numpy() + [piece.start for piece in pieces],
        unplaced=whole["unplaced"].to_numpy() | unplaced,
        lot=np.where(movable, offsets(whole), NO_LOT),
    )
    return spread.with_tokens(added, where)


def _suspects(sheet: Sheet, strip: Strip) -> list[int]:
    """Rows with a space in the key or in two numbers, and with a spaced number that does not read whole."""
    spaced = sheet.matches(_SPACED, strip.numbers)
    several = spaced.sum(axis=1) > 1
    if strip.counter is not None:
        several |= spaced[:, strip.numbers.index(strip.counter)]
    unread = np.zeros(len(sheet.rows), bool)
    for at, slot in enumerate(strip.numbers):
        if len(rows := np.flatnonzero(several & spaced[:, at])):
            texts = sheet.texts(sheet.places[rows, slot])
            unread[rows] |= np.isnan(notation_for(strip.columns[slot][0]).read_all(texts))
    return list(np.flatnonzero(unread).tolist())


def _count(sheet: Sheet, strip: Strip, row: int, cuts: list[Cuts], after_merged: bool) -> int:
    """How many printed rows a line holds: what two cells agree on, or what the run of the keys shows."""
    votes = Counter(len(cuts[slot].best.pieces) for slot in strip.numbers if _is_witness(cuts[slot]))
    agreed = max((count for count, voters in votes.items() if voters > 1), default=1)
    if strip.counter is None:
        return agreed if agreed >= _LEAST_WITHOUT_KEY else 1
    column, own = strip.columns[strip.counter][0], cuts[strip.counter].best.pieces
    keys = _values(column, own)
    above, below = (_keys_beside(sheet, strip.counter, column, row, side) for side in (-1, 1))
    if len(keys) > 1 and (_is_even([*above[-1:], *keys[:2]]) or _is_even([*keys[-2:], *below[:1]])):
        return max(agreed, len(keys))
    if len(own) > 1:
        return max(agreed, len(own)) if len(keys) >= _LEAST_WITHOUT_KEY and len(votes) > 1 else agreed
    # One key for several rows: the others were dropped, if the keys around leave room for them.
    if len(above) > 1 and below:
        return agreed if np.isclose(below[0] - above[-1], (agreed + 1) * (above[-1] - above[-2])) else 1
    return agreed if after_merged or agreed >= _LEAST_WITHOUT_KEY else 1


def _is_witness(cuts: Cuts) -> bool:
    pieces = cuts.best.pieces
    if _SPACED_THOUSANDS.fullmatch(" ".join(piece.text for piece in pieces)):
        return False
    return len(pieces) > 1 and 2 * sum(piece.legible for piece in pieces) > len(pieces)


def _values(column: Column, pieces: tuple[Piece, ...]) -> list[float]:
    return [found[0].value for piece in pieces if (found := plausible(column, piece.text))]


def _keys_beside(sheet: Sheet, slot: int, column: Column, row: int, side: int) -> list[float]:
    """The keys of the few rows above (side -1) or below (side 1), in order."""
    near = slice(max(row - 3, 0), row) if side < 0 else slice(row + 1, row + 4)
    texts = sheet.texts(sheet.places[near, slot])
    return [key for text in texts for key in _values(column, Cuts(text, [column]).best.pieces)]


def _is_even(keys: list[float]) -> bool:
    return len(keys) == 3 and keys[0] != keys[1] and bool(np.isclose(keys[1] - keys[0], keys[2] - keys[1]))


def _share(strip: Strip, slot: int, text: str, cuts: Cuts, count: int) -> list[Share]:
    """What each of a line's rows gets of one cell."""
    column = strip.columns[slot][0]
    if exact := cuts.into(count):
        return [(piece, not sure, False) for piece, sure in exact]
    if slot == strip.counter and (keys := _fused_keys(column, text, count)):
        return [(piece, False, False) for piece in keys]
    pieces = list(cuts.best.pieces)
    if len(pieces) > count:
        start = pieces[count - 1].start
        pieces[count - 1 :] = [Piece(start, text[start:], any(p.legible for p in pieces[count - 1 :]))]
    short = count - len(pieces)
    # Dashes mean the same in any row.
    valueless = is_blank(text)
    padded = pieces + [Piece(len(text), "", False)] * short
    return [(piece, not valueless, short > 0 and not valueless) for piece in padded]


def _fused_keys(column: Column, text: str, count: int) -> list[Piece] | None:
    """Keys of one width that ran together, as `123 45` for 1 to 5, if most of them then step evenly."""
    glyphs = [at for at, glyph in enumerate(text) if not glyph.isspace()]
    width, spare = divmod(len(glyphs), count)
    if spare or not width or count < _LEAST_WITHOUT_KEY:
        return None
    bounds = zip(glyphs[::width], glyphs[width - 1 :: width], strict=True)
    pieces = [Piece(first, text[first : last + 1], True) for first, last in bounds]
    keys = notation_for(column).read_all([piece.text for piece in pieces])
    for at, (key, following) in enumerate(pairwise(keys)):
        in_step = np.isclose(keys, key + (following - key) * (np.arange(count) - at)).sum()
        if following != key and in_step >= max(_LEAST_WITHOUT_KEY, 0.75 * count):
            return pieces
    return None
