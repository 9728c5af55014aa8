"""What the pages are given of one table: its cells as printed, its findings and its charts."""

import base64
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from comrie.model.arrays import Ints
from comrie.model.finding import Finding
from comrie.model.table import NO_CELL, Table
from comrie.notations.affixes import note_keys
from comrie.outputs.report.charts import table_charts
from comrie.outputs.report.plain_data import column_data, numbers
from comrie.outputs.report.series import TableSeries
from comrie.outputs.report.summary import TableSummary

MOST_CELLS = 30_000
# The characters of a line that are quoted before its first cell and after its last.
_LINE_CONTEXT = 121
_COPIED = (
    *(
        "field",
        "line",
        "start",
        "raw",
        "status",
        "text",
        "mark",
        "estimate",
        "checked_by",
        "value",
        "proposal",
    ),
    *("print_block", "print_row", "print_column"),
)
# Each is sent only where it differs from the other column, as it seldom does.
_SAME_AS = {"shown": "raw", "reading": "value", "read": "value"}
_ROUNDED = {"expected": 10, "spread": 3, "resolution": 6, "confidence": 6, "uncertainty": 3, "margin": 3}
_BOX = ("page", "turn", "left", "top", "right", "bottom")


def table_data(summary: TableSummary) -> dict[str, Any]:
    table, series, shown = summary.table, TableSeries(summary.table), _cells_to_show(summary)
    # Each cell's place among those shown. The extra entry is what NO_CELL looks up.
    index = np.full(len(table.cells) + 1, NO_CELL)
    index[shown] = np.arange(len(shown))
    sent = table if len(shown) == len(table.cells) else replace(table, cells=table.cells.take(shown))
    rows, row_of_cell = np.unique(sent.array("row"), return_inverse=True)
    copied = (*_COPIED, *_BOX) if table.scan else _COPIED
    return {
        "slug": summary.slug,
        "about": _about(summary),
        "columns": {
            name: column_data(column) | {"checks": summary.checks(column)}
            for name, column in summary.columns.items()
        },
        # The ids of the cells that are sent, if not all are.
        "positions": shown if len(shown) < len(table.cells) else None,
        "cells": {
            "row": row_of_cell,
            "trust": summary.trust_levels[shown],
            **{name: sent.array(name) for name in copied},
            **{name: numbers(sent.array(name), digits) for name, digits in _ROUNDED.items()},
        },
        "sameAs": [_differences(sent, name, other) for name, other in _SAME_AS.items()],
        "rows": {name: values.to_numpy()[rows] for name, values in table.rows.items()},
        "keys": _keys(summary, series, rows),
        "panelLabels": _panel_labels(summary, index),
        "lines": _lines(summary, sent),
        "axes": _axes(series, index),
        "charts": table_charts(summary, series),
        "findings": {finding.id: _details(finding) for finding in summary.findings},
        "pictures": _pictures(summary, shown),
    }


def _about(summary: TableSummary) -> dict[str, Any]:
    recipe, citation = summary.table.recipe, summary.citation
    return {
        "description": recipe.description,
        "notes": recipe.notes,
        "footnotes": recipe.footnotes,
        "noteKeys": {
            mark: note_keys(mark) for mark in dict.fromkeys(summary.cells("mark")) if isinstance(mark, str)
        },
        "citation": f"{citation} {citation.note}" if citation else "",
        "rows": len(summary.table.grid),
        "counts": summary.counts,
        "errata": [
            {"cell": each.cell, "heading": each.heading, "published": each.published}
            | {
                name: getattr(each.decision, name)
                for name in ("line", "raw", "cause", "estimate", "reason", "by")
            }
            for each in summary.errata
        ],
        "setAside": summary.set_aside,
        "setAsideCut": summary.set_aside_cut,
    }


def _differences(sent: Table, name: str, other: str) -> dict[str, Any]:
    own, usual = sent.array(name), sent.array(other)
    at = np.flatnonzero((own != usual) & ((own == own) | (usual == usual)))
    return {"name": name, "other": other, "at": at, "values": own[at]}


