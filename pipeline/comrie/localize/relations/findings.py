"""The findings of a relation, on the tables of the source that declares it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap

import numpy as np

from comrie.constraints.relations.comparison import Comparison
from comrie.constraints.relations.operands import DECIDED
from comrie.localize.margins import Vouching, with_margins
from comrie.localize.relations.blame import Conflict, PairSide, conflicts
from comrie.localize.relations.summary import describe, note, summarize
from comrie.model.finding import Finding, Severity, Status
from comrie.model.result import Reconciliation, Verdict
from comrie.model.table import Table

# More conflicts than this that mark no cell are one finding.
_MOST_UNMARKED = 3


def settle_relations(
    tables: Sequence[Table], comparisons: Sequence[Comparison]
) -> tuple[tuple[Table, ...], tuple[Reconciliation, ...]]:
    findings = RelationFindings({table.name: table for table in tables})
    blamed = [(comparison, conflicts(comparison)) for comparison in comparisons]
    # Copies come first, since they can say most about a cell. A source may have relations and no table.
    for each in sorted(blamed if tables else (), key=lambda each: not each[0].relation.is_copy):
        findings.add(*each)
    return tuple(map(findings.annotated, tables)), tuple(starmap(summarize, blamed))


class RelationFindings:
    """Adds findings to a source's tables. A cell that has a finding gets no second one."""

    def __init__(self, tables: dict[str, Table]) -> None:
        self._tables = tables
        self._added: dict[str, list[Finding]] = {name: [] for name in tables}
        self._vouchings: dict[str, list[Vouching]] = defaultdict(list)
        self._checks = {name: dict(table.checks_run) for name, table in tables.items()}
        self._flagged = {
            (name, cell)
            for name, table in tables.items()
            for finding in table.findings
            if finding.severity is not Severity.NOTE and not finding.decided
            for cell in finding.cells
        }

    def add(self, comparison: Comparison, blamed: Sequence[Conflict]) -> None:
        for name, cells, margins in comparison.margins():
            self._vouchings[name].append(("relation", cells, margins))
        self._record_check(comparison)
        found = [each for conflict in blamed for each in self._on_conflict(comparison, conflict)]
        unmarked = [each for each in found if not each.cells]
        if len(unmarked) > _MOST_UNMARKED:
            more = f" {len(unmarked) - 1} more pairs conflict; the reconciliation lists them."
            first = replace(unmarked[0], evidence=unmarked[0].evidence + more)
            found = [*(each for each in found if each.cells), first]
        for finding in (*found, *self._on_relation(comparison)):
            self._added[finding.table].append(finding)

    def _record_check(self, comparison: Comparison) -> None:
        compared = comparison.paired.left.index.isin(comparison.pairs.index)
        for operand in (comparison.paired.left, comparison.paired.right):
            direct = np.flatnonzero(compared & operand["direct"].to_numpy(bool))
            if len(direct) and (name := operand["table"].iloc[direct[0]]) in self._tables:
                field = self._tables[name].cells["field"].iloc[operand["cell"].iloc[direct[0]]]
                checks = (*self._checks[name].get(field, ()), f"relation {comparison.relation.name}")
                self._checks[name][field] = tuple(dict.fromkeys(checks))

    def _on_relation(self, comparison: Comparison) -> Iterator[Finding]:
        """Findings about the relation as a whole."""
        pairs = comparison.pairs
        if comparison.fails_wholesale:
            counts = f"{comparison.count(Verdict.CONFLICTS)} of {len(pairs)} pairs conflict"
            words = (
                f"{comparison.title}: {counts}. Either the source is wrong throughout, or the relation is."
            )
            yield self._unplaced(comparison, Severity.WARNING, "relation-fails", words)
        elif pairs.empty or comparison.count(Verdict.EXPECTED):
            code = "relation-skipped" if pairs.empty else "expected-difference"
            yield self._unplaced(comparison, Severity.NOTE, code, f"{comparison.title}. {note(comparison)}")

    def _unplaced(self, comparison: Comparison, severity: Severity, code: str, words: str) -> Finding:
        name = next(name for name in (*comparison.tables, *self._tables) if name in self._tables)
        source = self._tables[name].source
        return Finding(severity, code, name, source, words, subject=comparison.relation.name)

    def _on_conflict(self, comparison: Comparison, conflict: Conflict) -> Iterator[Finding]:
        sides = {"left": conflict.left, "right": conflict.right}
        accused = [side for name, side in sides.items() if conflict.culprit in (name, "both")]
        places = {(side.operand.table, side.operand.cell) for side in accused if side.has_cell}
        if any(side.operand.withheld for side in accused) or places & self._flagged:
            return
        self._flagged |= places
        own = [side for side in accused if side.has_cell and side.operand.table in self._tables]
        original = conflict.cause == "original"
        code, words = "source-conflict" if original else "relation-conflict", describe(comparison, conflict)
        subject = f"{comparison.relation.name} {conflict.row}"
        if doubted := [side for side in own if _casts_doubt(comparison, side, original)]:
            for side in doubted:
                proposal = _proposal(comparison, conflict, side)
                yield replace(_placed(side, code, words), cells=(side.operand.cell,), proposal=proposal)
        elif own:
            decided = all(side.cell["status"] in DECIDED for side in own)
            yield replace(_placed(own[0], code, words), subject=subject, decided=decided)
        else:
            yield replace(self._unplaced(comparison, Severity.WARNING, code, words), subject=subject)

    def annotated(self, table: Table) -> Table:
        added = self._added[table.name]
        doubted = {finding.cells[0]: finding.proposal for finding in added if finding.cells}
        cells = table.cells
        if doubted:
            cells = cells.copy()
            cells.loc[list(doubted), "status"] = Status.DOUBTFUL.value
            cells.loc[list(doubted), "proposal"] = np.array(list(doubted.values()), dtype=float)
            cells.loc[list(doubted), "confidence"] = np.nan
        if doubted or self._vouchings[table.name]:
            cells = with_margins(cells, self._vouchings[table.name])
        # A doubt takes the place of the note that said how the cell was normalized.
        kept = [each for each in table.findings if not (each.cells and each.cells[0] in doubted)]
        return replace(table, cells=cells, findings=(*kept, *added), checks_run=self._checks[table.name])


def _casts_doubt(comparison: Comparison, side: PairSide, original: bool) -> bool:
    if not side.operand.direct or side.cell["status"] in DECIDED:
        return False
    if side.cell["status"] == Status.NORMALIZED and not side.operand.supported:
        return True
    # An independent table is no evidence against a sound cell; nor is a misprint against a smooth one.
    return comparison.relation.is_binding and not (original and side.operand.supported)


def _proposal(comparison: Comparison, conflict: Conflict, side: PairSide) -> float | None:
    """The other side's value, where a slip in this cell alone would explain the conflict."""
    cause, culprit = conflict.cause, conflict.culprit
    if cause == "original" or culprit == "both" or side.column.is_text or not comparison.relation.is_binding:
        return None
    value, step = (
        (conflict.right if culprit == "left" else conflict.left).operand.value,
        side.cell["resolution"],
    )
    return float(round(round(value / step) * step, 10) if step > 0 else value)


def _placed(side: PairSide, code: str, evidence: str) -> Finding:
    assert side.table is not None
    cell = side.cell
    return Finding(
        Severity.WARNING,
        code,
        side.table.name,
        side.table.source,
        evidence,
        field=cell["field"],
        line=int(cell["line"]),
        start=int(cell["start"]),
        raw=cell["raw"],
        read=None if np.isnan(cell["read"]) else float(cell["read"]),
    )
