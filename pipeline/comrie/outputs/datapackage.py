"""`datapackage.json`, version 2, made from the schemas of the Parquet files beside it."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from comrie.files.atomic import write_text
from comrie.model.result import SourceResult
from comrie.outputs.parquet import FORMAT, FORMAT_KEY

_TYPES = {
    pa.string(): "string",
    pa.int64(): "integer",
    pa.float64(): "number",
    pa.bool_(): "boolean",
    pa.timestamp("us", "UTC"): "datetime",
}
# frictionless reads Parquet through pandas, and sees a null as that spells it.
_MISSING = ["", "nan", "NaT"]


def write_datapackage(results: Sequence[SourceResult], path: Path) -> None:
    """Describe `cells.parquet` and the tables of `results`, which must be in the folder of `path`."""
    names = ["cells", *(table.name for result in results for table in result.tables)]
    package = {
        "$schema": "https://datapackage.org/profiles/2.0/datapackage.json",
        "name": "comrie-tables",
        "title": "Printed tables, transcribed and checked by comrie",
        FORMAT_KEY: FORMAT,
        "resources": [
            _resource(path.parent, name, slug) for name, slug in zip(names, _slugs(names), strict=True)
        ],
    }
    write_text(path, json.dumps(package, indent=2, ensure_ascii=False) + "\n")


def _slugs(names: Sequence[str]) -> list[str]:
    """Distinct names in the few characters that a resource's name may have."""
    slugs: dict[str, None] = {}
    for name in names:
        slug = re.sub(r"[^a-z0-9._-]+", "-", name.lower())
        while slug in slugs:
            slug += "_"
        slugs[slug] = None
    return list(slugs)


def _resource(folder: Path, name: str, slug: str) -> dict[str, Any]:
    with (folder / f"{name}.parquet").open("rb") as file:
        schema = pq.read_schema(file)
    about = _texts(schema.metadata)
    resource: dict[str, Any] = {
        "name": slug,
        "type": "table",
        "path": f"{name}.parquet",
        "format": "parquet",
        "mediatype": "application/vnd.apache.parquet",
        **{key: about[key] for key in ("title", "description", "source", "source_sha256") if key in about},
        **{key: json.loads(about[key]) for key in ("page", "notes", "footnotes") if key in about},
        "schema": {"fields": [_field(field) for field in schema], "missingValues": _MISSING},
    }
    return resource | ({"sources": [{"title": about["citation"]}]} if "citation" in about else {})


def _field(field: pa.Field) -> dict[str, Any]:
    about = {key: json.loads(text) if key == "path" else text for key, text in _texts(field.metadata).items()}
    return {"name": field.name, "type": _TYPES[field.type], **about}


def _texts(metadata: dict[bytes, bytes] | None) -> dict[str, str]:
    return {key.decode(): value.decode() for key, value in sorted((metadata or {}).items())}
