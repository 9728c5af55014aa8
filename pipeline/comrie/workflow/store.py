"""What one job hands to the next: a zip of JSON and Arrow, which unlike a pickle cannot run code."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import BaseModel

from comrie.files.atomic import atomic_write
from comrie.model.decision import Decision
from comrie.model.document import Scan
from comrie.model.errors import InputError
from comrie.model.finding import Finding, Repair, Severity
from comrie.model.recipe import Citation, TableRecipe
from comrie.model.result import Reconciliation, SourceResult
from comrie.model.table import Table

FORMAT = 1
_INDEX = "index.json"
_MODELS = (TableRecipe, Citation)
_RECORDS = (SourceResult, Reconciliation, Table, Finding, Repair, Severity, Decision, Scan)
# All that a stored file can ask to be made.
_MAKERS: dict[str, Any] = {
    **{model.__name__: model.model_validate_json for model in _MODELS},
    **{record.__name__: record for record in _RECORDS},
    "dict": lambda *items: dict(items),
}


def save(value: object, path: Path) -> None:
    frames: list[pd.DataFrame] = []
    index = json.dumps({"format": FORMAT, "value": _encode(value, frames)})
    with atomic_write(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        # A bare ZipInfo carries no clock time.
        archive.writestr(zipfile.ZipInfo(_INDEX), index)
        for number, frame in enumerate(frames):
            archive.writestr(zipfile.ZipInfo(f"{number}.arrow"), _arrow_bytes(frame))


def restore(path: Path) -> Any:
    try:
        with zipfile.ZipFile(path) as archive:
            index = json.loads(archive.read(_INDEX))
            if index["format"] != FORMAT:
                raise ValueError(index["format"])
            return _decode(index["value"], archive)
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError):
        cause = "this intermediate file is damaged, or from another version of comrie"
        raise InputError(path, cause, "Delete it and run again.") from None


def _encode(value: Any, frames: list[pd.DataFrame]) -> Any:
    """JSON in which a list is a tuple, and an object names a maker and its arguments."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, pd.DataFrame):
        frames.append(value)
        return {"DataFrame": [len(frames) - 1, len(value)]}
    if isinstance(value, Mapping):
        return {"dict": _encode(list(value.items()), frames)}
    if isinstance(value, _MODELS + _RECORDS):
        return {type(value).__name__: _encode(_arguments(value), frames)}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_encode(item, frames) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _arguments(value: Any) -> list[Any]:
    if isinstance(value, BaseModel):
        return [value.model_dump_json()]
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    return [value.value] if isinstance(value, Enum) else list(value)


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(node, list):
        return tuple(_decode(item, archive) for item in node)
    if not isinstance(node, dict):
        return node
    ((maker, arguments),) = node.items()
    if maker == "DataFrame":
        return _frame(archive, *arguments)
    return _MAKERS[maker](*_decode(arguments, archive))


def _arrow_bytes(frame: pd.DataFrame) -> bytes:
    table, sink = pa.Table.from_pandas(frame, nthreads=1), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def _frame(archive: zipfile.ZipFile, number: int, rows: int) -> pd.DataFrame:
    table = pa.ipc.open_stream(archive.read(f"{number}.arrow")).read_all()
    # Arrow forgets the length of a frame that has no columns.
    return table.to_pandas(use_threads=False) if table.num_columns else pd.DataFrame(index=range(rows))
