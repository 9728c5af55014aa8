"""Why a file does not have the checksum that its recipe gives."""

import codecs
import hashlib
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from comrie.limits import TEXT_BYTES
from comrie.model.finding import Finding, Severity
from comrie.model.table import Table

_LINE_END = re.compile(rb"\r\n|\r|\n")


def mismatch(table: Table, path: Path, expected: str | None) -> Finding:
    variants = _resaved(path.read_bytes()) if path.stat().st_size <= TEXT_BYTES.most else ()
    cause = next((cause for cause, data in variants if hashlib.sha256(data).hexdigest() == expected), None)
    if cause:
        consequence = f"It differs only in {cause}, as when git or an editor saves it; no value is affected."
    else:
        consequence = (
            "It has changed since the recipe was written: restore it, or update sha256 in the recipe."
        )
    evidence = f"The file's SHA-256 is {table.recipe.sha256}, and the recipe gives {expected}. {consequence}"
    return Finding(Severity.WARNING, "checksum-mismatch", table.name, table.source, evidence)


def _resaved(data: bytes) -> Iterator[tuple[str, bytes]]:
    """What the file may have been before it was saved again, and how that differs."""
    marked = (
        data.removeprefix(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else codecs.BOM_UTF8 + data
    )
    for (mark, text), ending in product(
        (("", data), ("its byte-order mark", marked)), (None, b"\n", b"\r\n", b"\r")
    ):
        endings = "its line endings" if ending else ""
        yield " and ".join(filter(None, (mark, endings))), _LINE_END.sub(ending, text) if ending else text
