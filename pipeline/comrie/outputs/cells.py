"""`cells.parquet`: a row for every printed cell."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pyarrow as pa

from comrie.model.table import Table
from comrie.outputs.parquet import Field, arrow, as_table, write_parquet

_TEXT, _WHOLE, _NUMBER = pa.string(), pa.int64(), pa.float64()
COLUMNS = {
    "source": (_TEXT, "The input file"),
    "table": (_TEXT, "The table that the cell belongs to"),
    "field": (_TEXT, "Its column in that table"),
    "row": (_WHOLE, "The first row of that table that uses it, from 0"),
    "line": (_WHOLE, "Its line in the input, from 1"),
    "start": (_WHOLE, "Its character offset in that line, from 0"),
    "raw": (_TEXT, "Its text as it stands there"),
    "read": (_NUMBER, "What that text says, taken literally"),
    "value": (_NUMBER, "What the table publishes"),
    "text": (_TEXT, "What the table publishes, for a name or a date"),
    "proposal": (_NUMBER, "The best repair"),
    "confidence": (_NUMBER, "The probability that the proposal is what was printed"),
    "status": (_TEXT, "The status of the cell"),
    "margin": (_NUMBER, "The largest error in this cell alone that the checks would let pass"),
    "checked_by": (_TEXT, "The kinds of evidence behind the margin, parted by commas"),
    "estimate": (pa.bool_(), "Whether the value was decided as an estimate"),
    "uncertainty": (_NUMBER, "How far the value may be from the print; null where it is exact"),
    "mark": (_TEXT, "The footnote marks printed with the number, or the sign that stands for it"),
    "plus_minus": (_NUMBER, "The number printed after ±"),
    "page": (_WHOLE, "For a scan, the page, from 1"),
    **{
        edge: (_NUMBER, f"For a scan, the {edge} of its box, in pixels")
        for edge in ("left", "top", "right", "bottom")
    },
}


def write_cells(tables: Iterable[Table], path: Path) -> None:
    write_parquet(path, cell_table(list(tables)))


def cell_table(tables: Sequence[Table]) -> pa.Table:
    fields = [
        Field(name, pa.chunked_array(_chunks(tables, name, kind), kind), description)
        for name, (kind, description) in COLUMNS.items()
    ]
    return as_table(fields, {"title": "Every printed cell"})


def _chunks(tables: Iterable[Table], name: str, kind: pa.DataType) -> list[pa.Array]:
    chunks: list[pa.Array] = []
    for table in tables:
        if name in table.cells:
            values = arrow(table.cells[name].array if kind == _TEXT else table.array(name), kind)
            chunks.extend(getattr(values, "chunks", [values]))
        else:
            constant, count = {"source": table.source, "table": table.name}.get(name), len(table.cells)
            chunks.append(pa.repeat(pa.scalar(constant, kind), count) if constant else pa.nulls(count, kind))
    return chunks
