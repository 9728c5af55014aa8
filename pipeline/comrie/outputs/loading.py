"""Finding a published table, for `comrie.load`."""

import warnings
from difflib import get_close_matches
from os import PathLike
from pathlib import Path

import pandas as pd

from comrie.files.failures import read_failure
from comrie.model.errors import InputError
from comrie.outputs.parquet import FORMAT, FORMAT_KEY, read_footer
from comrie.workspace import PROCESSED, RAW, bundled, enclosing

_CALLER = 4
_MOST_NAMES_SHOWN = 30


def load_table(name: str, workspace: str | PathLike[str] | None) -> pd.DataFrame:
    return read_table(workspace_with(name, workspace), name)


def workspace_with(name: str, workspace: str | PathLike[str] | None) -> Path:
    """The workspace that has published a table."""
    own = enclosing(Path()) if workspace is None else Path(workspace)
    roots = [root for root in (own, bundled() if workspace is None else None) if root]
    source, _, table = name.partition("/")
    root = next((root for root in roots if table in _tables_of(root, source)), None)
    if root is None:
        raise _unknown(name, roots)
    if own and root != own and (own / RAW / source).is_dir():
        message = f"{name} is not built in this workspace, so it comes from the package; run `comrie run`."
        warnings.warn(message, stacklevel=_CALLER)
    if failure := read_failure(root, source):
        warnings.warn(
            f"{name} is from an earlier build, since the last failed: {failure}", stacklevel=_CALLER
        )
    return root


def _tables_of(root: Path, source: str) -> list[str]:
    return [path.stem for path in (root / PROCESSED / source).glob("*.parquet")] if source.strip(".") else []


def read_table(root: Path, name: str) -> pd.DataFrame:
    path = root / PROCESSED / f"{name}.parquet"
    version = read_footer(path).get(FORMAT_KEY)
    if version is None:
        raise InputError(path, "this file is damaged, or comrie did not write it", "Run `comrie run`.")
    if version != str(FORMAT):
        raise InputError(path, f"this table has format {version}, not {FORMAT}", "Upgrade comrie.")
    return pd.read_parquet(path)


def _unknown(name: str, roots: list[Path]) -> InputError:
    paths = [path for root in roots for path in (root / PROCESSED).glob("*/*.parquet")]
    known = sorted({f"{path.parent.name}/{path.stem}" for path in paths})
    if near := [each for each in known if each.endswith(f"/{name}")] or get_close_matches(
        name, known, 1, 0.8
    ):
        remedy = f"Did you mean {near[0]}?"
    else:
        shown = ", ".join(known[:_MOST_NAMES_SHOWN]) + (" and more" if known[_MOST_NAMES_SHOWN:] else "")
        remedy = "Build it with `comrie run`" + (f", or name one of {shown}." if known else ".")
    return InputError(name, "there is no such published table", remedy)
