"""Why a source did not build, kept in the workspace for the next summary and for `comrie.load`."""

from pathlib import Path

from comrie.files.atomic import write_text
from comrie.workspace import STATE, key_of


def _path(root: Path, source: str) -> Path:
    return root / STATE / "failed" / f"{key_of(source)}.txt"


def record_failure(root: Path, source: str, message: str | None) -> None:
    """None withdraws an earlier failure."""
    if message:
        write_text(_path(root, source), message)
    else:
        _path(root, source).unlink(missing_ok=True)


def read_failure(root: Path, source: str) -> str | None:
    path = _path(root, source)
    return path.read_text(encoding="utf-8") if path.is_file() else None
