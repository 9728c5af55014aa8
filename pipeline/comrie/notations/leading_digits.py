"""Restore the leading digits that a column prints only when they change."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from comrie.model.arrays import Floats, Ints
from comrie.notations.base import Notation, Reading
from comrie.notations.error_model import COSTS

_MEMORY = 4
_REACH = 2.5


def with_lead(rest: float, near: float, carry: float) -> float:
    """The value nearest to `near` that ends in `rest`."""
    return round(rest + carry * round((near - rest) / carry), 10)


def restore_leading(
    notation: Notation, texts: Sequence[str], read: Floats, series: Ints | None
) -> tuple[Floats, Floats]:
    """For cells in printed order: the digits that each inherits, and its likeliest value."""
    carry = notation.column.carry or math.inf
    short = np.array([notation.is_short(text) for text in texts], bool)
    in_full = np.flatnonzero(np.isfinite(read) & ~short)
    next_full = np.append(read[in_full], np.nan)[np.searchsorted(in_full, np.arange(len(texts)), "right")]
    inherited, likeliest = np.zeros(len(texts)), np.full(len(texts), np.nan)
    lead, trend = 0.0, _Trend(carry)
    for at, text in enumerate(texts):
        inherited[at] = lead
        if at and series is not None and series[at] != series[at - 1]:
            trend = _Trend(carry)
        sound = bool(np.isfinite(read[at]))
        ahead, slack = trend.at(at, notation.resolution(text))
        options = []
        for value, cost in [Reading(read[at], 0.0)] if sound else notation.readings(text):
            if not (short[at] if sound else notation.leaves_lead(value, text)):
                options.append(Reading(value, cost))
                continue
            options.append(Reading(round(lead + value, 10), cost))
            moved = with_lead(value, ahead, carry)
            # The next cell printed in full may show that the series really did jump.
            if abs(moved - ahead) <= slack < carry / 3 and not abs(next_full[at] - moved) > _REACH * carry:
                options.append(Reading(moved, cost + COSTS.unprinted_change))
        if not options:
            continue
        best = min(options, key=lambda r: r.cost + 3 * math.log1p(abs(r.value - ahead) / slack)).value
        if not sound and (abs(best - ahead) > carry if trend.points else notation.column.dashes):
            continue
        likeliest[at] = best
        trend.follow(at, best, ahead)
        if not short[at]:
            lead = round(carry * math.floor(round(best / carry, 9)), 10)
    return inherited, likeliest


class _Trend:
    """Where a series is heading. One wild value is passed over; two in a row are a new start."""

    def __init__(self, carry: float) -> None:
        self.points: list[tuple[int, float]] = []
        self._carry = carry
        self._stray: tuple[int, float] | None = None

    def at(self, place: int, resolution: float) -> tuple[float, float]:
        """The value expected at a place, and how closely that can be told."""
        if len(self.points) < 3:
            return (self.points[-1][1], self._carry) if self.points else (0.0, math.inf)
        step = median((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(self.points))
        ahead = median(value + step * (place - at) for at, value in self.points)
        return ahead, max(abs(step) / 2, 3 * resolution)

    def follow(self, place: int, value: float, expected: float) -> None:
        wild = len(self.points) >= 3 and abs(value - expected) > self._carry / 2
        if not wild:
            self.points = [*self.points[1 - _MEMORY :], (place, value)]
        elif self._stray:
            self.points = [self._stray, (place, value)]
        self._stray = (place, value) if wild else None
