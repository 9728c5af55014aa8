"""How much more often a true sum than chance would give the misses that a run of lines shows.

A sum relates lines, and is tested in each lane: rows in each column, or columns in each row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from comrie.model.arrays import Floats, Ints, Mask

# The chance that a lane of a true sum misses by one misread glyph, and by anything else that is small.
_SLIP_RATE, _NEAR_MISS_RATE = 0.04, 0.015
# The misses that one glyph can make in each decimal place, and the span of all misses as a log.
_SLIPS_PER_PLACE, _LOG_SPAN = 12.0, 8.0
# The chance that a lane of a true sum misses by any amount: if sound, if damaged, and if it holds rates.
_WILD_RATE, _WILD_RATE_DAMAGED, _WILD_RATE_OF_RATES = 0.04, 0.5, 0.8
WORST_LANE = float(np.log(_WILD_RATE))
_LOG_ODDS_OF_ROUNDING = -0.7
_ROUNDING_SIGMAS = 4.0
# Misses of a given scale fall on either side, and over this many times as many values.
_SPREAD = 2.5
# Two totals that are not the same may yet be within this share of each other.
_COPY_SCALE = 0.05
_SMALL_STEP = 30


@dataclass(frozen=True)
class Lines:
    """Amounts by line and lane, in the table's smallest unit: 0 where nothing is printed, NaN if unknown."""

    values: Floats
    # One unit of the last digit; 0 where no number is printed.
    units: Floats
    empty: Mask
    damaged: Mask
    # For each lane: whether its label or its role says that it may not add up.
    rates: Mask
    # The number 100.
    hundred: float

    def lanes(self, chosen: Ints) -> "Lines":
        values, units = self.values[:, chosen], self.units[:, chosen]
        empty, damaged = self.empty[:, chosen], self.damaged[:, chosen]
        return Lines(values, units, empty, damaged, self.rates[chosen], self.hundred)

    def followed_by(self, more: "Lines") -> "Lines":
        return Lines(
            np.vstack([self.values, more.values]),
            np.vstack([self.units, more.units]),
            np.vstack([self.empty, more.empty]),
            np.vstack([self.damaged, more.damaged]),
            more.rates,
            self.hundred,
        )

    @cached_property
    def known(self) -> Floats:
        return np.nan_to_num(self.values)

    @cached_property
    def lane_units(self) -> Floats:
        finest = np.where(self.units > 0, self.units, np.inf).min(axis=0, initial=np.inf)
        return np.where(np.isfinite(finest), finest, 1.0)


class Run(NamedTuple):
    """A sum that may hold. `prior` is the log of the odds on it before any number is seen."""

    total: int
    parts: tuple[int, ...]
    signs: tuple[int, ...]
    prior: float
    mean: bool = False


def rounding_allowance(terms: Floats) -> Floats:
    """The units by which so many separately rounded terms, the total among them, may miss."""
    return np.asarray(np.ceil(np.minimum(terms / 2, _ROUNDING_SIGMAS * np.sqrt(terms / 12))))


def rounding_chance(miss: Floats, terms: Floats) -> Floats:
    """The chance that rounding alone makes so many terms miss by so many units."""
    variance = (np.maximum(terms, 3) + 0.4) / 12
    return np.asarray(np.exp(-np.minimum(miss**2 / (2 * variance), 50)) / np.sqrt(2 * np.pi * variance))


