"""What another table's positions say of a row's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from comrie.constraints.position.candidates import Places
from comrie.constraints.position.check import Listing, PositionCheck
from comrie.constraints.position.sphere import arc_deg
from comrie.constraints.position.table import PositionTable, recipe_error
from comrie.constraints.values import Values
from comrie.model.arrays import Floats, Mask
from comrie.model.finding import Status
from comrie.model.relations import full_name
from comrie.model.table import Table

if TYPE_CHECKING:
    import pandas as pd

# Two listings give one thing the very same position, or were worked out apart, or are not of one thing.
_UNRELATED = 0.05
# A row that cites the other table's key was copied from it, and was seldom worked out apart.
_NEARBY, _NEARBY_IN_A_COPY = 0.35, 0.02
_NEARBY_SPREAD = 1.2
# In square degrees: the globe, and the patch of it that rounds to one printed position.
_GLOBE, _SAME_AREA = 41_253, 0.25
# So many of a row's places hold nearly all of its probability.
LEADING = 6


class ReferenceTable:
    """`own` and `other` are localised tables, so that their keys are known."""

    def __init__(self, own: Table, listing: Listing, other: Table) -> None:
        checks = (check for check in other.recipe.checks if isinstance(check, PositionCheck))
        if (check := next(checks, None)) is None:
            remedy = f"Give {other.name} a position check of its own, to name its coordinates."
            raise recipe_error(own, f"finds no positions in {other.name}", remedy)
        self.name = other.name
        self.by_key = bool(listing.on)
        is_copy = self.by_key and set(listing.on) == set(other.recipe.key)
        self._nearby = _NEARBY_IN_A_COPY if is_copy else _NEARBY
        cells, frame = other.cells, other.best_values()
        # An estimate may have been taken from the table that is now being checked.
        decided = frozenset(cells.index[(cells["status"] == Status.CORRECTED) & ~cells["estimate"]])
        numbers = cells["value"].fillna(cells["proposal"]).to_numpy()
        self._other = PositionTable(
            Values(other, numbers, cells["resolution"].to_numpy(), decided=decided), check
        )
        if missing := [name for name in listing.on if name not in frame]:
            remedy = "List in `on` only columns that both tables have."
            raise recipe_error(own, f"finds no column {missing[0]!r} in {other.name}", remedy)
        rows: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for row, key in _keys(frame, listing.on).items():
            rows[key].append(row)
        self.partners = {
            row: rows[key] for row, key in _keys(own.best_values(), listing.on).items() if key in rows
        }

    def is_elsewhere(self, positions: Floats) -> Mask:
        """For each row, whether all its partners lie further off than two determinations of a place do."""
        theirs, apart = self._other.positions(self._other.values), np.zeros(len(positions), bool)
        for row, partners in self.partners.items():
            apart[row] = (arc_deg(*positions[row], *theirs[partners].T) > 4 * _NEARBY_SPREAD).all()
        return apart

    def places(self, row: int) -> Places:
        """Where the other table puts this row, as probabilities."""
        if not self.by_key:
            return self._everywhere
        return _located(self._other.alone(partner) for partner in self.partners.get(row, []))

    @cached_property
    def _everywhere(self) -> Places:
        return _located(self._other.alone(row).likeliest(LEADING) for row in range(len(self._other.cells)))

    def likelihood(self, row: int, places: Places) -> Floats:
        theirs = self.places(row)
        if not len(theirs) or np.isnan(places.coordinates).any():
            return np.ones(len(places))
        if self.by_key:
            return self._density(places, theirs, LEADING * len(self.partners[row]))
        # That some row lies one edit away is no ground for changing a legible figure.
        found = np.full(len(places), _UNRELATED / _GLOBE)
        found[places.are_readings] = self._density(places.take(places.are_readings), theirs, len(theirs))
        return found

    def _density(self, places: Places, theirs: Places, leading: int) -> Floats:
        """An exact match counts with any of their places; nearness, only to the `leading` ones."""
        names, same = np.unique(np.concatenate([_names(theirs), _names(places)]), return_inverse=True)
        matched = np.bincount(same[: len(theirs)], theirs.weights, len(names))[same[len(theirs) :]]
        centres = theirs.likeliest(leading)
        arcs = arc_deg(*places.coordinates.T[:, :, None], *centres.coordinates.T)
        nearby = np.exp(-0.5 * (arcs / _NEARBY_SPREAD) ** 2) / (2 * math.pi * _NEARBY_SPREAD**2)
        density = (1 - _UNRELATED - self._nearby) * matched / _SAME_AREA
        return np.asarray(density + self._nearby * nearby @ centres.weights + _UNRELATED / _GLOBE)


def _located(parts: Iterable[Places]) -> Places:
    places = Places.joined(parts)
    places = places.take(np.flatnonzero(np.isfinite(places.coordinates).all(axis=1)))
    return places.weighed(np.ones(len(places)))


def _names(places: Places) -> NDArray[np.complex128]:
    """One number for each place, so that equal places can be found by sorting."""
    latitude, longitude = places.coordinates.T
    return np.asarray(latitude + 1j * (longitude % 360))


def _keys(values: pd.DataFrame, names: tuple[str, ...]) -> dict[int, tuple[object, ...]]:
    known = values[list(names)].dropna()
    return {row: tuple(key) for row, *key in known.itertuples(name=None)}


def reference_tables(values: Values, check: PositionCheck) -> list[ReferenceTable]:
    """One for each listing that is at hand."""
    name, tables = values.table.name, values.references
    named = [(each, full_name(name.partition("/")[0], each.table)) for each in check.listed]
    return [
        ReferenceTable(tables[name], listing, tables[other]) for listing, other in named if other in tables
    ]
