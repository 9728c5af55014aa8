"""What the review page is given: the list of findings, and for each table the cells to show."""

import base64
from pathlib import Path
from typing import Any

import numpy as np

from comrie.model.arrays import Ints
from comrie.model.finding import Finding
from comrie.model.table import NO_CELL
from comrie.report.account import Account
from comrie.report.overview import Overview
from comrie.report.plain_data import column_data, numbers, plain_values
from comrie.report.series import SeriesFinder
from comrie.report.wording import STATUSES
from comrie.review import ledger
from comrie.review.making import ESTIMATE_BELOW

MOST_CELLS = 30_000
_MOST_CROPS = 500
_COPIED = ("field", "line", "start", "raw", "status", "print_block", "print_row", "print_column")
_EXACT = ("read", "value", "proposal")
_ROUNDED = ("expected", "spread", "resolution", "confidence", "uncertainty")


def queue_data(overview: Overview) -> dict[str, Any]:
    """All that the page needs before a table is opened."""
    accounts = overview.worst_tables
    return {
        "ledger": {"format": ledger.FORMAT, "columns": ["source", *ledger.COLUMNS]},
        "estimateBelow": ESTIMATE_BELOW,
        "inWorkspace": overview.in_workspace,
        "statuses": {status: legend._asdict() for status, legend in STATUSES.items()},
        "tables": [_table_entry(account) for account in accounts],
        "findings": [entry for account in accounts for entry in _queue_entries(account)],
    }


def _table_entry(account: Account) -> dict[str, Any]:
    recorded = [name for name in ledger.COLUMNS if name != "format"]
    return {
        "slug": account.slug,
        "name": account.name,
        "ledgerName": ledger.table_name(account.name),
        "source": account.source,
        "title": account.table.recipe.title,
        "cells": len(account.table.cells),
        "findings": len(account.table.findings),
        "decisions": [{name: getattr(d, name) for name in recorded} for d in account.table.decisions],
    }


def _queue_entries(account: Account) -> list[dict[str, Any]]:
    culprits = [finding.cells[0] for finding in account.findings if finding.cells]
    statuses = iter(account.table.cells["status"].iloc[culprits].tolist())
    return [
        {
            "id": finding.id,
            "slug": account.slug,
            "severity": finding.severity,
            "code": finding.code,
            "status": next(statuses) if finding.cells else "",
            "field": finding.field,
            "line": _whole(finding.line),
            "start": _whole(finding.start),
            "raw": finding.raw,
            "proposal": account.proposal(finding),
            "cell": _whole(finding.cells[0]) if finding.cells else None,
            "decided": bool(finding.decided),
        }
        for finding in account.findings
    ]


def _whole(number: int | None) -> int | None:
    return None if number is None else int(number)


def table_data(account: Account, finder: SeriesFinder, root: Path) -> dict[str, Any]:
    shown = _cells_to_show(account)
    cells = account.table.cells.iloc[shown]
    lines = account.table.transcription.lines
    quoted = {*cells["line"].tolist(), *(int(f.line) for f in account.findings if f.line)}
    key = [name for name in account.table.recipe.key if name in finder.frame]
    rows = cells["row"].to_numpy()
    return {
        "slug": account.slug,
        "columns": {name: column_data(column) for name, column in account.columns.items()},
        "checks": {name: account.checks(column) for name, column in account.columns.items()},
        "cells": {
            "position": shown.tolist(),
            **{name: cells[name].tolist() for name in (*_COPIED, "estimate")},
            **{name: numbers(cells[name], 15) for name in _EXACT},
            **{name: numbers(cells[name], 10) for name in _ROUNDED},
            "text": plain_values(cells["text"]),
        },
        "keys": {name: plain_values(finder.frame[name].iloc[rows]) for name in key},
        "headings": _headings(account, shown),
        "lines": {line: lines[line - 1] for line in sorted(quoted) if 0 < line <= len(lines)},
        "axes": _axes(account, finder, shown),
        "findings": {finding.id: _details(finding) for finding in account.findings},
        "crops": _crops(account, root),
    }


def _cells_to_show(account: Account) -> Ints:
    """Every cell, or in a large table the printed rows nearest to the findings that are shown."""
    cells = account.table.cells
    if len(cells) <= MOST_CELLS:
        return np.arange(len(cells))
    block, row = (cells[name].to_numpy(dtype=np.int64) for name in ("print_block", "print_row"))
    place = block * 2 * (row.max() + 1) + row
    culprits = [finding.cells[0] for finding in account.findings if finding.cells] or [0]
    anchors = np.unique(place[culprits])
    after = np.searchsorted(anchors, place).clip(max=len(anchors) - 1)
    distance = np.minimum(abs(place - anchors[after]), abs(place - anchors[(after - 1).clip(min=0)]))
    distance[culprits] = -1
    return np.flatnonzero(distance < np.partition(distance, MOST_CELLS)[MOST_CELLS])


def _headings(account: Account, shown: Ints) -> list[dict[str, Any]]:
    """Each printed column's field, and what its panel's heading says if it serves one panel only."""
    transcription = account.table.transcription
    cells, labels = account.table.cells.iloc[shown], transcription.labels
    firsts = cells.drop_duplicates(["print_block", "print_column", "field"])
    headings = []
    for cell in firsts[["print_block", "print_column", "field"]].itertuples():
        said = {}
        if len(labels.columns):
            rows = np.flatnonzero(transcription.grid[cell.field].to_numpy() == cell.Index)
            values = {name: set(plain_values(labels[name].iloc[rows])) for name in labels}
            said = {
                name: found.pop() for name, found in values.items() if len(found) == 1 and None not in found
            }
        headings.append(
            {"block": cell.print_block, "column": cell.print_column, "field": cell.field, "labels": said}
        )
    return headings


def _axes(account: Account, finder: SeriesFinder, shown: Ints) -> list[dict[str, Any]]:
    """The shown cells of each series. `run` changes where a series ends, or where cells were cut."""
    index = np.full(len(account.table.cells), NO_CELL)
    index[shown] = np.arange(len(shown))
    axes = []
    for axis in (axis for of_field in finder.axes.values() for axis in of_field):
        points = finder.points(axis)
        kept = np.flatnonzero(index[points.cells] != NO_CELL)
        breaks = (np.diff(kept, prepend=0) > 1) | (np.diff(points.series[kept], prepend=0) != 0)
        placed = {"cells": index[points.cells[kept]].tolist(), "x": numbers(points.x[kept])}
        axes.append(axis._asdict() | placed | {"run": breaks.cumsum().tolist()})
    return axes


def _details(finding: Finding) -> dict[str, Any]:
    return {
        "evidence": finding.evidence,
        "cells": [int(cell) for cell in finding.cells],
        "repairs": [
            {"printed": printed, "value": value, "probability": round(probability, 6), "slip": slip}
            for value, printed, probability, slip in finding.repairs
        ],
    }


def _crops(account: Account, root: Path) -> dict[int, str]:
    if "page" not in account.table.cells:
        return {}
    from comrie.scans import crops  # the imaging libraries are slow to load

    wanted = list(dict.fromkeys(int(cell) for finding in account.findings for cell in finding.cells))
    images = crops(account.table, root / account.source, wanted[:_MOST_CROPS]) if wanted else {}
    return {int(cell): base64.b64encode(png).decode() for cell, png in images.items()}
