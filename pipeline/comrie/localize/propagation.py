"""The probability of each value that a cell may hold, given all equations, by belief propagation.

A cost is minus the log of a chance. A cell's values are its readings and those that its equations imply.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats
from comrie.notations.error_model import COSTS

_MOST_SWEEPS, _SETTLED = 8, 0.05
# The likeliest combinations of an equation's cells that are kept, and those that suggest new values.
_COMBINATIONS, _SUGGESTING = 300, 4
_MOST_VALUES, _DEAREST_SLIP = 24, 9.0
# A value counts as a rival if it was once this probable.
_RIVAL = 0.02
_MOST_CELLS_COUNTED = 12
# What a lost cell adds to a miss, so that its equations cannot hold.
_NO_VALUE = 1e16
# The upper and the lower edge of a span of misses.
_SIDES = np.array([1.0, -1.0])[:, None, None]
_HALVES = _SIDES / 2


@dataclass(eq=False)
class Equation:
    """The cells times their weights, counted in `1 / scale`, add up to `miss`, and should to nothing."""

    weights: Mapping[int, int]
    scale: int
    miss: int
    tolerance: int
    # One unit of the last digit, and one standard deviation of the rounding, as counts.
    unit: int
    spread: float

    @cached_property
    def windows(self) -> list[tuple[Floats, float]]:
        """The chance of each miss by rounding, as two even spans: a narrow one, and the whole tolerance."""
        narrow = min(1.5 * self.spread, self.tolerance)
        spans = {narrow: 0.9, self.tolerance: 0.1} if narrow < self.tolerance else {narrow: 1.0}
        return [(reach * _SIDES, share / (2 * (reach // self.unit) + 1)) for reach, share in spans.items()]

    def broken_chance(self, miss: Floats | int) -> Floats:
        """That any one cell holds some other value. A large miss is one of more that were possible."""
        cells = min(len(self.weights), _MOST_CELLS_COUNTED)
        return np.asarray(math.exp(-COSTS.miscalculated) * cells / (5 + np.abs(miss) / self.unit))


class Cell(NamedTuple):
    """`value` is what the equations' misses take it to be. It is NaN for a lost cell, which counts 0."""

    value: float
    resolution: float
    # Other values that its text may say.
    readings: Sequence[float]
    is_damaged: bool
    # The cost of another value, over that of `value`.
    cost: Callable[[float], float]

    def shift(self, equation: Equation, cell: int, value: float) -> int:
        """What its taking a value adds to an equation's miss."""
        own = 0 if math.isnan(self.value) else round(self.value * equation.scale)
        return equation.weights[cell] * (round(value * equation.scale) - own)


class _Sums(NamedTuple):
    """What some cells may add to a miss, with the chance of each, likeliest first."""

    shifts: Floats
    chances: Floats

    def plus(self, other: "_Sums") -> "_Sums":
        if other is _NOTHING:
            return self
        if len(other.shifts) == 1:
            return self if not other.shifts[0] else _Sums(self.shifts + other.shifts[0], self.chances)
        chances = (self.chances[:, None] * other.chances).ravel()
        best = (-chances).argsort(kind="stable")[:_COMBINATIONS]
        return _Sums((self.shifts[:, None] + other.shifts).ravel()[best], chances[best])

    def first(self) -> "_Sums":
        """Those that are likely enough to suggest new values."""
        is_few = len(self.shifts) <= _SUGGESTING
        return self if is_few else _Sums(self.shifts[:_SUGGESTING], self.chances[:_SUGGESTING])


_NOTHING = _Sums(np.zeros(1), np.ones(1))


