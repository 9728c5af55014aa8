"""What one job hands to the next: JSON and Arrow in a zip, which unlike a pickle cannot run code."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import ConfigDict, TypeAdapter
from pydantic_core import to_jsonable_python

from comrie.files.atomic import atomic_write
from comrie.model.errors import InputError
from comrie.model.result import SourceResult
from comrie.model.texts import text_column

_INDEX, _FRAME = "index.json", "$frame"
# The annotations say how to rebuild each field.
_ADAPTER = TypeAdapter(tuple[SourceResult, list[int]], config=ConfigDict(arbitrary_types_allowed=True))
_ADAPTER.rebuild(_types_namespace={"pd": pd})  # the model imports pandas only for type checkers


def save(result: SourceResult, path: Path) -> None:
    def encode(value: Any) -> Any:
        if not isinstance(value, pd.DataFrame):
            return value.item() if isinstance(value, np.generic) else to_jsonable_python(value)
        columns = {name: pa.array(column, from_pandas=True) for name, column in value.items()}
        table, name = pa.table(columns), f"{len(archive.filelist)}.arrow"
        # A bare ZipInfo carries no clock time.
        with (
            archive.open(zipfile.ZipInfo(name), "w") as file,
            pa.ipc.new_stream(file, table.schema) as writer,
        ):
            writer.write_table(table)
        return {_FRAME: name, "rows": len(value)}

    # The tables of a book share its text, which is stored with the first of them.
    first: dict[int, int] = {}
    holders = [first.setdefault(id(table.lines), at) for at, table in enumerate(result.tables)]
    bare = tuple(t if holders[at] == at else replace(t, lines=()) for at, t in enumerate(result.tables))
    with atomic_write(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        index = json.dumps(
            _ADAPTER.dump_python((replace(result, tables=bare), holders), warnings=False), default=encode
        )
        archive.writestr(zipfile.ZipInfo(_INDEX), index)


def _as_column(array: pa.ChunkedArray) -> Any:
    """Arrow's own conversion of a whole frame takes milliseconds, and a source has hundreds of small ones."""
    is_text = array.type in (pa.string(), pa.large_string())
    return text_column(array.combine_chunks()) if is_text else array.to_numpy()


def restore(path: Path) -> SourceResult:
    def decode(node: dict[str, Any]) -> Any:
        if _FRAME not in node:
            return node
        table = pa.ipc.open_stream(archive.read(node[_FRAME])).read_all()
        columns = {name: _as_column(table[name]) for name in table.column_names}
        # Arrow forgets the length of a frame that has no columns.
        return pd.DataFrame(columns, pd.RangeIndex(node["rows"]))

    try:
        with zipfile.ZipFile(path) as archive:
            result, holders = _ADAPTER.validate_python(json.loads(archive.read(_INDEX), object_hook=decode))
    except (zipfile.BadZipFile, KeyError, ValueError) as error:
        cause = "this intermediate file is damaged, or from another version of comrie"
        raise InputError(path, cause, "Delete it and run again.") from error
    shared = (replace(t, lines=result.tables[at].lines) for t, at in zip(result.tables, holders, strict=True))
    return replace(result, tables=tuple(shared))
