"""What the review page is given: the list of findings, and for each table the cells to show."""

import base64
from itertools import chain
from typing import Any

import numpy as np

from comrie.files import decisions
from comrie.model.arrays import Ints
from comrie.model.finding import Finding, Status
from comrie.model.table import NO_CELL
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.plain_data import column_data, numbers, plain_values
from comrie.outputs.report.series import TableSeries
from comrie.outputs.report.summary import TableSummary
from comrie.outputs.report.wording import STATUSES

MOST_CELLS = 30_000
# How many neighbours on each side a cell is plotted with.
_REACH = 5
_MOST_CROPS = 500
_COPIED = ("field", "line", "start", "raw", "status", "print_block", "print_row", "print_column")
_EXACT = ("read", "reading", "value", "proposal")
_ROUNDED = ("expected", "spread", "resolution", "confidence", "uncertainty")


def queue_data(overview: Overview) -> dict[str, Any]:
    """All that the page needs before a table is opened."""
    tables = overview.worst_tables
    return {
        "decisionsFile": {"format": decisions.FORMAT, "columns": ["source", *decisions.COLUMNS]},
        "estimateBelow": decisions.ESTIMATE_BELOW,
        "reach": _REACH,
        "inWorkspace": overview.in_workspace,
        "statuses": {status: legend._asdict() for status, legend in STATUSES.items()},
        "tables": [_table_entry(summary) for summary in tables],
        "findings": [entry for summary in tables for entry in _queue_entries(summary)],
    }


def _table_entry(summary: TableSummary) -> dict[str, Any]:
    recorded = [name for name in decisions.COLUMNS if name != "format"]
    return {
        "slug": summary.slug,
        "name": summary.name,
        "shortName": decisions.table_name(summary.name),
        "source": summary.source,
        "title": summary.table.recipe.title,
        "cells": len(summary.table.cells),
        "findings": len(summary.table.findings),
        "decisions": [{name: getattr(d, name) for name in recorded} for d in summary.table.decisions],
    }


def _queue_entries(summary: TableSummary) -> list[dict[str, Any]]:
    flagged = [finding.cells[0] for finding in summary.findings if finding.cells]
    statuses = iter(summary.table.cells["status"].iloc[flagged].tolist())
    return [
        {
            "id": finding.id,
            "slug": summary.slug,
            "severity": finding.severity,
            "code": finding.code,
            "status": next(statuses) if finding.cells else "",
            "field": finding.field,
            "line": _whole(finding.line),
            "start": _whole(finding.start),
            "raw": finding.raw,
            "proposal": summary.proposal(finding),
            "cell": _whole(finding.cells[0]) if finding.cells else None,
            "decided": bool(finding.decided),
        }
        for finding in summary.findings
    ]


def _whole(number: int | None) -> int | None:
    return None if number is None else int(number)


def table_data(summary: TableSummary, series: TableSeries) -> dict[str, Any]:
    shown = _cells_to_show(summary)
    # Each cell's place among those shown. The extra entry is what NO_CELL looks up.
    index = np.full(len(summary.table.cells) + 1, NO_CELL)
    index[shown] = np.arange(len(shown))
    cells = summary.table.cells.iloc[shown]
    lines = summary.table.lines
    quoted = {*cells["line"].tolist(), *(int(f.line) for f in summary.findings if f.line)}
    frame = summary.table.best_values()
    key = [name for name in summary.table.recipe.key if name in frame]
    rows = cells["row"].to_numpy()
    return {
        "slug": summary.slug,
        "columns": {name: column_data(column) for name, column in summary.columns.items()},
        "checks": {name: summary.checks(column) for name, column in summary.columns.items()},
        "cells": {
            "position": shown.tolist(),
            **{name: cells[name].tolist() for name in (*_COPIED, "estimate")},
            **{name: numbers(cells[name], None) for name in _EXACT},
            **{name: numbers(cells[name]) for name in _ROUNDED},
            "text": plain_values(cells["text"]),
        },
        "keys": {name: plain_values(frame[name].iloc[rows]) for name in key},
        "headings": _headings(summary, index),
        "lines": {line: lines[line - 1] for line in sorted(quoted) if 0 < line <= len(lines)},
        "axes": _axes(summary, series, index),
        "findings": {finding.id: _details(finding) for finding in summary.findings},
        "crops": _crops(summary, shown),
    }


