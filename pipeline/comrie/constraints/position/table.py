"""One table's positions, row by row: what the text allows, and what the printed distance says of it."""

import math
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np

from comrie.constraints.bounds import MonotonicCheck
from comrie.constraints.position import PositionCheck
from comrie.constraints.position.candidates import Derivation, Places, one_edit_away, options, pairs
from comrie.constraints.position.sphere import arc_deg
from comrie.model.arrays import Floats
from comrie.model.errors import InputError
from comrie.model.finding import Status
from comrie.model.table import NO_CELL, Table
from comrie.notations import notation_for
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


class PositionTable:
    def __init__(self, table: Table, check: PositionCheck) -> None:
        self.table, self.check = table, check
        self.values = table.best_values()
        fields = [check.latitude, check.longitude]
        self.notations = [self._coordinate(name, axis.name) for name, axis in zip(fields, AXES, strict=True)]
        if check.distance and self.values[check.distance].dtype.kind != "f":
            raise recipe_error(table, f"takes {check.distance} for a distance", "Name a column of numbers.")
        # Each of these has a row for each row of the table, and the latitude first.
        self.cells = table.grid[fields].to_numpy()
        self.provisional = self.values[fields].to_numpy(float)
        self.statuses = np.column_stack([table.statuses(name) for name in fields])
        decided = {(decision.field, decision.line, decision.start) for decision in table.decisions}
        self.decided = self._at(table.cells.set_index(["field", "line", "start"]).index.isin(decided), False)
        # To confirm a damaged text is to uphold the reading that the evidence chooses.
        damaged = np.isnan(self._at(table.cells["read"].to_numpy(), math.nan))
        self.decided &= ~(damaged & (self.statuses == Status.CONFIRMED))
        self._raw = self._at(table.cells["raw"].where(~table.cells["unplaced"], "").to_numpy(object), "")
        place = [self._at(table.cells[name].to_numpy(), -1) for name in ("line", "start")]
        self._in_one_cell = np.logical_and(*(each[:, 0] == each[:, 1] for each in place))
        self._repairs = {finding.cells[0]: finding.repairs for finding in table.findings if finding.cells}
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

    def places(self, row: int) -> Places:
        """What the row's text may say. A coordinate that is missing, but not with its partner, is NaN."""
        texts = [notation.clean(raw) for notation, raw in zip(self.notations, self._raw[row], strict=True)]
        together = self._in_one_cell[row] and not self.decided[row].all()
        ways = cuts(texts[0]) if together else [Halves(texts[0], texts[1], 0.0)]
        places = Places.joined(
            pairs([self._options(row, side, text, together) for side, text in enumerate(way[:2])], way.cost)
            for way in ways
        )
        legible = places.weights.max(initial=0) >= math.exp(-DEAREST_LOCATION)
        return places if legible else Places.joined([])

    def _options(self, row: int, side: int, text: str, together: bool) -> Floats:
        axis = AXES[side]
        if self.decided[row, side]:
            value = self.table.cells["value"].iat[self.cells[row, side]]
        else:
            found = options(coordinate_readings(text, axis, self.notations[side].column.decimals), axis)
            if together or (len(found) and has_figure(text)):
                return found
            value = math.nan
        return np.array([[value, 0.0, Derivation.READ]])

    def alone(self, row: int) -> Places:
        """The row's places as probabilities, on this table's own evidence."""
        if row not in self._alone:
            places = self.places(row)
            self._alone[row] = places.weighed(self.distance_likelihood(row, places))
        return self._alone[row]

    def arcs(self, coordinates: Floats) -> Floats:
        return arc_deg(coordinates[..., 0], coordinates[..., 1], *(self.check.origin or (math.nan, math.nan)))

    @cached_property
    def distances(self) -> Floats:
        name = self.check.distance
        return self.values[name].to_numpy(float) if name else np.full(len(self.cells), np.nan)

    def distance_cell(self, row: int) -> int:
        grid = self.table.grid
        return int(grid[self.check.distance].iat[row]) if self.check.distance in grid else NO_CELL

    @cached_property
    def misses(self) -> Floats:
        """How far each row's distance is from that of its cheapest reading."""
        return np.abs(self.arcs(self.provisional) - self.distances)

    @cached_property
    def spread(self) -> float:
        """How closely this table's distances follow its positions, as one standard deviation."""
        misses = self.misses[np.isfinite(self.misses)]
        if len(misses) < _ROWS_FOR_A_SPREAD:
            return _USUAL_SPREAD
        return float(np.clip(_MEDIAN_TO_SPREAD * np.median(misses), _LEAST_SPREAD, 2 * _USUAL_SPREAD))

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
        distance, cell = float(self.distances[row]), self.distance_cell(row)
        if cell != NO_CELL and self.table.cells["status"].iat[cell] in (Status.SUSPECT, Status.LOST):
            repairs = self._repairs.get(cell, ())
            return [(r.value, r.probability) for r in repairs if r.value is not None] or [(distance, 0.0)]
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

    def shown_distance(self, distance: float) -> str:
        column = self.table.recipe.column(self.check.distance or "")
        return notation_for(column).format(round(distance, 1 if column.decimals is None else column.decimals))
