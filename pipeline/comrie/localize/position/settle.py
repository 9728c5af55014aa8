"""Give the latitudes and longitudes of a judged table their statuses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from comrie.constraints.position.candidates import Places
from comrie.constraints.position.listings import LEADING, ReferenceTable, reference_tables
from comrie.constraints.position.table import PositionTable
from comrie.localize.position.results import PositionResults
from comrie.model.arrays import Mask
from comrie.model.finding import Status
from comrie.model.position import PositionCheck
from comrie.model.table import Table

# An undamaged position within this many standard deviations of its distance needs no second look.
_CLOSE_FIT = 2.0


def settle_positions(table: Table, others: Mapping[str, Table]) -> Table:
    """Run the table's position checks. `others` holds, by full name, the judged tables that they list."""
    for check in table.recipe.checks:
        if isinstance(check, PositionCheck):
            table = _settle(PositionTable(table, check), others)
    return table


def _settle(own: PositionTable, others: Mapping[str, Table]) -> Table:
    listings = reference_tables(own, others)
    results = PositionResults(own, listings)
    for row in np.flatnonzero(_rows_to_weigh(own, listings)).tolist():
        results.add(row, _weigh(own, listings, row))

    check, ran = own.check, dict(own.table.checks_run)
    bases = [listing.name for listing in listings]
    if check.distance:
        bases.insert(0, f"the printed {own.table.recipe.column(check.distance).heading}")
        ran[check.distance] = (*ran.get(check.distance, ()), "the printed position")
    for name in (check.latitude, check.longitude):
        ran[name] = (*ran.get(name, ()), *bases)
    return replace(own.table, cells=results.cells(), findings=results.findings(), checks_run=ran)


def _rows_to_weigh(own: PositionTable, listings: Sequence[ReferenceTable]) -> Mask:
    damaged = np.isin(own.statuses, (Status.NORMALIZED, Status.LOST, Status.CONFIRMED)).any(axis=1)
    # A lone 0 passes for either coordinate, but not for both.
    damaged |= (own.provisional == 0).all(axis=1)
    listed = np.zeros(len(damaged), bool)
    listed[[row for listing in listings for row in listing.partners]] = True
    return np.asarray(damaged | listed | (own.misses > _CLOSE_FIT * own.spread))


def _weigh(own: PositionTable, listings: Sequence[ReferenceTable], row: int) -> Places:
    places = own.places(row)
    if not own.decided[row].any():
        copies = [
            listing.places(row).likeliest(LEADING).as_estimates() for listing in listings if listing.by_key
        ]
        places = Places.joined([places, *copies])
    likelihood = own.distance_likelihood(row, places)
    for listing in listings:
        likelihood = likelihood * listing.likelihood(row, places)
    return places.weighed(likelihood)
