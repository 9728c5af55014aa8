"""One table's positions, row by row: what the text allows, and what the printed distance says of it."""

import math
from collections.abc import Collection
from functools import cached_property, lru_cache
from pathlib import PurePosixPath

import numpy as np

from comrie.constraints.bounds import MonotonicCheck
from comrie.constraints.position.candidates import Derivation, Places, one_edit_away, options, pairs
from comrie.constraints.position.check import PositionCheck
from comrie.constraints.position.sphere import arc_deg
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Mask
from comrie.model.column import Column
from comrie.model.errors import InputError
from comrie.model.table import Table
from comrie.notations.fractions import has_figure
from comrie.notations.position import (
    DEAREST_LOCATION,
    LATITUDE,
    LONGITUDE,
    Coordinate,
    Halves,
    coordinate_readings,
    cuts,
)

AXES = (LATITUDE, LONGITUDE)

# A sphere is this far from the ellipsoid, in degrees of arc.
_LEAST_SPREAD = 0.2
_USUAL_SPREAD = 0.5
_ROWS_FOR_A_SPREAD = 8
_MEDIAN_TO_SPREAD = 1.4826
# Some distances were worked out roughly: their share, and their spread as a multiple of the usual one.
_ROUGH_SHARE, _ROUGH_SPREAD = 0.06, 3.0
# The density, per degree, of a distance that was wrong in the print: 3 in 100, by up to 10° either way.
_MISCALCULATED = 0.03 / 20


def recipe_error(table: Table, cause: str, remedy: str) -> InputError:
    recipe = PurePosixPath(table.source).with_name("source.toml")
    return InputError(recipe, f"the position check of {table.name} {cause}", remedy)


def _normal(miss: Floats, spread: float) -> Floats:
    return np.exp(-0.5 * (miss / spread) ** 2) / (spread * math.sqrt(2 * math.pi))


@lru_cache(maxsize=4096)
def _literal(column: Column, text: str) -> float | None:
    return Coordinate(column).read(text)


