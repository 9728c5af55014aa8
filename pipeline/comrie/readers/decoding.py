"""Bytes to text."""

from pathlib import Path

from comrie.model.errors import InputError


def read_text(path: Path, encoding: str | None = None) -> str:
    try:
        return Path(path).read_bytes().decode(encoding or "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(path, f"cannot be read: {error}", "Check the path, or pass --encoding.") from error
