"""Lines into which OCR merged several printed rows: `80 85 90 | 22:27 23:00 31`."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from comrie.layout.grid import Grid
from comrie.layout.groups import ColumnGroup
from comrie.layout.splitting import Segment, Splits
from comrie.layout.tokens import NO_BATCH
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.marks import is_blank
from comrie.notations.parsing import plausible

_SPACED = r"\s"
_SPACED_THOUSANDS = re.compile(r"[-+]?[0-9]{1,2}(\s[0-9]{3})+")
# Without a key to count them, two rows in a line are more likely two cells with a stray space.
_LEAST_WITHOUT_KEY = 3

# A segment, whether it is unplaced, and whether evidence may yet place it.
Share = tuple[Segment, bool, bool]


def unmerge(grid: Grid, group: ColumnGroup) -> Grid:
    """Give each printed row a row of its own, and share out the text of the merged cells."""
    counts = np.ones(len(grid.rows), np.int64)
    shares: list[list[Share]] = []
    named = _merged_names(grid, group)
    for row in sorted({*_maybe_merged(grid, group), *named}):
        texts = grid.texts(row)
        splits = [Splits(text, columns) for text, columns in zip(texts, group.columns, strict=True)]
        counts[row] = count = _count(grid, group, row, splits, after_merged=row > 0 and counts[row - 1] > 1)
        slot_of_names, names = named.get(row, (0, []))
        if count == 1 and names and all(splits[slot].into(len(names)) for slot in group.numbers):
            counts[row] = count = len(names)
        if count > 1:
            by_slot = [_share(group, slot, texts[slot], splits[slot], count) for slot in range(grid.width)]
            if len(names) == count:
                by_slot[slot_of_names] = [(name, False, False) for name in names]
            shares += map(list, zip(*by_slot, strict=True))
    if not shares:
        return grid
    spread = Grid(grid.tokens, grid.places.repeat(counts, axis=0), grid.rows.repeat(counts))
    where = np.broadcast_to(np.repeat(counts > 1, counts)[:, None], spread.places.shape)
    whole = grid.tokens.take(spread.places[where])
    segments, unplaced, movable = zip(*(share for row_shares in shares for share in row_shares), strict=True)
    added = whole.assign(
        text=[segment.text for segment in segments],
        start=whole["start"] + [segment.start for segment in segments],
        unplaced=whole["unplaced"] | unplaced,
        batch=np.where(movable, whole.offsets, NO_BATCH),
    )
    return spread.with_tokens(added, where)


def _maybe_merged(grid: Grid, group: ColumnGroup) -> list[int]:
    """Rows with a space in the key or in two numbers, and with a spaced number that does not read whole."""
    spaced = grid.matches(_SPACED, group.numbers)
    several = spaced.sum(axis=1) > 1
    if group.counter is not None:
        several |= spaced[:, group.numbers.index(group.counter)]
    unread = np.zeros(len(grid.rows), bool)
    for at, slot in enumerate(group.numbers):
        if len(rows := np.flatnonzero(several & spaced[:, at])):
            texts = grid.texts(rows, slot)
            unread[rows] |= np.isnan(notation_for(group.columns[slot][0]).read_all(texts))
    return list(np.flatnonzero(unread).tolist())


def _merged_names(grid: Grid, group: ColumnGroup) -> dict[int, tuple[int, list[Segment]]]:
    """By row, the slot and the names of a cell that is a run of several names of its vocabulary."""
    found = {}
    for slot, (column, *_) in enumerate(group.columns):
        if vocabulary := sorted(getattr(column, "vocabulary", ()), key=len, reverse=True):
            name = re.compile(rf"(?<!\S)(?:{'|'.join(map(re.escape, vocabulary))})\.?(?!\S)")
            for row, text in enumerate(grid.texts(slice(None), slot)):
                names = [Segment(match.start(), match[0], True) for match in name.finditer(text)]
                if len(names) > 1 and not name.sub("", text).strip():
                    found[row] = slot, names
    return found


def _count(grid: Grid, group: ColumnGroup, row: int, splits: list[Splits], after_merged: bool) -> int:
    """How many printed rows a line holds: what two cells agree on, or what the run of the keys shows."""
    votes = Counter(len(splits[slot].best.segments) for slot in group.numbers if _shows_count(splits[slot]))
    agreed = max((count for count, voters in votes.items() if voters > 1), default=1)
    if group.counter is None:
        return agreed if agreed >= _LEAST_WITHOUT_KEY else 1
    column, own = group.columns[group.counter][0], splits[group.counter].best.segments
    keys = _values(column, own)
    above, below = (_keys_beside(grid, group.counter, column, row, side) for side in (-1, 1))
    if len(keys) > 1 and (_is_even([*above[-1:], *keys[:2]]) or _is_even([*keys[-2:], *below[:1]])):
        return max(agreed, len(keys))
    if len(own) > 1:
        return max(agreed, len(own)) if len(keys) >= _LEAST_WITHOUT_KEY and len(votes) > 1 else agreed
    # One key for several rows: the others were dropped, if the keys around leave room for them.
    if len(above) > 1 and below:
        return agreed if np.isclose(below[0] - above[-1], (agreed + 1) * (above[-1] - above[-2])) else 1
    return agreed if after_merged or agreed >= _LEAST_WITHOUT_KEY else 1


def _shows_count(splits: Splits) -> bool:
    segments = splits.best.segments
    if _SPACED_THOUSANDS.fullmatch(" ".join(segment.text for segment in segments)):
        return False
    return len(segments) > 1 and 2 * sum(segment.legible for segment in segments) > len(segments)


def _values(column: Column, segments: tuple[Segment, ...]) -> list[float]:
    return [found[0].value for segment in segments if (found := plausible(column, segment.text))]


def _keys_beside(grid: Grid, slot: int, column: Column, row: int, side: int) -> list[float]:
    """The keys of the few rows above (side -1) or below (side 1), in order."""
    near = slice(max(row - 3, 0), row) if side < 0 else slice(row + 1, row + 4)
    texts = grid.texts(near, slot)
    return [key for text in texts for key in _values(column, Splits(text, [column]).best.segments)]


def _is_even(keys: list[float]) -> bool:
    return len(keys) == 3 and keys[0] != keys[1] and bool(np.isclose(keys[1] - keys[0], keys[2] - keys[1]))


def _share(group: ColumnGroup, slot: int, text: str, splits: Splits, count: int) -> list[Share]:
    """What each of a line's rows gets of one cell."""
    column = group.columns[slot][0]
    if exact := splits.into(count):
        return [(segment, not sure, False) for segment, sure in exact]
    if slot == group.counter and (keys := _fused_keys(column, text, count)):
        return [(segment, False, False) for segment in keys]
    segments = list(splits.best.segments)
    if len(segments) > count:
        start = segments[count - 1].start
        segments[count - 1 :] = [Segment(start, text[start:], any(p.legible for p in segments[count - 1 :]))]
    short = count - len(segments)
    # Dashes mean the same in any row.
    valueless = is_blank(text)
    padded = segments + [Segment(len(text), "", False)] * short
    return [(segment, not valueless, short > 0 and not valueless) for segment in padded]


def _fused_keys(column: Column, text: str, count: int) -> list[Segment] | None:
    """Keys of one width that ran together, as `123 45` for 1 to 5, if most of them then step evenly."""
    glyphs = [at for at, glyph in enumerate(text) if not glyph.isspace()]
    width, spare = divmod(len(glyphs), count)
    if spare or not width or count < _LEAST_WITHOUT_KEY:
        return None
    bounds = zip(glyphs[::width], glyphs[width - 1 :: width], strict=True)
    segments = [Segment(first, text[first : last + 1], True) for first, last in bounds]
    keys = notation_for(column).read_all([segment.text for segment in segments])
    for at, (key, following) in enumerate(pairwise(keys)):
        in_step = np.isclose(keys, key + (following - key) * (np.arange(count) - at)).sum()
        if following != key and in_step >= max(_LEAST_WITHOUT_KEY, 0.75 * count):
            return segments
    return None
