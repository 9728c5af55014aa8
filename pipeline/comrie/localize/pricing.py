"""What each other value of a cell would cost, for the joint solution of equations."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from comrie.constraints.series import quantile, typical
from comrie.localize.parsed import ParsedCells
from comrie.localize.policy import POLICY
from comrie.localize.propagation import Beliefs, Cell
from comrie.localize.weighing import CellEvidence, pricing
from comrie.model.arrays import Floats
from comrie.notations.error_model import COSTS
from comrie.notations.glyphs import Confusions, learn

# The readings of a damaged text that are tried: so many, and within this cost of the likeliest.
_MOST_READINGS, _DEAREST_READING = 8, 8.0
_DAMAGE_DISCOUNT = 2.0
# The values that give a column a usual size, the least spread of their logs, and the most an odd size costs.
_FEWEST_SIZES, _LEAST_SIZE_SPREAD, _DEAREST_SIZE = 6, 0.25, 6.0

Cost = Callable[[float], float]


def priced_cells(
    parsed: ParsedCells,
    known: Floats,
    evidence: Mapping[int, CellEvidence],
    typed: set[int],
    confusions: Confusions,
) -> Iterator[tuple[int, Cell]]:
    """`known` is each cell's value, and `typed` the cells whose values a curator gave."""
    table, empty = parsed.table, parsed.values(known).kinds.empty
    grid, rows = table.grid.to_numpy(), table.array("row")
    unplaced = table.array("unplaced")
    is_data = table.is_data
    # Where many cells are empty, any one of them is less likely to have been dropped.
    empties, dashes = (math.log1p((parsed.blank & kind).sum()) for kind in (empty, ~empty))
    sizes = cache(lambda name: _size_cost(table.by_row(name, known)[is_data]))
    beside = cache(lambda row: set(parsed.reading[grid[row]].tolist()))
    for cell, own in evidence.items():
        value, readings = float(known[cell]), list[float]()
        if cell in typed:
            cost = _other_value(own, COSTS.decided_wrongly, value)
        elif parsed.blank[cell]:
            fault = COSTS.cell_dropped + empties if empty[cell] else COSTS.read_as_dash + dashes
            cost = _other_value(own, fault, value)
        elif unplaced[cell] and (guess := own.notation.read(table.cells["shown"].iat[cell])) is not None:
            cost, readings = _preferring(guess, _other_value(own, 1.0, 0.0)), [guess]
        else:
            size = sizes(own.notation.column.name) if is_data[rows[cell]] else lambda _: 0.0
            cost, readings = _misread(own, value, beside(rows[cell]), size, confusions)
        yield cell, Cell(value, own.resolution, readings, bool(parsed.damaged[cell]), cost)


def confusions_in(beliefs: Beliefs, evidence: Mapping[int, CellEvidence], parsed: ParsedCells) -> Confusions:
    """The page's own confusions, from the repairs that its equations make likely."""
    repairs = []
    for cell, values in beliefs.values.items():
        chances, own = beliefs.chances(cell), evidence[cell]
        value = values[int(chances.argmax())]
        if chances.max() > POLICY.usable and own.raw and value != own.reading and not parsed.blank[cell]:
            repairs += [own.notation.as_printed(value, own.raw)] if math.isfinite(value) else []
    texts = parsed.table.cells["shown"][np.isfinite(parsed.resolution)]
    return learn(repairs, Counter("".join(texts.tolist())))


def _other_value(evidence: CellEvidence, cost: float, own: float) -> Cost:
    """For a cell whose text says nothing of its value."""

    def other(value: float) -> float:
        if not evidence.notation.column.allows(value):
            return math.inf
        sign = COSTS.minus_lost * (value < 0 and not evidence.signed)
        return cost + sign + math.log1p(abs(value - own) / evidence.resolution)

    return other


def _preferring(guess: float, other: Cost) -> Cost:
    """For an unplaced cell, which has layout's best guess at its text."""
    return lambda value: 0.0 if value == guess else other(value)


def _size_cost(column: Floats) -> Cost:
    """How unlike the rest of its column a value is in size: Student's t on the logs."""
    logs = np.log10(np.abs(column[np.abs(column) > 0]))
    if len(logs) < _FEWEST_SIZES:
        return lambda _: 0.0
    usual = typical(logs)
    spread = max(quantile(np.abs(logs - usual), 0.75), _LEAST_SIZE_SPREAD)

    def cost(value: float) -> float:
        away = (math.log10(abs(value)) - usual) / spread if value else 2.0
        return min(2.5 * math.log1p(away**2 / 4), _DEAREST_SIZE)

    return cost


def _misread(
    evidence: CellEvidence, own: float, beside: set[float], size: Cost, confusions: Confusions
) -> tuple[Cost, list[float]]:
    """The cost of each value over that of `own`, and the other readings of a damaged text."""
    price, readings = pricing(replace(evidence, twin=""), confusions)
    if math.isnan(own):
        estimate = _other_value(evidence, 1.0, 0.0)
        garbled = COSTS.garbled + COSTS.garbled_glyph * len(evidence.raw)
        return lambda value: max(estimate(value) + min(price(value) - garbled, 0), 0) + size(value), []
    base, usual = price(own), size(own)
    # A text that is already damaged is likelier to be wrong in some other way too.
    other = _other_value(evidence, COSTS.garbled - _DAMAGE_DISCOUNT * math.isnan(evidence.reading), own)

    @cache
    def cost(value: float) -> float:
        if not evidence.notation.column.allows(value):
            return math.inf
        # Two cells of a row may have changed places.
        swap = COSTS.copied if value in beside else math.inf
        return min(price(value) - base, other(value), swap) + size(value) - usual

    ranked = sorted((v for v in readings if v != own and evidence.is_printable(v)), key=cost)[:_MOST_READINGS]
    return cost, [value for value in ranked if cost(value) < _DEAREST_READING]
