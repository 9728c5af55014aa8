"""What another table's positions say of a row's."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from comrie.model.arrays import Floats
from comrie.model.position import Listing, PositionCheck
from comrie.model.table import CheckedTable
from comrie.repair.position.candidates import Places
from comrie.repair.position.gazetteer import Gazetteer, recipe_error
from comrie.repair.position.sphere import arc_deg

# Two listings give one thing the very same position, or were worked out apart, or are not of one thing.
_UNRELATED = 0.05
# A row that cites the other table's key was copied from it, and was seldom worked out apart.
_NEARBY, _NEARBY_IN_A_COPY = 0.35, 0.02
_NEARBY_SPREAD = 1.2
# In square degrees: the globe, and the patch of it that rounds to one printed position.
_GLOBE, _SAME_AREA = 41_253, 0.25
_IDENTICAL = 1e-4
# How many of a partner's places count: among few partners, and where every row is one.
_PLACES_BY_KEY, _PLACES_OF_ANY_ROW = 40, 4


class Witness:
    def __init__(self, own: Gazetteer, listing: Listing, other: CheckedTable) -> None:
        checks = (check for check in other.recipe.checks if isinstance(check, PositionCheck))
        if (check := next(checks, None)) is None:
            remedy = f"Give {other.name} a position check of its own, to name its coordinates."
            raise recipe_error(own.table, f"finds no positions in {other.name}", remedy)
        self.name = other.name
        self.by_key = bool(listing.on)
        is_copy = self.by_key and set(listing.on) == set(other.recipe.key)
        self._nearby = _NEARBY_IN_A_COPY if is_copy else _NEARBY
        self._other = Gazetteer(other, check)
        if missing := [name for name in listing.on if name not in self._other.values]:
            remedy = "List in `on` only columns that both tables have."
            raise recipe_error(own.table, f"finds no column {missing[0]!r} in {other.name}", remedy)
        rows: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for row, key in _keys(self._other.values, listing.on).items():
            rows[key].append(row)
        self.partners = {row: rows[key] for row, key in _keys(own.values, listing.on).items() if key in rows}

    def places(self, row: int) -> Places:
        """Where the other table puts this row, as probabilities."""
        if not self.by_key:
            return self._everywhere
        return self._of(self.partners.get(row, []), _PLACES_BY_KEY)

    @cached_property
    def _everywhere(self) -> Places:
        return self._of(list(range(len(self._other.cells))), _PLACES_OF_ANY_ROW)

    def _of(self, rows: list[int], count: int) -> Places:
        places = Places.joined(self._other.alone(row).likeliest(count) for row in rows)
        places = places.take(np.flatnonzero(np.isfinite(places.coordinates).all(axis=1)))
        return places.weighed(np.ones(len(places)))

    def likelihood(self, row: int, places: Places) -> Floats:
        theirs = self.places(row)
        if not len(theirs) or np.isnan(places.coordinates).any():
            return np.ones(len(places))
        if self.by_key:
            return self._density(places, theirs)
        # That some row lies one slip away is no ground for changing a legible figure.
        found = np.full(len(places), _UNRELATED / _GLOBE)
        found[places.are_readings] = self._density(places.take(places.are_readings), theirs)
        return found

    def _density(self, places: Places, theirs: Places) -> Floats:
        arcs = arc_deg(*places.coordinates.T[:, :, None], *theirs.coordinates.T)
        nearby = np.exp(-0.5 * (arcs / _NEARBY_SPREAD) ** 2) / (2 * math.pi * _NEARBY_SPREAD**2)
        same = (1 - _UNRELATED - self._nearby) * (arcs < _IDENTICAL) / _SAME_AREA
        density = same + self._nearby * nearby
        return np.asarray(density @ theirs.weights + _UNRELATED / _GLOBE)


def _keys(values: pd.DataFrame, names: tuple[str, ...]) -> dict[int, tuple[object, ...]]:
    known = values[list(names)].dropna()
    return {row: tuple(key) for row, *key in known.itertuples(name=None)}


def witnesses(own: Gazetteer, others: Mapping[str, CheckedTable]) -> list[Witness]:
    """One for each listing that is at hand."""
    source = own.table.name.partition("/")[0]
    named = [
        (each, each.table if "/" in each.table else f"{source}/{each.table}") for each in own.check.listed
    ]
    return [Witness(own, listing, others[name]) for listing, name in named if name in others]
