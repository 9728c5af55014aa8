"""Undo faults that OCR makes so often on a page that they agree with one another.

Where most minus signs are lost, or most leading zeros read as 6, the wrong cells form a smooth curve
of their own, and no cell can be put right alone. So a whole series is read at once: the smoothest
path through each cell's cheap alternatives.
"""

from collections.abc import Sequence

import numpy as np

from comrie.model.arrays import Floats
from comrie.notation.base import Notation
from comrie.notation.glyphs import DIGITS, Confusions, are_similar

_MOST_OPTIONS = 7
_DEAREST = 14.0
# The cost of a bend grows as this power of its size, as in a Student distribution.
_BEND = 4.0


def smoothest_path(
    notation: Notation, confusions: Confusions, texts: Sequence[str], believed: Floats, x: Floats
) -> Floats:
    """A value for each cell of a series that has a belief, in order of x."""
    known = np.flatnonzero(np.isfinite(believed) & np.append(True, np.diff(x) > 0))
    if len(known) < 5:
        return believed
    values, costs = np.zeros((len(known), _MOST_OPTIONS)), np.full((len(known), _MOST_OPTIONS), np.inf)
    for row, at in enumerate(known.tolist()):
        options = _options(notation, confusions, texts[at], float(believed[at]))
        costs[row, : len(options)], values[row, : len(options)] = zip(*options, strict=True)
    share = np.diff(x[known])[:-1] / (x[known][2:] - x[known][:-2])

    def bend(row: int, before: Floats, here: Floats, after: Floats) -> Floats:
        return np.abs(here - (1 - share[row]) * before - share[row] * after)

    usual = notation.resolution() + np.median(
        [bend(r, *believed[known[r : r + 3]]) for r in range(len(share))]
    )
    total, back = costs[0][:, None] + costs[1], []
    for row in range(len(share)):
        bends = bend(row, values[row][:, None, None], values[row + 1][:, None], values[row + 2])
        paths = total[:, :, None] + _BEND / 2 * np.log1p((bends / (2 * usual)) ** 2) + costs[row + 2]
        back.append(paths.argmin(axis=0))
        total = paths.min(axis=0)
    chosen = [int(option) for option in np.unravel_index(total.argmin(), total.shape)]
    for pointers in reversed(back):
        chosen.insert(0, pointers[chosen[0], chosen[1]])
    path = believed.copy()
    path[known] = values[np.arange(len(known)), chosen]
    return path


def _options(
    notation: Notation, confusions: Confusions, text: str, believed: float
) -> list[tuple[float, float]]:
    """The belief, then its cheapest rivals: the text's readings, the other sign, a similar first digit."""
    printed = notation.format(believed)
    first = next(at for at, glyph in enumerate(printed) if glyph in DIGITS)
    alike = (printed[:first] + d + printed[first + 1 :] for d in DIGITS if are_similar(d, printed[first]))
    rivals = {-believed + 0.0, *map(notation.read, alike), *(r.value for r in notation.readings(text)[:4])}
    priced = sorted(
        (notation.misread_cost(v, text, confusions), v) for v in rivals - {believed} if v is not None
    )
    own = notation.misread_cost(believed, text, confusions)
    # The belief wins a tie.
    return [(min(own, _DEAREST) - 0.01, believed), *priced][:_MOST_OPTIONS]
