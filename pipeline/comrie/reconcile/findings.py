"""What a relation has to say on the tables of the source that declares it."""

from dataclasses import replace

import numpy as np

from comrie.model.finding import Finding, Severity, Status
from comrie.model.relations import ExpressionRelation, LawRelation
from comrie.model.table import CheckedTable
from comrie.reconcile.blame import Party
from comrie.reconcile.comparison import Comparison, Conflict
from comrie.reconcile.operands import DECIDED
from comrie.reconcile.outcomes import CONFLICTS, EXPECTED

_CAUSES = {
    "original": "No slip of the OCR explains it, so the original disagrees with itself or its reference.",
    "left": "The evidence points to the first.",
    "right": "The evidence points to the second.",
    "both": "Nothing says which is wrong.",
}


class Annotator:
    """Adds findings to a source's tables. A cell that has a finding gets no second one."""

    def __init__(self, tables: dict[str, CheckedTable]) -> None:
        self._tables = tables
        self._added: dict[str, list[Finding]] = {name: [] for name in tables}
        self._checks = {name: dict(table.checks_run) for name, table in tables.items()}
        self._flagged = {
            (name, cell)
            for name, table in tables.items()
            for finding in table.findings
            if finding.severity is not Severity.NOTE and not finding.decided
            for cell in finding.cells
        }

    def add(self, comparison: Comparison) -> None:
        self._record_check(comparison)
        for conflict in comparison.conflicts:
            self._add_conflict(comparison, conflict)
        outcome, note = comparison.pairs["outcome"], comparison.note()
        if comparison.fails_wholesale:
            counts = f"{(outcome == CONFLICTS).sum()} of {len(outcome)} pairs conflict"
            advice = "Check the relation, or declare an expected difference."
            self._add_general(comparison, Severity.WARNING, "relation-fails", f"{counts}. {advice}")
        elif outcome.empty:
            self._add_general(comparison, Severity.NOTE, "relation-skipped", note)
        elif (outcome == EXPECTED).any():
            self._add_general(comparison, Severity.NOTE, "expected-difference", note)

    def tables(self) -> tuple[CheckedTable, ...]:
        return tuple(self._annotated(table) for table in self._tables.values())

    def _record_check(self, comparison: Comparison) -> None:
        for operand in (comparison.paired.left, comparison.paired.right):
            compared = operand.loc[comparison.pairs.index]
            for name, cells in compared[compared["direct"]].groupby("table")["cell"]:
                if name in self._tables:
                    field = self._tables[name].cells["field"].iloc[cells.max()]
                    checks = (*self._checks[name].get(field, ()), f"relation {comparison.relation.name}")
                    self._checks[name][field] = tuple(dict.fromkeys(checks))

    def _add_general(self, comparison: Comparison, severity: Severity, code: str, words: str) -> None:
        relation = comparison.relation
        evidence = f"{(relation.title or relation.name).rstrip('.')}: {words}"
        table = self._home(comparison)
        finding = Finding(
            severity, code, table.name, table.transcription.source, evidence, subject=relation.name
        )
        self._added[table.name].append(finding)

    def _home(self, comparison: Comparison) -> CheckedTable:
        """The table that carries a finding which has no cell."""
        return self._tables[
            next(name for name in (*comparison.tables, *self._tables) if name in self._tables)
        ]

    def _add_conflict(self, comparison: Comparison, conflict: Conflict) -> None:
        sides = {"left": conflict.left, "right": conflict.right}
        accused = [party for side, party in sides.items() if conflict.blame.culprit in (side, "both")]
        places = {(party.operand.table, party.operand.cell) for party in accused if party.has_cell}
        if any(party.operand.withheld for party in accused) or places & self._flagged:
            return
        self._flagged |= places
        own = [party for party in accused if party.has_cell and party.operand.table in self._tables]
        original = conflict.blame.cause == "original"
        code, words = "source-conflict" if original else "relation-conflict", _describe(comparison, conflict)
        doubted = [party for party in own if _casts_doubt(comparison, party, original)]
        for party in doubted:
            rival = (conflict.right if party is conflict.left else conflict.left).operand.value
            sure = len(accused) == 1 and not party.column.is_text
            proposal = party.nearest_printable(rival) if sure else None
            finding = replace(_placed(party, code, words), cells=(party.operand.cell,), proposal=proposal)
            self._added[finding.table].append(finding)
        if doubted:
            return
        if own:
            subject = f"{comparison.relation.name} {conflict.row}"
            decided = all(party.cell["status"] in DECIDED for party in own)
            finding = replace(_placed(own[0], code, words), subject=subject, decided=decided)
        else:
            table, subject = self._home(comparison), f"{comparison.relation.name} {conflict.row}"
            finding = Finding(
                Severity.WARNING, code, table.name, table.transcription.source, words, subject=subject
            )
        self._added[finding.table].append(finding)

    def _annotated(self, table: CheckedTable) -> CheckedTable:
        added = self._added[table.name]
        doubted = {finding.cells[0]: finding.proposal for finding in added if finding.cells}
        cells = table.cells
        if doubted:
            cells = cells.copy()
            cells.loc[list(doubted), "status"] = Status.DOUBTFUL.value
            cells.loc[list(doubted), "proposal"] = np.array(list(doubted.values()), dtype=float)
            cells.loc[list(doubted), "confidence"] = np.nan
        # A doubt takes the place of the note that said how the cell was normalized.
        kept = [each for each in table.findings if not (each.cells and each.cells[0] in doubted)]
        return replace(table, cells=cells, findings=(*kept, *added), checks_run=self._checks[table.name])


def _casts_doubt(comparison: Comparison, party: Party, original: bool) -> bool:
    """An independent table is no evidence against a cell; nor is a misprint against one that checks out."""
    binding = comparison.is_copy or isinstance(comparison.relation, LawRelation | ExpressionRelation)
    if not binding or not party.operand.direct or party.cell["status"] in DECIDED:
        return False
    return not (original and party.operand.supported)


def _placed(party: Party, code: str, evidence: str) -> Finding:
    assert party.table is not None
    cell = party.cell
    return Finding(
        Severity.WARNING,
        code,
        party.table.name,
        party.table.transcription.source,
        evidence,
        field=cell["field"],
        line=int(cell["line"]),
        start=int(cell["start"]),
        raw=cell["raw"],
        read=None if np.isnan(cell["read"]) else float(cell["read"]),
    )


def _describe(comparison: Comparison, conflict: Conflict) -> str:
    paired, relation = comparison.paired, comparison.relation
    # Both values are written as a cell of the pair would print them, where there is one.
    printer = next((party for party in (conflict.left, conflict.right) if party.operand.direct), None)

    def says(party: Party, name: str) -> str:
        value = party.operand.value
        place = f" (line {party.cell['line']})" if party.has_cell and party.operand.direct else ""
        return f"{name}{place} gives {printer.printed(value) if printer else f'{value:.6g}'}"

    gap = f"{abs(comparison.pairs.loc[conflict.row, 'difference']):.4g} {comparison.unit}".strip()
    label = comparison.labels[conflict.row]
    where = "" if label == relation.name else f", at {label}"
    cause = _CAUSES["original" if conflict.blame.cause == "original" else conflict.blame.culprit]
    return (
        f"{(relation.title or relation.name).rstrip('.')}{where}: {says(conflict.left, paired.left_name)}, "
        f"and {says(conflict.right, paired.right_name)}, {gap} apart. {cause}"
    )
