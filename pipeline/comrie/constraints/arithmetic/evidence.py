"""How much more often a true sum than chance would give the misses that a run of lines shows.

A sum relates lines, and is tested in each lane: rows in each column, or columns in each row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from comrie.constraints.sum import rounding_allowance
from comrie.model.arrays import Floats, Ints, Mask

# The chance that a lane of a true sum misses by one misread glyph, and by anything else that is small.
_SLIP_RATE, _NEAR_MISS_RATE = 0.04, 0.015
# The misses that one glyph can make in each decimal place, and the span of all misses as a log.
_SLIPS_PER_PLACE, _LOG_SPAN = 12.0, 8.0
# The chance that a lane of a true sum misses by any amount: if sound, if damaged, and if it holds rates.
_WILD_RATE, _WILD_RATE_DAMAGED, _WILD_RATE_OF_RATES = 0.04, 0.5, 0.8
WORST_LANE = float(np.log(_WILD_RATE))
_LOG_ODDS_OF_ROUNDING = -0.7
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
        return np.ascontiguousarray(np.nan_to_num(self.values))

    @cached_property
    def padded(self) -> list[np.ndarray]:
        """Units, printed amounts, and what is empty, damaged and unknown, with a last line of nothing."""
        amounts = np.where(self.units > 0, self.known, 0)
        arrays = (self.units, amounts, self.empty, self.damaged, np.isnan(self.values))
        return [np.ascontiguousarray(np.vstack([each, np.zeros_like(each[:1])])) for each in arrays]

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


def rounding_chance(miss: Floats, terms: Floats) -> Floats:
    """The chance that rounding alone makes so many terms miss by so many units."""
    variance = (np.maximum(terms, 3) + 0.4) / 12
    return np.asarray(np.exp(-np.minimum(miss**2 / (2 * variance), 50)) / np.sqrt(2 * np.pi * variance))


class Trial:
    """Runs tried in every lane. Arrays are by run and lane, and misses are in units of the last digit."""

    def __init__(self, lines: Lines, runs: Sequence[Run]) -> None:
        width = 1 + max(len(run.parts) for run in runs)
        padded = [(run.total, *run.parts, *[-1] * (width - 1 - len(run.parts))) for run in runs]
        index = np.array(padded).T
        signs = np.array([(-1, *run.signs, *[0] * (width - 1 - len(run.parts))) for run in runs], float).T
        counts = (signs != 0).sum(axis=0)[:, None]
        units, known, empty, damaged, unknown = (each[index] for each in lines.padded)
        printed = units > 0
        self.rates, self.hundred = lines.rates, lines.hundred
        self.mean = np.array([run.mean for run in runs])[:, None]
        self.plain = signs[1:].min(axis=0)[:, None] >= 0
        self.copy = counts == 2
        self.terms = printed.sum(axis=0, dtype=float)
        self.unit = np.where(self.terms > 0, np.where(printed, units, np.inf).min(axis=0), 1.0)
        self.damaged, self.unknown = damaged.any(axis=0), unknown.any(axis=0)
        # A total with no parts under it, or parts with no total, is a lane that the print leaves out.
        self.stated = ~empty[0] & ((self.terms > printed[0]) | self.unknown)
        self.mostly_empty = 2 * empty.sum(axis=0) >= counts - 1
        # These two are by term as well. It is their first axis, along which numpy reduces quickest.
        self.signed = known * signs[..., None] / self.unit
        self.sizes = np.abs(self.signed)
        self.total = -self.signed[0]
        count = np.where(self.mean, np.maximum(self.terms - 1, 1), 1)
        self.miss = self.signed[1:].sum(axis=0) / count - self.total
        self.allowance = np.where(self.mean, 1.0, rounding_allowance(units.sum(axis=0) / self.unit))
        self.tested = self.stated & ~self.unknown
        self.closes = self.tested & (np.abs(self.miss) <= self.allowance + 1e-6)
        parts = self.sizes[1:]
        self.largest = parts.max(axis=0)
        self.smallest = np.minimum(np.where(parts > 0, parts, np.inf).min(axis=0), self.largest)

    @cached_property
    def scale(self) -> Floats:
        """The misses that chance would give: what is left of the largest term when one other cancels it."""
        sizes, terms = self.sizes, self.signed.reshape(len(self.signed), -1)
        top = terms[sizes.argmax(axis=0).ravel(), np.arange(terms.shape[1])].reshape(self.total.shape)
        third = np.sort(sizes, axis=0)[-3] if len(sizes) > 2 else 0 * self.total
        step = np.abs(self.signed + top).min(axis=0)
        left = np.minimum(step, third * np.sqrt(self.terms) * 1.2)
        # Chance seldom puts a total so near to its largest part in the first place.
        left = left * np.where(self.plain, np.sqrt((sizes[0] / (left + 1) / 4).clip(1, 16)), 1)
        scale = np.where(self.mean, (self.largest - self.smallest) / np.sqrt(np.maximum(self.terms, 1)), left)
        scale = np.where(self.copy, _COPY_SCALE * sizes[0], scale)
        # A lane adds nothing if it repeats the one before, or only the same small step between two lines,
        # as page numbers do.
        same_step = (step[:, 1:] == step[:, :-1]) & (step[:, 1:] < _SMALL_STEP) & ~self.copy & ~self.mean
        scale[:, 1:] *= (self.total[:, 1:] != self.total[:, :-1]) & ~same_step
        return np.asarray(scale)

    @cached_property
    def slips(self) -> Mask:
        """Whether one misread digit, sign or point, or one digit added or lost, would explain the miss."""
        failing = self.tested & ~self.closes & ~self.mean
        if not failing.any():
            return np.asarray(failing)
        size, sizes = np.maximum(np.abs(self.miss), 1), self.sizes
        place = 10 ** np.floor(np.log10(size + self.allowance))
        rounded = np.rint(self.miss / place) * place
        plain = np.abs(self.miss - rounded) <= np.where(place >= 100, np.minimum(self.allowance, 2), 0)
        # Few misses are a round number, and only those can be one digit's.
        digit = plain & failing
        own, above = sizes[:, digit], 10 * place[digit]
        implied = np.abs(self.signed[:, digit] - rounded[digit])
        digit[digit] = ((np.floor(own / above) == np.floor(implied / above)) & (own >= above / 10)).any(
            axis=0
        )
        implied = np.abs(self.signed - self.miss)
        low, high = np.minimum(sizes, implied), np.maximum(sizes, implied)
        is_long = low >= 10
        # A sign that is wrong in many lanes is the run's fault.
        flipped = (low == high) & is_long & ~self.closes
        if flipped.any():
            flipped &= flipped.sum(axis=2, keepdims=True) < 3
        moved = flipped | (np.floor(high / 10) == low) | (high == 100 * low) | (high == 1000 * low)
        return np.asarray((digit | (moved & is_long).any(axis=0)) & failing)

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
