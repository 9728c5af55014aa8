"""What the pages are given before a table is opened: the tables, and the findings in the order of review."""

from typing import Any

from comrie.files import decisions
from comrie.model.finding import Finding
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.summary import TableSummary
from comrie.outputs.report.trust import LEVELS
from comrie.outputs.report.wording import STATUSES


def queue_data(overview: Overview) -> dict[str, Any]:
    return {
        "decisionsFile": {"format": decisions.FORMAT, "columns": ["source", *decisions.COLUMNS]},
        "estimateBelow": decisions.ESTIMATE_BELOW,
        "inWorkspace": overview.in_workspace,
        "statuses": {status: legend._asdict() for status, legend in STATUSES.items()},
        "levels": {level: legend._asdict() for level, legend in LEVELS.items()},
        "tables": [_table_entry(summary, overview.labels[summary]) for summary in overview.worst_tables],
        "findings": [_finding_entry(summary, finding) for summary, finding in overview.queue],
    }


def _table_entry(summary: TableSummary, label: str) -> dict[str, Any]:
    recorded = [name for name in decisions.COLUMNS if name != "format"]
    return {
        "slug": summary.slug,
        "name": summary.name,
        "label": label,
        "shortName": decisions.table_name(summary.name),
        "source": summary.source,
        "cells": len(summary.table.cells),
        "findings": len(summary.table.findings),
        "trust": summary.trust,
        "decisions": [{name: getattr(d, name) for name in recorded} for d in summary.table.decisions],
    }


def _finding_entry(summary: TableSummary, finding: Finding) -> dict[str, Any]:
    return {
        "id": finding.id,
        "slug": summary.slug,
        "severity": finding.severity,
        "code": finding.code,
        "status": summary.cells("status")[finding.cells[0]] if finding.cells else "",
        "field": finding.field,
        "line": finding.line,
        "start": finding.start,
        "raw": finding.raw,
        "proposal": summary.proposal(finding),
        "cell": finding.cells[0] if finding.cells else None,
        "decided": finding.decided,
    }
