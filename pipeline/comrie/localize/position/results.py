"""The statuses and findings of a table's positions, and their evidence in words."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from comrie.constraints.position import PositionCheck
from comrie.constraints.position.candidates import Derivation, Places
from comrie.constraints.position.listings import LEADING, ReferenceTable, reference_tables
from comrie.constraints.position.table import PositionTable
from comrie.localize.position.outcome import MORE_LIKELY_THAN_NOT, CoordinateResult, outcome
from comrie.model.arrays import Floats, Mask
from comrie.model.finding import Finding, Repair, Severity, Status
from comrie.model.table import NO_CELL, Table

# A position and a distance disagree when they are this many standard deviations apart.
_DISAGREEMENT = 5.0
# A cell with this chance of being the one at fault is doubted beside the likelier culprit.
_SHARES_BLAME = 0.2
# An undamaged position within this many standard deviations of its distance is not weighed.
_CLOSE_FIT = 2.0
_CLEAN = (Status.OK, Status.NORMALIZED)
_EDITS = {
    Derivation.READ: "a reading of the text",
    Derivation.FRACTION_GUESSED: "a fraction read as a figure or a mark",
    Derivation.ALTERED: "a wrong digit or hemisphere",
    Derivation.ESTIMATED: "an estimate from another listing",
}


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


class PositionResults:
    def __init__(self, own: PositionTable, listings: Sequence[ReferenceTable]) -> None:
        self._own, self._listings = own, listings
        self._judged = own.table.cells
        self._changes: dict[int, dict[str, Any]] = {}
        self._findings: list[Finding] = []

    def cells(self) -> pd.DataFrame:
        cells = self._judged.copy()
        for name in {name for change in self._changes.values() for name in change}:
            changed = {cell: change[name] for cell, change in self._changes.items() if name in change}
            cells.loc[list(changed), name] = list(changed.values())
        return cells

    def findings(self) -> tuple[Finding, ...]:
        findings = [*self._own.table.findings, *self._findings]
        return tuple(sorted(findings, key=lambda f: (f.line or 0, f.start or 0, f.field, f.code)))

    def add(self, row: int, places: Places) -> None:
        own = self._own
        outcomes, position = self._outcomes(row, places)
        is_far = abs(float(own.arcs(position)) - own.distances[row]) > _DISAGREEMENT * own.spread
        distance = own.distance_cell(row)
        blames_distance = is_far and self._is_clean(distance)
        faults = {side: found for side, found in outcomes.items() if found.status not in _CLEAN}
        if blames_distance and all(_is_probably_right(found) for found in faults.values()):
            self._report_distance(row, outcomes, position)
        elif len(faults) == 2 and not any(found.alternatives for found in faults.values()):
            self._report_coordinate(row, 0, faults[0], position, is_far, (own.cells[row, 1],))
        else:
            for side, found in faults.items():
                shares_blame = blames_distance and found.status is Status.DOUBTFUL
                self._report_coordinate(
                    row, side, found, position, is_far, self._doubted([distance] if shares_blame else [])
                )

    def _outcomes(self, row: int, places: Places) -> tuple[dict[int, CoordinateResult], Floats]:
        """Record each coordinate's status. Gives the undecided ones, and the position as read."""
        own, outcomes = self._own, {}
        position = own.provisional[row].copy()
        for side, cell in enumerate(own.cells[row].tolist()):
            if own.decided[row, side] or own.statuses[row, side] == Status.BLANK:
                continue
            found = outcome(places, side, self._judged["read"].iat[cell])
            position[side] = found.reading
            if own.statuses[row, side] != Status.CONFIRMED:
                outcomes[side] = found
                self._record(cell, found)
            elif math.isfinite(found.reading):
                self._changes[cell] = {"value": found.reading, "uncertainty": found.uncertainty}
        return outcomes, position

    def _is_clean(self, cell: int) -> bool:
        return cell != NO_CELL and self._judged["status"].iat[cell] in _CLEAN

    def _record(self, cell: int, found: CoordinateResult) -> None:
        published = found.status in (*_CLEAN, Status.DOUBTFUL)
        self._changes[cell] = {
            "status": found.status.value,
            "value": found.reading if published else math.nan,
            "uncertainty": found.uncertainty,
        }
        if found.alternatives and found.status not in _CLEAN:
            best = found.alternatives[0]
            self._changes[cell] |= {"proposal": best.value, "confidence": best.probability}

    def _doubted(self, cells: Sequence[int]) -> tuple[int, ...]:
        for cell in cells:
            self._changes.setdefault(cell, {})["status"] = Status.DOUBTFUL.value
        return tuple(cells)

    def _report_coordinate(
        self,
        row: int,
        side: int,
        found: CoordinateResult,
        position: Floats,
        is_far: bool,
        shared: Sequence[int],
    ) -> None:
        cell, show = self._own.cells[row, side], self._own.notations[side].format
        repairs = tuple(
            Repair(a.value, show(a.value), a.probability, _EDITS[a.kind]) for a in found.alternatives
        )
        evidence = self._evidence(row, position)
        if self._judged["unplaced"].iat[cell]:
            code, sentence = "unplaced", "A position was printed here, but nothing says which text it is"
        elif found.status is Status.LOST and (found.is_misread or not repairs):
            code, sentence = "illegible", "No position can be read here"
        elif found.is_misread:
            code = "position-off-distance" if is_far else "position-differs"
            verb = "Reads" if self._judged["read"].iat[cell] == found.reading else "Can be read as"
            sentence = f"{verb} {self._shown(position)}"
        else:
            code = "position-ambiguous"
            values = dict.fromkeys([found.reading, *(a.value for a in found.alternatives)])
            sentence = f"The text may say {' or '.join(map(show, values))}"
        sentence = "; ".join([sentence, *evidence]) + "."
        if repairs:
            hedge = {Status.DOUBTFUL: "If wrong, it is likeliest", Status.LOST: "Perhaps"}
            sentence += f" {hedge.get(found.status, 'Likeliest')} {repairs[0].printed}: {repairs[0].slip}."
        if is_far and shared:
            sentence += " The fault may instead be in the distance."
        severity = Severity.ERROR if found.status is Status.SUSPECT else Severity.WARNING
        self._report((cell, *shared), severity, code, sentence, repairs)

    def _report_distance(self, row: int, outcomes: dict[int, CoordinateResult], position: Floats) -> None:
        own = self._own
        cell, arc = own.distance_cell(row), float(own.arcs(position))
        rivals = {side: found for side, found in outcomes.items() if found.chance_misread >= _SHARES_BLAME}
        cells = self._doubted([cell, *(own.cells[row, side] for side in rivals)])
        self._changes[cell] |= {"expected": arc, "spread": own.spread}
        sentence = (
            f"Reads {own.shown_distance(own.distances[row])}, but {self._shown(position)} is "
            f"{arc:.1f}° ± {own.spread:.1f} from the origin. The distance is the likelier to be wrong."
        )
        for side, found in rivals.items():
            notation = own.notations[side]
            sentence += f" Or the {notation.axis.name} is {notation.format(found.alternatives[0].value)}."
        self._report(cells, Severity.WARNING, "distance-off-position", sentence, ())

    def _shown(self, position: Floats) -> str:
        halves = zip(self._own.notations, position.tolist(), strict=True)
        return " ".join(notation.format(value) if np.isfinite(value) else "?" for notation, value in halves)

    def _evidence(self, row: int, position: Floats) -> list[str]:
        own, clauses = self._own, []
        if np.isfinite(own.distances[row]):
            clause = f"the printed distance is {own.shown_distance(own.distances[row])}"
            arc = own.arcs(position)
            clauses.append(
                clause + (f", and {self._shown(position)} is at {arc:.1f}°" if np.isfinite(arc) else "")
            )
        for listing in self._listings:
            if listing.by_key and len(theirs := listing.places(row)):
                clauses.append(f"{listing.name} has {self._shown(theirs.likeliest(1).coordinates[0])}")
        return clauses

    def _report(
        self, cells: Sequence[int], severity: Severity, code: str, evidence: str, repairs: tuple[Repair, ...]
    ) -> None:
        table, cell = self._own.table, self._judged.iloc[cells[0]]
        finding = Finding(
            *(severity, code, table.name, table.source, evidence),
            *(cell["field"], int(cell["line"]), int(cell["start"]), cell["raw"]),
            read=None if math.isnan(cell["read"]) else float(cell["read"]),
            repairs=repairs,
            cells=tuple(map(int, cells)),
        )
        if repairs:
            finding = replace(finding, proposal=repairs[0].value, confidence=repairs[0].probability)
        self._findings.append(finding)


def _is_probably_right(found: CoordinateResult) -> bool:
    return (
        found.status is Status.DOUBTFUL and found.is_misread and found.chance_misread < MORE_LIKELY_THAN_NOT
    )
