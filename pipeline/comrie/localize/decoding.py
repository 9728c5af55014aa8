"""Undo faults that OCR makes so often on a page that they agree with one another.

Where most minus signs are lost, or most leading zeros read as 6, the wrong cells form a smooth curve
of their own, and no cell can be put right alone. So a whole series is read at once: the smoothest
path through each cell's cheap alternatives.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from comrie.model.arrays import Floats
from comrie.notations.base import Notation
from comrie.notations.error_model import COSTS, CROSSED_ZEROS
from comrie.notations.glyphs import DIGITS, Confusions, are_similar

_MOST_OPTIONS = 7
_FEWEST_CELLS = 5
_HIGHEST_COST = 14.0
# The cost of a bend grows as this power of its size, as in a Student distribution.
_BEND = 4.0


def smoothest_path(
    notation: Notation, confusions: Confusions, texts: Sequence[str], believed: Floats, x: Floats
) -> Floats:
    """A value for each cell of a series that has a belief, in order of x."""
    known = np.flatnonzero(np.isfinite(believed) & np.append(True, np.diff(x) > 0))
    if len(known) < _FEWEST_CELLS:
        return believed
    cells = [(texts[at], float(believed[at])) for at in known.tolist()]
    cost, values = _best_path([_options(notation, confusions, *cell) for cell in cells], x[known], notation)
    # Where crossed zeros are misread nearly every time, no other column shows how often.
    if sum(text.lstrip("-")[:1] in map(str, CROSSED_ZEROS) for text, _ in cells) >= _FEWEST_CELLS:
        crossed = [_options(notation, confusions.with_crossed_zeros(), *cell) for cell in cells]
        other_cost, other_values = _best_path(crossed, x[known], notation)
        values = other_values if other_cost + COSTS.crossed_type < cost else values
    path = believed.copy()
    path[known] = values
    return path


def _best_path(
    options: list[list[tuple[float, float]]], x: Floats, notation: Notation
) -> tuple[float, Floats]:
    """The cheapest choice of one option for each cell, counting the bends between them, and its cost."""
    values, costs = np.zeros((len(x), _MOST_OPTIONS)), np.full((len(x), _MOST_OPTIONS), np.inf)
    for row, priced in enumerate(options):
        costs[row, : len(priced)], values[row, : len(priced)] = zip(*priced, strict=True)
    share = (np.diff(x)[:-1] / (x[2:] - x[:-2]))[:, None, None, None]
    before, here, after = values[:-2, :, None, None], values[1:-1, None, :, None], values[2:, None, None, :]
    bends = np.abs(here - (1 - share) * before - share * after)
    # The beliefs set the scale. Where half of them are wrong, only their gentlest bends are true.
    believed = bends[:, 0, 0, 0]
    usual = notation.resolution() + min(np.median(believed), 3 * np.quantile(believed, 0.15))
    total, back = costs[0][:, None] + costs[1], []
    for bending, cost in zip(_BEND / 2 * np.log1p((bends / (2 * usual)) ** 2), costs[2:], strict=True):
        paths = total[:, :, None] + bending + cost
        back.append(paths.argmin(axis=0))
        total = paths.min(axis=0)
    chosen = [int(option) for option in np.unravel_index(total.argmin(), total.shape)]
    for pointers in reversed(back):
        chosen.insert(0, pointers[chosen[0], chosen[1]])
    return float(total.min()), values[np.arange(len(x)), chosen]


def _options(
    notation: Notation, confusions: Confusions, text: str, believed: float
) -> list[tuple[float, float]]:
    """The belief, then its cheapest rivals: the text's readings, the other sign, a similar first digit."""
    readings = [reading.value for reading in notation.readings(text)[:3]]
    rivals = {
        -believed + 0.0,
        *readings,
        *(v for first in (believed, *readings[:1]) for v in _alike(notation, first)),
    }
    priced = sorted((notation.misread_cost(value, text, confusions), value) for value in rivals - {believed})
    own = notation.misread_cost(believed, text, confusions)
    # The belief wins a tie.
    return [(min(own, _HIGHEST_COST) - 0.01, believed), *priced][:_MOST_OPTIONS]


def _alike(notation: Notation, value: float) -> Iterator[float]:
    printed = notation.format(value)
    first = next(at for at, glyph in enumerate(printed) if glyph in DIGITS)
    for digit in (digit for digit in DIGITS if are_similar(digit, printed[first])):
        if (other := notation.read(printed[:first] + digit + printed[first + 1 :])) is not None:
            yield other