class Beliefs:
    """Each cell's first value is its own."""

    def __init__(self, equations: Sequence[Equation], cells: Mapping[int, Cell]) -> None:
        self.cells = cells
        self.members = {equation: [c for c in equation.weights if c in cells] for equation in equations}
        self.of: dict[int, list[Equation]] = defaultdict(list)
        for equation, members in self.members.items():
            for cell in members:
                self.of[cell].append(equation)
        self.values = {cell: [cells[cell].value] for cell in self.of}
        self.costs = {cell: [0.0] for cell in self.of}
        self.rivals: set[tuple[int, int]] = set()
        self._lost = {cell for cell in self.of if math.isnan(cells[cell].value)}
        self._priced: set[tuple[int, float]] = set()
        self._messages: dict[tuple[Equation, int], Floats] = {}
        # Each equation's miss with the likeliest values, and the chance that it holds.
        self._misses = {e: e.miss + _NO_VALUE * len(self._lost & set(self.members[e])) for e in equations}
        self._start()
        self._propagate()

    def chances(self, cell: int, without: Equation | None = None) -> Floats:
        if len(self.costs[cell]) == 1:
            return _NOTHING.chances
        logs = -np.array(self.costs[cell])
        for equation in self.of[cell]:
            if equation is not without and (message := self._messages.get((equation, cell))) is not None:
                # A value that is newer than the message is taken to break the equation.
                logs[: len(message)] += message
                if len(message) < len(logs):
                    logs[len(message) :] += math.log(equation.broken_chance(equation.miss))
        chances = np.exp(logs - logs.max())
        return np.asarray(chances / chances.sum())

    def _add(self, cell: int, value: float, dearest: float = math.inf) -> None:
        if value == self.cells[cell].value or (cell, value) in self._priced:
            return
        cost = self.cells[cell].cost(value)
        if cost < dearest and len(self.values[cell]) < _MOST_VALUES:
            self._priced.add((cell, value))
            self.values[cell].append(value)
            self.costs[cell].append(cost)

    def _implied(self, equation: Equation, cell: int, miss: float) -> list[float]:
        """The values of one cell that would remove a miss: the nearest, and any that one slip explains."""
        about, weight = self.cells[cell], equation.weights[cell] * equation.scale
        own = 0.0 if cell in self._lost else about.value
        step, wanted = min(about.resolution, equation.unit / equation.scale), own - miss / weight
        values = [wanted]
        if equation.tolerance:
            values += [own - float(f"{miss / weight:.0e}"), -own, own / 10 // step * step, own * 10]
        rounded = {round(round(value / step) * step, 10) + 0.0 for value in values}
        return sorted(v for v in rounded if round(abs((v - wanted) * weight)) <= equation.tolerance)

    def _start(self) -> None:
        """A value that would break a sound equation is kept only if another could cancel it."""
        tried = {cell: set(self.cells[cell].readings) for cell in self.of}
        for equation, members in self.members.items():
            lost = [cell for cell in members if cell in self._lost]
            if len(lost) < 2 and abs(self._misses[equation]) > equation.tolerance:
                for cell in lost or members:
                    tried[cell].update(self._implied(equation, cell, equation.miss))
        for equation, members in self.members.items():
            if abs(self._misses[equation]) <= equation.tolerance:
                moves = [(cell, value) for cell in members for value in tried[cell]]
                shifts = np.array([self.cells[cell].shift(equation, cell, value) for cell, value in moves])
                order, wanted = np.sort(shifts), -equation.miss - shifts
                low, high = (order.searchsorted(wanted + s * (equation.tolerance + 0.5)) for s in (-1, 1))
                for at in np.flatnonzero((low == high) & (np.abs(wanted) > equation.tolerance)).tolist():
                    if moves[at][1] not in self.cells[moves[at][0]].readings:
                        tried[moves[at][0]].discard(moves[at][1])
        for cell, values in tried.items():
            for value in sorted(values):
                self._add(cell, value)

    def _propagate(self) -> None:
        waiting = {e for e, members in self.members.items() if any(len(self.values[c]) > 1 for c in members)}
        # Short and tight equations say most, so they go first.
        order = sorted(self.members, key=lambda e: (e.tolerance / e.unit, len(e.weights)))
        for _ in range(_MOST_SWEEPS):
            changed: set[int] = set()
            for equation in order:
                if equation in waiting:
                    waiting.remove(equation)
                    moved = self._update(equation)
                    changed.update(moved)
                    waiting.update(
                        other for cell in moved for other in self.of[cell] if other is not equation
                    )
                    waiting.update([equation] if any(self._is_new(equation, cell) for cell in moved) else ())
            for cell in changed:
                self.rivals.update((cell, at) for at in np.flatnonzero(self.chances(cell) > _RIVAL).tolist())

    def _is_new(self, equation: Equation, cell: int) -> bool:
        return len(self._messages.get((equation, cell), [0])) < len(self.values[cell])

    def _shifts(self, equation: Equation, cell: int) -> Floats:
        about = self.cells[cell]
        others = (about.shift(equation, cell, value) for value in self.values[cell][1:])
        return np.array([_NO_VALUE * (cell in self._lost), *others], float)

    def _update(self, equation: Equation) -> list[int]:
        """Send each cell what the others make of its values, and return the cells that this moves."""
        members = self.members[equation]
        own = [
            _Sums(self._shifts(equation, cell), self.chances(cell, equation))
            if len(self.values[cell]) > 1 or cell in self._lost
            else _NOTHING
            for cell in members
        ]
        before = list(accumulate(own, _Sums.plus, initial=_NOTHING))
        after = list(accumulate(own[:0:-1], _Sums.plus, initial=_NOTHING))[::-1]
        misses, chances = before[-1].shifts + equation.miss, before[-1].chances
        holding = chances * (np.abs(misses) <= equation.tolerance)
        self._misses[equation] = misses[holding.argmax() if holding.max() > math.exp(-_DEAREST_SLIP) else 0]
        moved, is_broken = [], holding.sum() < math.exp(-COSTS.disguised_digit)
        for cell, mine, left, right in zip(members, own, before, after, strict=False):
            if len(mine.shifts) == 1 and not is_broken:
                continue
            likeliest = _likeliest(left, right)
            if len(mine.shifts) > 1:
                message = self._message(equation, mine.shifts, left, right, likeliest)
                earlier = self._messages.get((equation, cell), np.zeros(0))
                self._messages[equation, cell] = message
                if len(earlier) < len(message) or _differ(earlier, message, mine.chances):
                    moved.append(cell)
            if is_broken and self._suggest(equation, cell, likeliest):
                moved.append(cell)
        return moved

    def _message(
        self, equation: Equation, shifts: Floats, left: _Sums, right: _Sums, likeliest: _Sums
    ) -> Floats:
        order, below = right.shifts.argsort(), np.zeros(len(right.shifts) + 1)
        ranked, below[1:] = right.shifts[order], right.chances[order].cumsum()
        wanted, chance = -equation.miss - (shifts[:, None] + left.shifts), 0.0
        for reach, share in equation.windows:
            edges = below.take(ranked.searchsorted(wanted + reach + _HALVES))
            chance += share * (edges[0] - edges[1]) @ left.chances
        misses = equation.miss + (shifts[:, None] + likeliest.shifts)
        if self._lost:
            misses[np.abs(misses) > _NO_VALUE / 2] = equation.miss
        return np.asarray(
            np.log(chance + equation.broken_chance(misses) @ likeliest.chances / likeliest.chances.sum())
        )

    def _suggest(self, equation: Equation, cell: int, likeliest: _Sums) -> bool:
        """Try the values that would close the equation, were the other cells as they most likely are."""
        count = len(self.values[cell])
        for at, (shift, chance) in enumerate(zip(*(each.tolist() for each in likeliest), strict=True)):
            miss = equation.miss + shift
            if abs(miss) < _NO_VALUE / 2 and chance > 0.01 * likeliest.chances[0]:
                for value in (
                    self._implied(equation, cell, miss) if not self._is_held(equation, cell, miss) else ()
                ):
                    self._add(
                        cell,
                        value,
                        _DEAREST_SLIP + math.log(chance / likeliest.chances[0]) if at else math.inf,
                    )
        return len(self.values[cell]) > count

    def _is_held(self, equation: Equation, cell: int, miss: float) -> bool:
        """Whether a change that removed this miss would break another equation that holds as it is."""
        change = miss / equation.weights[cell] / equation.scale
        breaks = any(
            other is not equation
            and abs(self._misses[other]) <= other.tolerance
            and abs(change * other.weights[cell] * other.scale) > 2 * other.tolerance
            for other in self.of[cell]
        )
        return breaks and not self.chances(cell).argmax()


def _likeliest(left: _Sums, right: _Sums) -> _Sums:
    return left.first().plus(right.first()).first()


def _differ(earlier: Floats, later: Floats, chances: Floats) -> bool:
    """Whether two messages differ in anything that another equation might make probable."""
    first, second = (np.sqrt(chances) * np.exp(each - each.max()) for each in (earlier, later))
    return bool(np.abs(first / first.sum() - second / second.sum()).max() > _SETTLED)