class Trial:
    """Runs tried in every lane. Arrays are by run and lane, and misses are in units of the last digit."""

    def __init__(self, lines: Lines, runs: Sequence[Run]) -> None:
        width = 1 + max(len(run.parts) for run in runs)
        index, signs = np.zeros((2, len(runs), width), int)
        for at, run in enumerate(runs):
            index[at, : len(run.parts) + 1] = (run.total, *run.parts)
            signs[at, : len(run.parts) + 1] = (-1, *run.signs)
        used = (signs != 0)[..., None]
        units, empty = lines.units[index] * used, lines.empty[index]
        printed = units > 0
        self.rates, self.hundred = lines.rates, lines.hundred
        self.mean = np.array([run.mean for run in runs])[:, None]
        self.plain = np.array([min(run.signs) > 0 for run in runs])[:, None]
        self.copy = np.array([len(run.parts) == 1 for run in runs])[:, None]
        self.terms = printed.sum(axis=1).astype(float)
        self.unit = np.where(self.terms > 0, np.where(printed, units, np.inf).min(axis=1), 1.0)
        self.damaged = (lines.damaged[index] & used).any(axis=1)
        self.unknown = (np.isnan(lines.values)[index] & used).any(axis=1)
        # A total with no parts under it, or parts with no total, is a lane that the print leaves out.
        self.stated = ~empty[:, 0] & (printed[:, 1:].any(axis=1) | self.unknown)
        self.mostly_empty = 2 * (empty & used).sum(axis=1) >= used.sum(axis=1) - 1
        self.signed = np.where(printed, lines.known[index], 0) * signs[..., None] / self.unit[:, None]
        self.total = -self.signed[:, 0]
        count = np.where(self.mean, np.maximum(self.terms - 1, 1), 1)
        self.miss = self.signed[:, 1:].sum(axis=1) / count - self.total
        self.allowance = np.where(self.mean, 1.0, rounding_allowance(units.sum(axis=1) / self.unit))
        self.tested = self.stated & ~self.unknown
        self.closes = self.tested & (np.abs(self.miss) <= self.allowance + 1e-6)
        sizes = np.abs(self.signed[:, 1:])
        self.largest = sizes.max(axis=1)
        self.smallest = np.minimum(np.where(sizes > 0, sizes, np.inf).min(axis=1), self.largest)

    @cached_property
    def scale(self) -> Floats:
        """The misses that chance would give: what is left of the largest term when one other cancels it."""
        sizes = np.abs(self.signed)
        top = np.take_along_axis(self.signed, sizes.argmax(axis=1)[:, None], axis=1)
        third = np.sort(sizes, axis=1)[:, -3] if sizes.shape[1] > 2 else 0 * self.total
        step = np.abs(self.signed + top).min(axis=1)
        left = np.minimum(step, third * np.sqrt(self.terms) * 1.2)
        # Chance seldom puts a total so near to its largest part in the first place.
        left = left * np.where(self.plain, np.sqrt(np.clip(np.abs(self.total) / (left + 1) / 4, 1, 16)), 1)
        scale = np.where(self.mean, (self.largest - self.smallest) / np.sqrt(np.maximum(self.terms, 1)), left)
        scale = np.where(self.copy, _COPY_SCALE * np.abs(self.total), scale)
        # A lane adds nothing if it repeats the one before, or only the same small step between two lines,
        # as page numbers do.
        same_step = (np.diff(step, axis=1) == 0) & (step[:, 1:] < _SMALL_STEP) & ~self.copy & ~self.mean
        scale[:, 1:] *= (np.diff(self.total, axis=1) != 0) & ~same_step
        return np.asarray(scale)

    @cached_property
    def slips(self) -> Mask:
        """Whether one misread digit, sign or point, or one digit added or lost, would explain the miss."""
        failing = self.tested & ~self.closes & ~self.mean
        if not failing.any():
            return np.asarray(failing)
        size = np.maximum(np.abs(self.miss), 1)
        place = 10 ** np.floor(np.log10(size + self.allowance))
        rounded = np.round(self.miss / place) * place
        plain = np.abs(self.miss - rounded) <= np.where(place >= 100, np.minimum(self.allowance, 2), 0)
        sizes, implied = np.abs(self.signed), np.abs(self.signed - rounded[:, None])
        above = 10 * place[:, None]
        digit = plain & ((np.floor(sizes / above) == np.floor(implied / above)) & (sizes >= above / 10)).any(
            axis=1
        )
        implied = np.abs(self.signed - self.miss[:, None])
        low, high = np.minimum(sizes, implied), np.maximum(sizes, implied)
        # A sign that is wrong in many lanes is the run's fault.
        flipped = (low == high) & (low >= 10) & ~self.closes[:, None]
        flipped &= flipped.sum(axis=2, keepdims=True) < 3
        moved = flipped | (np.floor(high / 10) == low) | (high == 100 * low) | (high == 1000 * low)
        return np.asarray((digit | (moved & (low >= 10)).any(axis=1)) & failing)

    @cached_property
    def slip_odds(self) -> Floats:
        places = np.log10(np.abs(self.total) + 10)
        return np.asarray(self.slips * _SLIP_RATE * _SPREAD * self.scale / (_SLIPS_PER_PLACE * places))

    @cached_property
    def evidence(self) -> Floats:
        """For each lane, the log of how much likelier its miss is if the sum is true."""
        size, chances = np.abs(self.miss), 1 + _SPREAD * self.scale
        wild = np.where(
            self.rates, _WILD_RATE_OF_RATES, np.where(self.damaged, _WILD_RATE_DAMAGED, _WILD_RATE)
        )
        near = np.where(self.damaged, wild, _NEAR_MISS_RATE) * chances / (2 * _LOG_SPAN * np.maximum(size, 1))
        failing = np.minimum(wild + near, np.where(self.damaged, np.inf, 1)) + self.slip_odds
        exact = np.where(np.where(self.mean, size <= 0.5, size == 0), chances, failing)
        within = np.maximum(rounding_chance(size, np.where(self.mean, 3, self.terms)) * chances, 1.0)
        rounded = np.where(self.closes, within, failing)
        exact, rounded = np.log(exact) * self.tested, np.log(rounded) * self.tested
        is_exact = exact.sum(axis=1) >= rounded.sum(axis=1) + _LOG_ODDS_OF_ROUNDING
        return np.asarray(np.where(is_exact[:, None], exact, rounded + _LOG_ODDS_OF_ROUNDING / size.shape[1]))
