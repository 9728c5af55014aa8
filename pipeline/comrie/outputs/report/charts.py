"""The data for a table's curves and residual maps, and for the plot of a relation."""

from typing import Any

import numpy as np

from comrie.model.arrays import Floats, Ints
from comrie.model.checks import Axis
from comrie.model.finding import Status
from comrie.outputs.report.plain_data import column_data, numbers
from comrie.outputs.report.relations import RelationSummary, number
from comrie.outputs.report.series import TableSeries
from comrie.outputs.report.summary import TableSummary

MOST_CHARTS = 24
_MOST_LINES = 24
_POINTS_IN_A_LINE = 300
_MOST_MARKS = 100
_MOST_PAIRS = 1000
_MAP_SHAPE = (150, 40)
_MARKED = (Status.DOUBTFUL, Status.SUSPECT, Status.LOST, Status.CORRECTED)

Chart = dict[str, Any]


def table_charts(summary: TableSummary, series: TableSeries) -> dict[str, Any]:
    """A curve for each series that a check follows, and a map where one is smooth along two axes."""
    fields = [field for field in series.axes if field not in summary.table.recipe.key] or list(series.axes)
    marked = summary.table.cells["status"].array.isin(_MARKED) if fields else np.empty(0)
    curves, maps = [], []
    for field in fields[:MOST_CHARTS]:
        axes = series.axes[field]
        curves.append(_curve(summary, series, axes[0], marked))
        if len(smooth := [axis for axis in axes if axis.predicts and axis.along]) > 1:
            maps.append(_residual_map(summary, series, smooth[0], str(smooth[1].along)))
    return {"curves": curves, "maps": list(filter(None, maps)), "cut": max(0, len(fields) - MOST_CHARTS)}


def _evenly(size: int, most: int) -> Ints:
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.int64)


def _curve(summary: TableSummary, series: TableSeries, axis: Axis, marked: np.ndarray) -> Chart:
    cells, points = summary.table.cells, series.points(axis)
    y = series.values.column(axis.field)[points.rows]
    bounds = np.append(np.flatnonzero(np.diff(points.series, prepend=-1)), len(y))
    lines = []
    for index in _evenly(len(bounds) - 1, _MOST_LINES):
        taken = bounds[index] + _evenly(bounds[index + 1] - bounds[index], _POINTS_IN_A_LINE)
        label = ", ".join(number(series.values.frame[name].iat[points.rows[taken[0]]]) for name in axis.by)
        lines.append({"label": label, "x": numbers(points.x[taken]), "y": numbers(y[taken])})
    flagged = np.flatnonzero(marked[points.cells])
    shown = flagged[np.argsort(-abs(summary.residuals(points.cells[flagged])), kind="stable")[:_MOST_MARKS]]
    at = points.cells[shown]
    status = cells["status"].iloc[at].tolist()
    as_read = np.where(
        np.equal(status, Status.SUSPECT.value) if status else [], cells["reading"].iloc[at], y[shown]
    )
    return {
        "y": column_data(summary.columns[axis.field]),
        "x": column_data(summary.columns[axis.along]) if axis.along else None,
        "by": ", ".join(map(summary.heading, axis.by)),
        "lines": lines,
        "marks": {
            "x": numbers(points.x[shown]),
            "y": numbers(as_read),
            "cell": at.tolist(),
            "status": status,
        },
        "thinned": sum(len(line["x"]) for line in lines) < len(y) or len(shown) < len(flagged),
    }


def _bins(values: Floats, most: int) -> tuple[Ints, Floats]:
    """Each value's bin by rank, and the value at which each bin starts."""
    distinct, ranks = np.unique(values, return_inverse=True)
    size = -(-len(distinct) // most)
    return ranks // size, distinct[::size]


def _residual_map(summary: TableSummary, series: TableSeries, axis: Axis, across: str) -> Chart | None:
    """Where a table is too large for a tile a cell, each tile shows the worst of its cells."""
    points = series.points(axis)
    y, z = series.values.column(across)[points.rows], summary.residuals(points.cells)
    known = np.flatnonzero(np.isfinite(y) & np.isfinite(z))
    if not len(known):
        return None
    known = known[np.argsort(-abs(z[known]), kind="stable")]
    (columns, xs), (rows, ys) = _bins(points.x[known], _MAP_SHAPE[0]), _bins(y[known], _MAP_SHAPE[1])
    worst = np.unique(rows * len(xs) + columns, return_index=True)[1]
    cells = points.cells[known[worst]]
    return {
        "field": column_data(summary.columns[axis.field]),
        "x": column_data(summary.columns[str(axis.along)]),
        "y": column_data(summary.columns[across]),
        "xs": numbers(xs),
        "ys": numbers(ys),
        "tiles": {
            "column": columns[worst].tolist(),
            "row": rows[worst].tolist(),
            "residual": numbers(z[known[worst]], 3),
            "cell": cells.tolist(),
            "status": summary.table.cells["status"].iloc[cells].tolist(),
        },
        "thinned": len(worst) < len(known),
    }


def relation_chart(summary: RelationSummary) -> Chart | None:
    relation, pairs = summary.relation, summary.relation.pairs
    known = summary.worst_first[np.isfinite(summary.sizes[summary.worst_first])]
    if not len(known):
        return None
    shown = np.sort(known[:_MOST_PAIRS])
    x = pairs["x"].to_numpy(dtype=float)
    placed = bool(np.isfinite(x[shown]).all())
    return {
        "x": numbers(x[shown] if placed else shown + 1),
        "xLabel": (relation.x_label if placed else "") or "pair",
        "difference": numbers(pairs["difference"].iloc[shown], 6),
        "outcome": pairs["outcome"].iloc[shown].tolist(),
        "label": pairs["label"].iloc[shown].tolist(),
        "unit": relation.unit,
        "tolerance": numbers([relation.tolerance])[0],
        "cut": len(known) - len(shown),
    }
