"""`findings.csv`: every finding, in a form that diffs well and is safe in a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

from comrie.files.atomic import write_text
from comrie.files.spreadsheet import csv_text, guard
from comrie.model.finding import Finding, Repair

COLUMNS = (
    *("id", "severity", "code", "source", "line", "start", "table", "field"),
    *("raw", "read", "proposal", "proposal_text", "confidence", "slip", "decided", "evidence"),
)
_CONFIDENCE_DECIMALS = 4
_NO_REPAIR = Repair(None, "", 0.0, "")


def write_findings(findings: Iterable[Finding], path: Path) -> None:
    """Write the findings in reading order."""
    ordered = sorted(findings, key=lambda f: (f.source, f.line or 0, f.start or 0, f.table, f.field, f.code))
    write_text(path, csv_text([COLUMNS, *map(_row, ordered)]))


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