class PositionTable:
    def __init__(self, values: Values, check: PositionCheck) -> None:
        self.values, self.table, self.check = values, values.table, check
        table, fields = values.table, [check.latitude, check.longitude]
        self.notations = [self._coordinate(name, axis.name) for name, axis in zip(fields, AXES, strict=True)]
        if check.distance and table.recipe.column(check.distance).is_text:
            raise recipe_error(table, f"takes {check.distance} for a distance", "Name a column of numbers.")
        self.distances = self._distances(values)
        # Each of these has a row for each row of the table, and the latitude first.
        self.cells = table.grid[fields].to_numpy()
        self.decided = np.isin(self.cells, list(values.decided))
        self._raw = self._at(table.cells["shown"].where(~table.cells["unplaced"], "").to_numpy(object), "")
        place = [self._at(table.cells[name].to_numpy(), -1) for name in ("line", "start")]
        self._in_one_cell = np.logical_and(*(each[:, 0] == each[:, 1] for each in place))
        self._alone: dict[int, Places] = {}

    def _coordinate(self, field: str, name: str) -> Coordinate:
        column = self.table.recipe.column(field)
        notation = column.traits
        if not isinstance(notation, Coordinate) or notation.axis.name != name or field not in self.table.grid:
            remedy = f'Give it a printed column with notation = "{name}".'
            raise recipe_error(self.table, f"takes {field} for a {name}", remedy)
        return notation

    def _at(self, per_cell: np.ndarray, missing: object) -> np.ndarray:
        return np.append(per_cell, np.array([missing], per_cell.dtype))[self.cells]

    def positions(self, values: Values) -> Floats:
        return self._at(values.numbers, math.nan)

    def literal(self, row: int, side: int) -> float | None:
        return _literal(self.notations[side].column, self._raw[row, side])

    @property
    def is_damaged(self) -> Mask:
        return np.array(
            [None in (self.literal(row, 0), self.literal(row, 1)) for row in range(len(self.cells))], bool
        )

    def half(self, row: int, side: int) -> str:
        """The part of the text that is this coordinate's."""
        text = self.notations[side].clean(self._raw[row, side])
        ways = cuts(text) if self._in_one_cell[row] else []
        return str(min(ways, key=lambda way: way.cost)[side]) if ways else text

    def places(self, row: int, fixed: Collection[int]) -> Places:
        """What the row's text may say, with some sides fixed at their values.

        A coordinate that is missing, but not with its partner, is NaN.
        """
        texts = [notation.clean(raw) for notation, raw in zip(self.notations, self._raw[row], strict=True)]
        together = self._in_one_cell[row] and len(fixed) < 2

        def options_of(side: int, text: str) -> Floats:
            if side in fixed:
                return np.array([[self.values.numbers[self.cells[row, side]], 0.0, Derivation.READ]])
            axis, decimals = AXES[side], self.notations[side].column.decimals
            found = options(coordinate_readings(text, axis, decimals), axis)
            legible = together or (len(found) and has_figure(text))
            return found if legible else np.array([[math.nan, 0.0, Derivation.READ]])

        ways = cuts(texts[0]) if together else [Halves(texts[0], texts[1], 0.0)]
        places = Places.joined(pairs([*map(options_of, (0, 1), way[:2])], way.cost) for way in ways)
        return places if places.weights.max(initial=0) >= math.exp(-DEAREST_LOCATION) else Places.joined([])

    def alone(self, row: int) -> Places:
        """The row's places as probabilities, on this table's own evidence."""
        if row not in self._alone:
            places = self.places(row, np.flatnonzero(self.decided[row]))
            self._alone[row] = places.weighed(self.distance_likelihood(row, places))
        return self._alone[row]

    def shown(self, position: Floats) -> str:
        halves = zip(self.notations, position.tolist(), strict=True)
        return " ".join(notation.format(value) if np.isfinite(value) else "?" for notation, value in halves)

    def arcs(self, coordinates: Floats) -> Floats:
        return arc_deg(coordinates[..., 0], coordinates[..., 1], *(self.check.origin or (math.nan, math.nan)))

    def _distances(self, values: Values) -> Floats:
        return (
            values.column(self.check.distance)
            if self.check.distance
            else np.full(len(self.table.grid), np.nan)
        )

    def misses(self, values: Values) -> Floats:
        """How far each row's position is from its distance."""
        return self.arcs(self.positions(values)) - self._distances(values)

    @cached_property
    def spread(self) -> float:
        """How closely this table's distances follow its positions, as one standard deviation."""
        misses = np.abs(self.misses(self.values))
        if np.isfinite(misses).sum() < _ROWS_FOR_A_SPREAD:
            return _USUAL_SPREAD
        spread = _MEDIAN_TO_SPREAD * np.nanmedian(misses)
        return float(np.clip(spread, _LEAST_SPREAD, 2 * _USUAL_SPREAD))

    def distance_likelihood(self, row: int, places: Places) -> Floats:
        arcs = self.arcs(places.coordinates)
        if np.isnan(self.distances[row]) or np.isnan(arcs).any():
            return np.ones(len(places))
        distances, chances = np.array(self._printed_distances(row)).T
        miss = arcs[:, None] - distances
        fit = (1 - _ROUGH_SHARE) * _normal(miss, self.spread)
        fit += _ROUGH_SHARE * _normal(miss, _ROUGH_SPREAD * self.spread)
        return np.asarray(fit @ chances + _MISCALCULATED)

    def _printed_distances(self, row: int) -> list[tuple[float, float]]:
        """What the distance may have been, with the chance of each."""
        distance = float(self.distances[row])
        if self._is_sorted:
            return [(distance, 1.0)]
        part, whole = math.modf(abs(distance))
        return [
            (distance, 1.0),
            *((other + part, math.exp(-cost)) for other, cost in one_edit_away(int(whole))),
        ]

    @cached_property
    def _is_sorted(self) -> bool:
        """In a list that is sorted by distance, a misread one has already shown itself."""
        checks = self.table.recipe.checks
        return any(isinstance(c, MonotonicCheck) and self.check.distance in c.fields for c in checks)
