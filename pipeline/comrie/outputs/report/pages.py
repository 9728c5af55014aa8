"""The folder of pages beside `index.html`, where comrie replaces and removes only its own files."""

import base64
import zlib
from pathlib import Path
from typing import Any

from comrie.files.atomic import atomic_write
from comrie.model.errors import InputError
from comrie.outputs.report.plain_data import as_json

FOLDER = "pages"
_SIGNATURE = "Written by comrie, which replaces this file at each build."
_SIGNED_WITHIN = 200
_COMPRESSION_LEVEL = 6


class Pages:
    def __init__(self, out: Path) -> None:
        self._folder = out / FOLDER
        self._written: set[str] = set()

    def write(self, name: str, text: str) -> None:
        path = self._folder / name
        self._written.add(name)
        content = signed(name, text)
        if path.exists():
            if not _is_ours(path):
                raise InputError(path, "comrie did not write this file", "Move it, or choose another folder.")
            if path.read_bytes() == content:
                return
        self._folder.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as partial:
            partial.write_bytes(content)

    def write_data(self, name: str, data: Any) -> None:
        """As a script, because a page opened from a file may load scripts but may not fetch."""
        self.write(name, f"comrie.receive({as_json(data).decode()});\n")

    def write_packed(self, name: str, data: Any) -> None:
        """The same, deflated: a table's cells repeat themselves, and shrink to a tenth."""
        packed = zlib.compress(as_json(data), _COMPRESSION_LEVEL)
        self.write(name, f'comrie.receivePacked("{base64.b64encode(packed).decode()}");\n')

    def remove_stale(self) -> None:
        for path in self._folder.iterdir():
            if path.name not in self._written and _is_ours(path):
                path.unlink()


def signed(name: str, text: str) -> bytes:
    opening = (
        f"<!doctype html>\n<!-- {_SIGNATURE} -->\n" if name.endswith(".html") else f"/* {_SIGNATURE} */\n"
    )
    return (opening + text).encode(errors="replace")


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _SIGNATURE.encode() in file.read(_SIGNED_WITHIN)
