"""`findings.csv`: every finding, in a form that diffs well and is safe in a spreadsheet."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from comrie.files.atomic import write_text
from comrie.files.spreadsheet import csv_text, guard, unguard
from comrie.model.finding import Finding, Repair

COLUMNS = (
    *("id", "severity", "code", "source", "line", "start", "table", "field"),
    *("raw", "read", "proposal", "proposal_text", "confidence", "slip", "decided", "evidence"),
)
_NUMBER_TYPES = {"line": "Int64", "start": "Int64", "read": float, "proposal": float, "confidence": float}
_CONFIDENCE_DECIMALS = 4
_NO_REPAIR = Repair(None, "", 0.0, "")


def write_findings(findings: Iterable[Finding], path: Path) -> None:
    write_text(path, csv_text([COLUMNS, *_rows(findings)]))


def findings_frame(findings: Iterable[Finding]) -> pd.DataFrame:
    """What the file holds, typed, and without the apostrophes that guard text in a spreadsheet."""
    rows = [[unguard(cell) or None for cell in row] for row in _rows(findings)]
    frame = pd.DataFrame(rows, columns=list(COLUMNS), dtype="str")
    return frame.astype(_NUMBER_TYPES).assign(decided=frame["decided"] == "true")


def _rows(findings: Iterable[Finding]) -> Iterator[list[str]]:
    """In reading order."""
    ordered = sorted(findings, key=lambda f: (f.source, f.line or 0, f.start or 0, f.table, f.field, f.code))
    return map(_row, ordered)


def _row(finding: Finding) -> list[str]:
    confidence = None if finding.confidence is None else round(finding.confidence, _CONFIDENCE_DECIMALS)
    best = finding.repairs[0] if finding.repairs else _NO_REPAIR
    return [
        *(finding.id, finding.severity.value, finding.code, guard(finding.source)),
        *(_number(finding.line), _number(finding.start), guard(finding.table), guard(finding.field)),
        *(guard(finding.raw), _number(finding.read), _number(finding.proposal)),
        guard(best.printed),
        *(
            _number(confidence),
            guard(best.slip),
            "true" if finding.decided else "false",
            guard(finding.evidence),
        ),
    ]


def _number(value: float | None) -> str:
    return "" if value is None or value != value else f"{value:.15g}"
