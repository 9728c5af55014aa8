"""Columns of amounts. Neighbouring rows predict nothing of each other, so only form and size place a word."""

import math
import re
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from comrie.constraints.smooth.neighbours import Estimate
from comrie.layout.align.context import Context, period_of
from comrie.layout.align.costs import ANY_DIGIT, NumberSlot, readings_of
from comrie.model.arrays import Floats
from comrie.model.column import Column
from comrie.notations import notation_for
from comrie.notations.error_model import COSTS
from comrie.notations.marks import is_blank, is_ditto

FEWEST_VALUES = 5
_ROWS_READ = 400
# A column is rough if even its smaller second differences are this share of its scatter.
_LEAST_ROUGHNESS = 0.25
# A column that stays within so many units of its last digit cannot show whether it is smooth.
_FLAT_UNITS = 4
# The scatter of a column's sizes, in digits: at least, and where too few values tell.
_LEAST_SCALE, _POOLED_SCALE = 0.45, 0.7
# Costs, as in `costs`.
_NIL = 2.5
_OUT_OF_RANGE = 6.0
_LEADING_ZERO = 8.0
_NEEDLESS_JOIN = 5.0
_CHEAPEST_GAP, _USUAL_GAP, _DEAREST_GAP = 1.5, 2.5, 8.0
_NO_CONTEXT = Context(Estimate(math.nan, math.inf, math.nan), 0, 0)


class Sizes(NamedTuple):
    """The usual number of digits in a column, as a logarithm, and its scatter."""

    centre: float
    scale: float
    negative_share: float

    @classmethod
    def of(cls, units: Floats, least_scale: float = _LEAST_SCALE) -> "Sizes":
        """`units` are values in units of their last digit, with no NaN."""
        sizes = np.log10(np.abs(units) + 1)
        centre = float(np.median(sizes))
        scale = 1.5 * float(np.median(np.abs(sizes - centre)))
        return cls(centre, max(scale, least_scale), float(((units < 0).sum() + 0.3) / (len(units) + 1)))

    def oddness(self, units: float) -> float:
        """Student's t with three degrees of freedom, from 0 at the usual size."""
        return 2 * math.log1p(((math.log10(abs(units) + 1) - self.centre) / self.scale) ** 2 / 3)


def roughness(values: Floats, unit: float) -> int:
    """1 for a column of unrelated amounts, -1 for one that follows a curve, 0 if its values cannot tell."""
    known = values[np.isfinite(values)][:_ROWS_READ]
    if (
        len(known) < FEWEST_VALUES
        or (scatter := np.median(np.abs(known - np.median(known)))) <= _FLAT_UNITS * unit
    ):
        return 0
    return 1 if np.quantile(np.abs(np.diff(known, 2)), 0.25) - unit > _LEAST_ROUGHNESS * scatter else -1


def may_hold_amounts(column: Column | None) -> bool:
    return column is not None and not column.is_text and column.traits.is_plain and not period_of(column)


def column_sizes(columns: Sequence[Column | None], values: Floats, presumed: bool) -> dict[int, Sizes]:
    """The columns of amounts among these. One that cannot tell goes with the rest, or is `presumed`."""
    units = {
        at: values[:_ROWS_READ, at] / notation_for(column).resolution()
        for at, column in enumerate(columns)
        if column and may_hold_amounts(column)
    }
    known = {at: own[np.isfinite(own)] for at, own in units.items()}
    rough = {at: roughness(own, 1.0 if _has_fixed_unit(columns[at]) else 0.0) for at, own in known.items()}
    # A key is smooth in any table.
    votes = [vote for at, vote in rough.items() if at or vote > 0]
    others_are_rough = sum(votes) > 0 or (presumed and sum(votes) == 0)
    every = np.concatenate([np.zeros(0), *(own for at, own in known.items() if rough[at] >= 0)])
    pooled = Sizes.of(every, _POOLED_SCALE) if len(every) >= FEWEST_VALUES else Sizes(3.0, 1.2, 0.02)
    return {
        at: Sizes.of(own) if len(own) >= FEWEST_VALUES else pooled
        for at, own in known.items()
        if rough[at] > 0 or (at and rough[at] == 0 and others_are_rough)
    }


def _has_fixed_unit(column: Column | None) -> bool:
    return column is not None and column.decimals is not None


class AmountSlot(NumberSlot):
    """One serves every row. `gap_share` is the share of the table's cells that seem to be empty."""

    predicts = False
    # Each further digit costs about the same wherever it goes.
    most_digits = 1.0

    def __init__(self, column: Column, sizes: Sizes, gap_share: float) -> None:
        super().__init__(column, _NO_CONTEXT)
        self._sizes, self._allows = sizes, column.allows
        self.gap = min(max(-math.log(max(gap_share, 1e-9)), _CHEAPEST_GAP), _DEAREST_GAP)
        self.floor, self._dash = 0.0, _NIL
        self.cost = lru_cache(maxsize=1024)(super().cost)  # type: ignore[method-assign]
        self.bound = lru_cache(maxsize=4096)(self._bound)  # type: ignore[method-assign]

    @cached_property
    def _patterns(self) -> list[str]:
        lengths = range(max(round(self._sizes.centre) - 1, 1), min(round(self._sizes.centre) + 3, 16))
        forms = (self._notation.format((10**length - 1) * self._unit) for length in lengths)
        return [form.replace("9", "#") for form in forms]

    def _bound(self, text: str) -> tuple[float, bool]:
        if (value := self._notation.read(text)) is not None:
            return self._surprise(value, text), True
        if is_blank(text) or is_ditto(text) or self._notation.affixes.absence(text):
            # A lone point is a leader or a speck, and a number never ends in a dash.
            return (self.gap + _NIL if text in ".·" else _NIL) + self.gap * text.count(" "), True
        damage = max(COSTS.mark_changed, COSTS.space_added * text.count(" "))
        return damage + math.log1p(float(re.sub("[^0-9]", "", text)[:30] or 0)), False

    def value(self, text: str) -> float:
        """The least damaged reading: sizes say too little to choose between readings."""
        return next((reading.value for reading in readings_of(self._notation, text)), math.nan)

    def lengths(self, text: str) -> range:
        """Where gaps are common, a short row is no reason to cut a sound number."""
        is_sound = self.gap < _USUAL_GAP and self._notation.read(text) is not None
        return range(0) if is_sound else range(1, min(len(text), len(self._patterns[-1]) + 2))

    def join_cost(self, is_crowded: bool) -> float:
        return 0.0 if is_crowded or (self.column and self.column.thousands == " ") else _NEEDLESS_JOIN

    def _surprise(self, value: float, text: str) -> float:
        """The cost of the value's size, and of any digits at that size."""
        units = abs(value) / self._unit
        cost = math.log((units + 1) * math.e * ANY_DIGIT * self._sizes.scale) + self._sizes.oddness(units)
        if (self.column and self.column.decimals is None) or abs(math.remainder(value, self._unit)) > 1e-9:
            cost += ANY_DIGIT * round(-math.log10(self._notation.resolution(text)))
        cost -= math.log(self._sizes.negative_share) if value < 0 else 0.0
        cost += COSTS.mark_lost * bool(
            self.column and self.column.thousands and text[-5:].isdigit() and len(text) > 4
        )
        is_padded = text[:1] == "0" and text[1:2].isdigit()
        return cost + _OUT_OF_RANGE * (not self._allows(value)) + _LEADING_ZERO * is_padded