def _keys(summary: TableSummary, series: TableSeries, rows: Ints) -> dict[str, Any]:
    """The values that tell a row with no label from the others."""
    if summary.table.recipe.layout.stub:
        return {}
    key = summary.table.recipe.key
    return {name: series.values.frame[name].to_numpy()[rows] for name in key if name in series.values.frame}


def _lines(summary: TableSummary, sent: Table) -> dict[int, tuple[int, str]]:
    """For each line, the offset of the part that is quoted, and that part.

    One line of HTML or JSON may hold a whole book.
    """
    placed = [finding for finding in summary.findings if finding.line]
    numbers = [*sent.array("line").tolist(), *(finding.line for finding in placed)]
    starts = [*sent.array("start").tolist(), *(finding.start or 0 for finding in placed)]
    texts = [*sent.array("raw").tolist(), *(finding.raw for finding in placed)]
    line_of, distinct = pd.factorize(np.array(numbers, np.int64))
    firsts, lasts = np.full(len(distinct), max(starts, default=0)), np.zeros(len(distinct), np.int64)
    np.minimum.at(firsts, line_of, starts)
    np.maximum.at(lasts, line_of, np.add(starts, list(map(len, texts))))
    lines, quoted = summary.table.lines, {}
    for line, first, last in zip(distinct.tolist(), firsts.tolist(), lasts.tolist(), strict=True):
        if 0 < line <= len(lines):
            text, first, last = lines[line - 1], max(0, first - _LINE_CONTEXT), last + _LINE_CONTEXT
            quoted[line] = first, text[first:last]
    return quoted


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


def _panel_labels(summary: TableSummary, index: Ints) -> list[dict[str, Any]]:
    """For each printed column, the labels that all its cells have: a shared key has none."""
    cells, grid, labels = summary.table.cells, summary.table.grid, summary.table.labels
    if labels.columns.empty:
        return []
    blocks, columns = cells["print_block"].to_numpy(), cells["print_column"].to_numpy()
    common: dict[tuple[int, int, str], dict[str, Any]] = {}
    for field in grid:
        used = grid[field].to_numpy()
        rows = np.flatnonzero(index[used] != NO_CELL)
        places = (blocks[used[rows]].tolist(), columns[used[rows]].tolist())
        texts = (labels[name].iloc[rows].tolist() for name in labels)
        for block, column, *values in dict.fromkeys(zip(*places, *texts, strict=True)):
            own = {name: value for name, value in zip(labels, values, strict=True) if pd.notna(value)}
            earlier = common.get((block, column, field), own)
            common[block, column, field] = {name: own[name] for name in own if earlier.get(name) == own[name]}
    return [
        {"block": block, "column": column, "field": field, "labels": shared}
        for (block, column, field), shared in common.items()
    ]


def _axes(series: TableSeries, index: Ints) -> list[dict[str, Any]]:
    """The shown cells of each series. `run` changes where a series ends, or where cells were cut."""
    axes = []
    for axis in (axis for of_field in series.axes.values() for axis in of_field):
        points = series.points(axis)
        kept = np.flatnonzero(index[points.cells] != NO_CELL)
        breaks = (np.diff(kept, prepend=0) > 1) | (np.diff(points.series[kept], prepend=0) != 0)
        axes.append(
            axis._asdict()
            | {
                "cells": index[points.cells[kept]],
                "x": numbers(points.x[kept]),
                "run": breaks.cumsum(),
            }
        )
    return axes


def _details(finding: Finding) -> dict[str, Any]:
    return {
        "evidence": finding.evidence,
        "cells": finding.cells,
        "sums": [each._asdict() for each in finding.sums],
        "repairs": [
            {"printed": printed, "value": value, "probability": round(probability, 6), "slip": slip}
            for value, printed, probability, slip in finding.repairs
        ],
    }


def _pictures(summary: TableSummary, shown: Ints) -> list[dict[str, Any]]:
    """The table's part of each page of a scan, from which the browser cuts any cell."""
    if summary.table.scan is None:
        return []
    from comrie.readers.crops import pictures  # the imaging libraries are slow to load

    return [
        {"page": page, "box": box, "jpeg": base64.b64encode(jpeg).decode()}
        for page, (box, jpeg) in pictures(summary.table, shown.tolist()).items()
    ]
