"""A Parquet file a table: each value with its status beside it."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa

from comrie.model.column import Column
from comrie.model.layout import Role
from comrie.model.recipe import Citation
from comrie.model.result import SourceResult
from comrie.model.table import Table
from comrie.outputs.parquet import Field, arrow, as_table, write_parquet
from comrie.outputs.provenance import Provenance, margins, trace

_LARGEST_EXACT_INTEGER = 2**53
# Columns of cells that a table's column has beside it only where some row has a value.
_RARE = {
    "mark": "The marks printed with {}",
    "plus_minus": "The number printed after the ± of {}",
    "uncertainty": "How far {} may be from the print; null where it is exact",
}
_FINITE = pandera.SeriesSchema(float, pandera.Check(np.isfinite, name="finite"), nullable=True)


def write_tables(result: SourceResult, folder: Path) -> list[Path]:
    """Write each table to `folder/<its name>.parquet`, and return the paths."""
    # A table that fails its schema must stop the source before any of its files changes.
    ready = {folder / f"{table.name}.parquet": clean_table(table, result.citation) for table in result.tables}
    for path, table in ready.items():
        write_parquet(path, table)
    return list(ready)


def clean_table(table: Table, citation: Citation | None) -> pa.Table:
    return as_table(_fields(table), _about(table, citation))


def _about(table: Table, citation: Citation | None) -> dict[str, Any]:
    about = {
        "table": table.name,
        "title": table.recipe.title,
        "description": table.recipe.description,
        "page": table.recipe.page,
        "notes": list(table.recipe.notes),
        "footnotes": table.recipe.footnotes,
        "key": list(table.recipe.key),
        "stub": list(table.recipe.layout.stub),
        "citation": str(citation or ""),
        "source": table.source,
        "source_sha256": table.recipe.sha256,
    }
    return {key: text for key, text in about.items() if text}


def _fields(table: Table) -> list[Field]:
    values = table.columns(table.array("value"), table.cells["text"].array)
    numbers = [own for own in values.values() if own.dtype == float]
    # Ranges and keys are findings, not failures: a curator may confirm a value that breaks them.
    _FINITE.validate(pd.Series(np.ravel(numbers)), inplace=True)
    provenance, margin = trace(table, values), margins(table, values)
    rare = {name: table.array(name) for name in _RARE if not table.cells[name].array.isna().all()}
    taken = set(values)

    def unique(added: Field) -> Field:
        """The table's own columns keep their names, so an added one gives way: `line_`."""
        name = added.name
        while name in taken:
            name += "_"
        taken.add(name)
        return added._replace(name=name, is_added=True)

    fields = []
    for column in table.recipe.columns:
        own = values[column.name]
        typed = arrow(own, _type(column, own))
        fields.append(
            Field(column.name, typed, column.description, column.unit, column.label, _place_of(column))
        )
        if column.name in provenance:
            fields.extend(map(unique, _companions(table, column, provenance[column.name], rare)))
        if (name := column.name) in margin:
            description = "The largest error that the checks would let pass"
            fields.append(
                unique(Field(f"{name}_margin", arrow(margin[name], pa.float64()), description, column.unit))
            )
    return [*fields, *map(unique, _places(table))]


def _place_of(column: Column) -> dict[str, str]:
    path = column.path or ([column.label] if column.label else [])
    found = {"path": json.dumps(path, ensure_ascii=False)} if path else {}
    return found | ({"role": column.role} if column.role != "data" else {})


def _type(column: Column, values: Any) -> pa.DataType:
    if column.timestamp:
        return pa.timestamp("us", "UTC")
    if column.is_text:
        return pa.string()
    is_count = column.traits.is_plain and column.decimals == 0 and column.unit is None
    # A decision may give a count a fraction, which is never rounded away.
    if is_count and not ((values % 1 > 0) | (abs(values) > _LARGEST_EXACT_INTEGER)).any():
        return pa.int64()
    return pa.float64()


def _companions(
    table: Table, column: Column, provenance: Provenance, rare: Mapping[str, Any]
) -> Iterator[Field]:
    name = column.name
    yield Field(f"{name}_status", provenance.statuses(), f"The status of {name}")
    if provenance.estimate.any():
        yield Field(f"{name}_estimate", pa.array(provenance.estimate), f"Whether {name} is an estimate")
    if name not in table.ids:
        return
    if column.brackets:
        bracketed = table.by_row(name, table.cells["bracketed"].to_numpy(bool), False)
        yield Field(f"{name}_bracketed", pa.array(bracketed), f"Whether {name} is printed in parentheses")
    for kind, cells in rare.items():
        if pd.notna(own := table.by_row(name, cells)).any():
            type_, unit = (pa.float64(), column.unit) if own.dtype.kind == "f" else (pa.string(), None)
            yield Field(f"{name}_{kind}", arrow(own, type_), _RARE[kind].format(name), unit)


def _places(table: Table) -> Iterator[Field]:
    if (sections := table.rows["section"].to_numpy()).any():
        description = "The headings or the year that the row stands under, from the outermost"
        yield Field("section", arrow(np.where(sections == "", None, sections), pa.string()), description)
    description = f"One of {', '.join(get_args(Role))}; add up only the rows of data"
    yield Field("role", arrow(table.roles, pa.string()), description)
    yield Field("row", pa.array(np.arange(len(table.grid))), "The row, from 0, as cells.parquet gives it")
    cell_lines = table.array("line").astype(float)
    lines = np.full(len(table.grid), np.nan)
    # Keys come last, since rows on different lines may share one.
    for name in sorted(table.ids, key=lambda name: name in table.recipe.key):
        lines = np.where(np.isnan(lines), table.by_row(name, cell_lines), lines)
    yield Field("line", arrow(lines, pa.int64()), "The row's line in the input, from 1")