def _cells_to_show(summary: TableSummary) -> Ints:
    """Every cell, or in a large table the printed rows nearest to the findings that are shown."""
    cells = summary.table.cells
    if len(cells) <= MOST_CELLS:
        return np.arange(len(cells))
    block, row = (cells[name].to_numpy(dtype=np.int64) for name in ("print_block", "print_row"))
    place = block * 2 * (row.max() + 1) + row
    flagged = [finding.cells[0] for finding in summary.findings if finding.cells] or [0]
    anchors = np.unique(place[flagged])
    after = np.searchsorted(anchors, place).clip(max=len(anchors) - 1)
    distance = np.minimum(abs(place - anchors[after]), abs(place - anchors[(after - 1).clip(min=0)]))
    distance[flagged] = -1
    return np.flatnonzero(distance < np.partition(distance, MOST_CELLS)[MOST_CELLS])


def _headings(summary: TableSummary, index: Ints) -> list[dict[str, Any]]:
    """Each printed column's field, and the labels that all its cells have: a shared key has none."""
    cells, grid, labels = summary.table.cells, summary.table.grid, summary.table.labels
    blocks, columns = cells["print_block"].to_numpy(), cells["print_column"].to_numpy()
    common: dict[tuple[int, int, str], dict[str, Any]] = {}
    for field in grid:
        used = grid[field].to_numpy()
        rows = np.flatnonzero(index[used] != NO_CELL)
        places = (blocks[used[rows]].tolist(), columns[used[rows]].tolist())
        texts = (plain_values(labels[name].iloc[rows]) for name in labels)
        for block, column, *values in dict.fromkeys(zip(*places, *texts, strict=True)):
            own = {name: value for name, value in zip(labels, values, strict=True) if value is not None}
            earlier = common.get((block, column, field), own)
            common[block, column, field] = {name: own[name] for name in own if earlier.get(name) == own[name]}
    return [
        {"block": block, "column": column, "field": field, "labels": shared}
        for (block, column, field), shared in common.items()
    ]


def _axes(summary: TableSummary, series: TableSeries, index: Ints) -> list[dict[str, Any]]:
    """The shown cells of each series. `run` changes where a series ends, or where cells were cut."""
    flagged = np.zeros(len(index), dtype=bool)
    flagged[[cell for finding in summary.findings for cell in finding.cells[:1]]] = True
    axes = []
    for axis in (axis for of_field in series.axes.values() for axis in of_field):
        points = series.points(axis)
        kept = np.flatnonzero(index[points.cells] != NO_CELL)
        breaks = (np.diff(kept, prepend=0) > 1) | (np.diff(points.series[kept], prepend=0) != 0)
        near = np.flatnonzero(flagged[points.cells[kept]])[:, None] + np.arange(-_REACH, _REACH + 1)
        plotted = np.unique(near.clip(0, len(kept) - 1))
        expected, spread = np.full((2, len(kept)), np.nan)
        expected[plotted], spread[plotted] = series.expected(axis, points.cells[kept[plotted]])
        axes.append(
            axis._asdict()
            | {
                "cells": index[points.cells[kept]].tolist(),
                "x": numbers(points.x[kept]),
                "run": breaks.cumsum().tolist(),
                "expected": numbers(expected),
                "spread": numbers(spread, 3),
            }
        )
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


def _crops(summary: TableSummary, shown: Ints) -> dict[int, str]:
    """From a scan: the findings' own cells, then the others that they mark, then those normalized."""
    if "page" not in summary.table.cells:
        return {}
    from comrie.readers.crops import pictures  # the imaging libraries are slow to load

    marked = [finding.cells for finding in summary.findings]
    normalized = shown[summary.table.cells["status"].iloc[shown] == Status.NORMALIZED.value]
    wanted = list(dict.fromkeys(map(int, chain(*(cells[:1] for cells in marked), *marked, normalized))))
    images = pictures(summary.table, wanted[:_MOST_CROPS]) if wanted else {}
    return {int(cell): base64.b64encode(png).decode() for cell, png in images.items()}
