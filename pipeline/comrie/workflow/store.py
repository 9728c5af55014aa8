"""What one job hands to the next: JSON and Arrow in a zip, which unlike a pickle cannot run code."""

import json
import zipfile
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

_INDEX, _FRAME = "index.json", "$frame"
# The annotations say how to rebuild each field. A bare dataclass would refuse the config.
_ADAPTER = TypeAdapter(tuple[SourceResult], config=ConfigDict(arbitrary_types_allowed=True))
_ADAPTER.rebuild(_types_namespace={"pd": pd})  # the model imports pandas only for type checkers


def save(result: SourceResult, path: Path) -> None:
    def encode(value: Any) -> Any:
        if not isinstance(value, pd.DataFrame):
            return value.item() if isinstance(value, np.generic) else to_jsonable_python(value)
        table, name = pa.Table.from_pandas(value, nthreads=1), f"{len(archive.filelist)}.arrow"
        # A bare ZipInfo carries no clock time.
        with (
            archive.open(zipfile.ZipInfo(name), "w") as file,
            pa.ipc.new_stream(file, table.schema) as writer,
        ):
            writer.write_table(table)
        return {_FRAME: name, "rows": len(value)}

    with atomic_write(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        index = json.dumps(_ADAPTER.dump_python((result,), warnings=False), default=encode)
        archive.writestr(zipfile.ZipInfo(_INDEX), index)


def restore(path: Path) -> SourceResult:
    def decode(node: dict[str, Any]) -> Any:
        if _FRAME not in node:
            return node
        table = pa.ipc.open_stream(archive.read(node[_FRAME])).read_all()
        # Arrow forgets the length of a frame that has no columns.
        return (
            table.to_pandas(use_threads=False)
            if table.num_columns
            else pd.DataFrame(index=range(node["rows"]))
        )

    try:
        with zipfile.ZipFile(path) as archive:
            return _ADAPTER.validate_python(json.loads(archive.read(_INDEX), object_hook=decode))[0]
    except (zipfile.BadZipFile, KeyError, ValueError) as error:
        cause = "this intermediate file is damaged, or from another version of comrie"
        raise InputError(path, cause, "Delete it and run again.") from error
