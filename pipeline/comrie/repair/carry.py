"""Restore the leading figures that a column prints only when they change."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from comrie.model.arrays import Floats
from comrie.notation.base import Notation, Reading

# The cost of leading figures that changed without being printed, or were misread further up.
UNPRINTED_CHANGE = 3.0
_MEMORY = 4


def with_lead(rest: float, near: float, carry: float) -> float:
    """The value nearest to `near` that ends in `rest`."""
    return round(rest + carry * round((near - rest) / carry), 10)


def carry_down(notation: Notation, texts: Sequence[str], read: Floats) -> tuple[Floats, Floats]:
    """For cells in the order of their series: the figures that each inherits, and its likeliest value."""
    carry = notation.column.carry or math.inf
    short = np.array([notation.is_short(text) for text in texts], bool)
    in_full = np.flatnonzero(np.isfinite(read) & ~short)
    next_full = np.append(read[in_full], np.nan)[np.searchsorted(in_full, np.arange(len(texts)), "right")]
    inherited, likeliest = np.zeros(len(texts)), np.full(len(texts), np.nan)
    lead = 0.0
    recent: list[tuple[int, float]] = []
    for at, text in enumerate(texts):
        inherited[at] = lead
        readings = [Reading(read[at], 0.0)] if np.isfinite(read[at]) else notation.readings(text)
        if not readings:
            continue
        trend, slack = _trend(recent, at, carry, notation.resolution(text))
        options = []
        for value, cost in readings:
            if not (short[at] or (np.isnan(read[at]) and notation.leaves_lead(value, text))):
                options.append(Reading(value, cost))
                continue
            options.append(Reading(round(lead + value, 10), cost))
            if recent and not _overshoots(
                moved := with_lead(value, trend, carry), trend, next_full[at], carry
            ):
                options.append(Reading(moved, cost + UNPRINTED_CHANGE))
        best = min(options, key=lambda r: r.cost + 3 * math.log1p(abs(r.value - trend) / slack)).value
        if np.isnan(read[at]) and recent and abs(best - trend) > carry:
            continue
        likeliest[at] = best
        recent = [*recent[1 - _MEMORY :], (at, best)]
        if not short[at]:
            lead = round(carry * math.floor(round(best / carry, 9)), 10)
    return inherited, likeliest


def _trend(recent: list[tuple[int, float]], at: int, carry: float, resolution: float) -> tuple[float, float]:
    """Where the series is heading, undisturbed by one wrong value, and how closely that can be told."""
    if not recent:
        return 0.0, math.inf
    if len(recent) < 3:
        return recent[-1][1], carry
    step = median((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(recent))
    return median(value + step * (at - place) for place, value in recent), max(abs(step) / 2, 3 * resolution)


def _overshoots(value: float, trend: float, next_full: float, carry: float) -> bool:
    """Whether the next cell printed in full speaks against a change of leading figures."""
    return bool(abs(next_full - trend) > 2.5 * carry and abs(next_full - value) > 2.5 * carry)
