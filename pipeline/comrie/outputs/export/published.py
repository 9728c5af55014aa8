"""Reading back what `comrie check` or `comrie run` has published."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

import pandas as pd

from comrie.files.spreadsheet import read_rows, unguard
from comrie.model.errors import InputError
from comrie.outputs.parquet import FORMAT, FORMAT_KEY, read_footer
from comrie.workspace import PROCESSED, REPORTS

_REMEDY = "Name a workspace that `comrie run` has built, or the --out folder of `comrie check`."
_ROW_COLUMNS = ("section", "role", "row", "line")
# A cell's table, field, line and start.
Place = tuple[str, str, int, int]


@dataclass(frozen=True)
class ExportedTable:
    name: str
    path: Path
    # Its rows of `cells.parquet`.
    cells: pd.DataFrame

    @cached_property
    def frame(self) -> pd.DataFrame:
        return _read(self.path)

    @cached_property
    def headings(self) -> dict[str, str]:
        """The heading path of each of the table's own columns: not of statuses, margins and their like."""
        about = self.frame.attrs
        paths = about.get("paths", {})
        certain = {*self.cells["field"], *paths, *about.get("key", ())}
        own: list[str] = []
        for name in self.frame:
            is_added = name.rstrip("_") in _ROW_COLUMNS or (bool(own) and name.startswith(f"{own[-1]}_"))
            if name in certain or f"{name}_status" in self.frame or not is_added:
                own.append(name)
        return {name: " > ".join(paths.get(name, [name])) for name in own}

    @property
    def row_labels(self) -> list[str]:
        """For each row, its printed label, or else its key."""
        about = self.frame.attrs
        parts = [map(as_text, self.frame[name]) for name in about.get("stub") or about.get("key", ())]
        return [", ".join(filter(None, row)) for row in zip(*parts, strict=True)] or [""] * len(self.frame)

    def added(self, name: str) -> pd.Series:
        """A column that comrie adds, such as `role`, whose name gives way to the table's own."""
        while name in self.headings:
            name += "_"
        return self.frame.get(name, pd.Series(None, self.frame.index, dtype=object))


def read_tables(folder: Path, patterns: Collection[str] = ()) -> list[ExportedTable]:
    """The tables whose names match any of the patterns, or all of them."""
    folder = folder / PROCESSED if (folder / PROCESSED).is_dir() else folder
    if not (folder / "cells.parquet").is_file():
        raise InputError(folder, "there are no published tables here", _REMEDY)
    cells = _read(folder / "cells.parquet")
    # An earlier version wrote no margins.
    cells = cells.reindex(columns=cells.columns.union(["margin", "checked_by"], sort=False))
    by_name = dict(iter(cells.groupby("table", sort=False)))
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in by_name):
            remedy = f"The names are like {next(iter(by_name), '')}; the report lists them."
            raise InputError(folder, f"there is no table {pattern!r}", remedy)
    names = [name for name in by_name if any(fnmatchcase(name, each) for each in patterns or ["*"])]
    if outside := [name for name in names if Path(name).is_absolute() or ".." in Path(name).parts]:
        raise InputError(folder / "cells.parquet", f"comrie gives no table the name {outside[0]!r}", _REMEDY)
    return [ExportedTable(name, folder / f"{name}.parquet", by_name[name]) for name in names]


def read_evidence(folder: Path) -> dict[Place, str]:
    """The evidence of each open finding that is about a cell."""
    candidates = [
        folder / "findings.csv",
        *(top / REPORTS / "findings.csv" for top in (folder, folder / "..")),
    ]
    path = next(filter(Path.is_file, candidates), candidates[0])
    evidence: dict[Place, str] = {}
    try:
        for row in _records(path):
            if row["start"] and row["decided"].lower() != "true":
                place = row["table"], row["field"], int(row["line"]), int(row["start"])
                evidence[place] = f"{evidence.get(place, '')} {row['evidence']}".strip()
    except (KeyError, ValueError):
        raise InputError(
            path, "this file has been changed since comrie wrote it", "Build it again."
        ) from None
    return evidence


def as_text(value: object) -> str:
    """A published value in full, with "" for null and no ".0" after a whole number."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return str(value).lower().removesuffix(".0")


def _records(path: Path) -> Iterator[dict[str, str]]:
    (_, header), *rows = read_rows(path)
    return (dict(zip(header, map(unguard, cells), strict=True)) for _, cells in rows)


def _read(path: Path) -> pd.DataFrame:
    if read_footer(path).get(FORMAT_KEY) != str(FORMAT):
        cause = "this file is missing or damaged, or this version of comrie did not write it"
        raise InputError(path, cause, "Build it again.")
    return pd.read_parquet(path)
