"""Parquet files that describe themselves to each reader in the convention that it understands."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from comrie.files.atomic import atomic_write

FORMAT = 1
FORMAT_KEY = "comrie_format"
_MOST_ROWS_PLAIN = 500
_NOT_PLAIN_IN_YAML = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


class Field(NamedTuple):
    """A published column, and what its metadata says of it."""

    name: str
    values: pa.Array | pa.ChunkedArray
    description: str = ""
    unit: str | None = None
    title: str = ""
    # Its `path` of headings, as JSON, and its `role`.
    place: Mapping[str, str] = MappingProxyType({})
    # comrie adds it to the table's own columns, as it does a status.
    is_added: bool = False

    def about(self) -> dict[str, str]:
        found = {"title": self.title, "description": self.description, "unit": self.unit, **self.place}
        return {key: text for key, text in found.items() if text}


def as_table(fields: Sequence[Field], about: Mapping[str, Any]) -> pa.Table:
    schema = pa.schema(
        [pa.field(field.name, field.values.type, metadata=field.about()) for field in fields],
        metadata=_footer(fields, {FORMAT_KEY: FORMAT, **about}),
    )
    return pa.table([field.values for field in fields], schema=schema)


def as_frame(table: pa.Table) -> pd.DataFrame:
    """What pandas would read from the table's file."""
    frame = table.to_pandas()
    frame.attrs = json.loads(table.schema.metadata[b"PANDAS_ATTRS"])
    return frame


def write_parquet(path: Path, table: pa.Table) -> None:
    # In a small table, statistics and dictionaries take more room than the values. Searching a column of
    # measurements for repeats always costs more than it saves.
    is_large = len(table) > _MOST_ROWS_PLAIN
    repetitive = [field.name for field in table.schema if is_large and not pa.types.is_floating(field.type)]
    # Python's own file gives a full disk its errno, and takes any file name.
    with atomic_write(path) as partial, partial.open("wb") as file:
        pq.write_table(table, file, use_dictionary=repetitive, write_statistics=is_large)


def _footer(fields: Sequence[Field], about: Mapping[str, Any]) -> dict[str, str]:
    units = {field.name: field.unit for field in fields if field.unit}
    paths = {field.name: json.loads(field.place["path"]) for field in fields if "path" in field.place}
    # Those that comrie adds are described once, in the Arrow schema: a book has thousands of them.
    described = [
        {"name": f.name, "description": not f.is_added and f.description, "unit": f.unit} for f in fields
    ]
    astropy_header = {
        "datatype": [{k: v for k, v in each.items() if v} for each in described],
        "meta": dict(about),
    }
    return {
        **{
            key: json.dumps(value) if isinstance(value, list | dict) else str(value)
            for key, value in about.items()
        },
        "units": json.dumps(units),
        "PANDAS_ATTRS": json.dumps({**about, "units": units, "paths": paths}),
        "table_meta_yaml": _as_yaml(astropy_header),
        **{f"table::len::{f.name}": str(_width(f.values)) for f in fields if f.values.type == pa.string()},
    }


def _as_yaml(header: Mapping[str, Any]) -> str:
    """JSON is YAML, and a hundred times quicker to write."""
    text = json.dumps(header, ensure_ascii=False, separators=(",", ":"))
    return _NOT_PLAIN_IN_YAML.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _width(texts: pa.Array | pa.ChunkedArray) -> int:
    """The characters that astropy must allow. It has no null text, and spells one `None`."""
    return int(np.fmax.reduce(np.asarray(pc.binary_length(texts)), initial=len("None")))


def read_footer(path: Path) -> dict[str, str]:
    """The footer's keys if comrie wrote this file, else nothing."""
    try:
        with path.open("rb") as file:
            metadata = pq.read_schema(file).metadata or {}
    except (OSError, pa.ArrowException):
        return {}
    if FORMAT_KEY.encode() not in metadata:
        return {}
    return {key.decode(): value.decode() for key, value in metadata.items()}


def arrow(values: Any, kind: pa.DataType) -> pa.Array | pa.ChunkedArray:
    """A numpy or pandas column as an Arrow type, with null for NaN."""
    array = pa.array(values, from_pandas=True)
    return array if array.type == kind else array.cast(kind)
