"""Positions, checked by their printed distance from a place and by other tables that list them."""

from collections.abc import Iterator

import numpy as np

from comrie.constraints.base import Constraint
from comrie.constraints.position.candidates import Places, coordinate_candidates
from comrie.constraints.position.check import PositionCheck
from comrie.constraints.position.listings import LEADING, reference_tables
from comrie.constraints.position.table import AXES, PositionTable
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Ints, Mask
from comrie.model.evidence import Expectation, JointReading, Notice, Violations
from comrie.model.table import NO_CELL

# In standard deviations from its distance: an undamaged position is weighed, and the two disagree.
_WORTH_WEIGHING, _DISAGREEMENT = 2.0, 5.0
# A reading with less than this share of the best one's weight is never chosen by a distance.
_LEAST_SHARE = 1e-3


class Position(Constraint):
    """Latitude and longitude are read together, since each limits what the other may be."""

    Spec = PositionCheck
    code = "position-off-distance"

    def __init__(self, values: Values, spec: PositionCheck) -> None:
        self._spec, self._own = spec, PositionTable(values, spec)
        if spec not in values.memo:
            values.memo[spec] = reference_tables(values, spec), self._own.spread, {}
        # The spread stays that of the first round, since readings are chosen to fit it.
        self._listings, self._own.spread, self._expected = values.memo[spec]
        bases = [f"the position at its {values.heading(spec.distance)}"] if spec.distance else []
        basis = " and ".join([*bases, *(listing.name for listing in self._listings)])
        super().__init__(values, [spec.latitude, spec.longitude, *filter(None, [spec.distance])], basis)

    def has_run_on(self, name: str) -> bool:
        return bool(self.basis) and super().has_run_on(name)

    def violations(self) -> Violations:
        own = self._own
        if self.values.published:
            rows = self._is_far(self.values)
            for listing in self._listings:
                rows |= listing.is_elsewhere(own.positions(self.values))
            return Violations(self._cells_in(dict.fromkeys(self.fields, rows)))
        rows = np.abs(own.misses(self.values)) > _WORTH_WEIGHING * own.spread
        # A lone 0 passes for either coordinate, but not for both.
        rows |= own.is_damaged | (own.positions(self.values) == 0).all(axis=1)
        rows[[row for listing in self._listings for row in listing.partners]] = True
        return Violations(self._cells_in({self._spec.latitude: rows, self._spec.longitude: rows}))

    def expect_rows(self, name: str, rows: Ints) -> Iterator[Expectation]:
        if name not in (fields := (self._spec.latitude, self._spec.longitude)):
            return
        for row in rows.tolist():
            side, distance = fields.index(name), str(self._own.distances[row])
            if (row, side, distance) not in self._expected:
                places = self._places(row, side)
                # With neither side decided, both are read from the same places.
                for each in (side,) if self._own.decided[row].any() else (0, 1):
                    self._expected[row, each, distance] = self._expectation(row, each, places)
            yield self._expected[row, side, distance]

    def _expectation(self, row: int, side: int, places: Places) -> Expectation:
        own, found = self._own, coordinate_candidates(places, side)
        # What the text itself says needs no quoting; its likeliest rival does.
        quoted = next((each.value for each in found if each.value != own.literal(row, side)), None)
        low, high = (-np.inf, np.inf) if quoted is None else (quoted, quoted)
        bases = (
            [f"the printed distance of {own.distances[row]:g}°"] if np.isfinite(own.distances[row]) else []
        )
        listed = [listing.name for listing in self._listings if row in listing.partners]
        return Expectation(
            "position-differs" if listed else self.code,
            " with ".join(bases + listed) or "the rest of the position",
            own.cells[[row], side],
            np.array([low]),
            np.array([high]),
            self.values.resolution[own.cells[[row], side]] / 4,
            joint=JointReading(own.half(row, side), found, is_shared=bool(listed)),
        )

    def notices(self, final: Values) -> Iterator[Notice]:
        own, positions = self._own, self._own.positions(final)
        for row in np.flatnonzero(self._is_far(final)).tolist():
            coordinates, arc = tuple(own.cells[row].tolist()), own.arcs(positions[row])
            words = f"{own.shown(positions[row])} is {arc:.1f}° ± {own.spread:.1f} from the origin"
            cell = (
                int(final.cells(self._spec.distance)[row]) if self._spec.distance in self.fields else NO_CELL
            )
            evidence = f"The distance is given as {own.distances[row]:g}, but {words}."
            yield Notice(
                "distance-off-position", evidence, coordinates[0] if cell == NO_CELL else cell, coordinates
            )

    def margins(self, final: Values) -> Iterator[tuple[Ints, Floats]]:
        """A change escapes if any reading of the changed row still lies at its distance."""
        if self._spec.distance not in self.fields:
            return
        own, positions, distances = self._own, self._own.positions(final), final.column(self._spec.distance)
        # A change also moves the table's spread a little, and the guess at an illegible fraction.
        reach = (_DISAGREEMENT + 1) * own.spread + 1
        margins = np.full((len(positions), 3), np.nan)
        for row in np.flatnonzero(np.isfinite(own.misses(final)) & ~self._is_far(final)).tolist():
            places = own.places(row, np.flatnonzero(own.decided[row]))
            likely = places.are_readings & (places.weights > _LEAST_SHARE * places.weights.max(initial=0))
            readings = np.vstack([positions[row], places.coordinates[likely].round()])
            margins[row, 2] = np.abs(own.arcs(readings) - distances[row]).max() + reach
            for side, axis in enumerate(AXES):
                tried, partners = np.arange(-axis.limit, axis.limit + 1), np.unique(readings[:, 1 - side])
                # The last one or two digits of the changed text may be taken for a fraction.
                moved = np.stack(
                    np.broadcast_arrays(np.trunc(tried[:, None, None] / [[1], [10], [100]]), partners), -1
                )
                passes = np.abs(own.arcs(moved[..., :: 1 - 2 * side]) - distances[row]) <= reach + 1
                passes[np.abs(tried) < 10, 1] = passes[np.abs(tried) < 100, 2] = False
                margins[row, side] = np.abs(tried - positions[row, side])[passes.any(axis=(1, 2))].max() + 1
        yield np.column_stack([own.cells, final.cells(self._spec.distance)]).ravel(), margins.ravel()

    def _is_far(self, values: Values) -> Mask:
        return np.asarray(np.abs(self._own.misses(values)) > _DISAGREEMENT * self._own.spread)

    def _places(self, row: int, side: int) -> Places:
        """The row's places as probabilities. A decision on this side is left out, so that it is checked."""
        own = self._own
        fixed = (1 - side,) if own.decided[row, 1 - side] else ()
        copies = [each.places(row).likeliest(LEADING) for each in self._listings if each.by_key and not fixed]
        places = Places.joined([own.places(row, fixed), *(copy.as_estimates() for copy in copies)])
        likelihood = own.distance_likelihood(row, places)
        for listing in self._listings:
            likelihood = likelihood * listing.likelihood(row, places)
        return places.weighed(likelihood)
