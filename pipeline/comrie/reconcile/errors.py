"""A relation that cannot be evaluated as it is written."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from comrie.model.errors import InputError


class RelationError(Exception):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


@contextmanager
def in_recipe(root: Path, source: str, relation: str | None = None) -> Iterator[None]:
    """Report a RelationError against the recipe, at the line that names the relation."""
    try:
        yield
    except RelationError as error:
        path = f"raw/{source}/source.toml"
        if relation is None:
            raise InputError(path, error.cause, error.remedy) from None
        cause = f"relation {relation!r}: {error.cause}"
        raise InputError(path, cause, error.remedy, _line_naming(root / path, relation)) from None


def _line_naming(path: Path, relation: str) -> int | None:
    if not path.is_file():
        return None
    naming = re.compile(rf"""\s*name\s*=\s*["']{re.escape(relation)}["']""")
    lines = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")
    return next((number for number, line in enumerate(lines, 1) if naming.match(line)), None)
