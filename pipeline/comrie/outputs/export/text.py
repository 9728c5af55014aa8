"""CSV: a file for each clean table, or one in long form with a row for each cell."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

import pandas as pd

from comrie.files.atomic import atomic_write
from comrie.files.spreadsheet import csv_text, guard
from comrie.outputs.export.published import ExportedTable, as_text

LONG_COLUMNS = (
    *(
        "table",
        "caption",
        "page",
        "row",
        "role",
        "section",
        "row_label",
        "heading",
        "field",
        "value",
        "text",
        "unit",
    ),
    *("status", "margin", "checked_by", "proposal", "source", "line", "start", "raw"),
)


def write_wide(table: ExportedTable, path: Path) -> None:
    _write(path, list(table.frame), [table.frame])


def write_long(tables: Sequence[ExportedTable], path: Path) -> None:
    _write(path, LONG_COLUMNS, map(_long_form, tables))


def _long_form(table: ExportedTable) -> pd.DataFrame:
    cells, frame = table.cells, table.frame
    of_rows = pd.DataFrame({"row_label": table.row_labels})
    for name in ("role", "section"):
        of_rows[name] = table.added(name)
    return cells.join(of_rows, on="row").assign(
        caption=frame.attrs.get("title", ""),
        page=frame.attrs.get("page", cells["page"]),
        heading=cells["field"].map(table.headings),
        unit=cells["field"].map(frame.attrs["units"]),
    )


def _write(path: Path, columns: Sequence[str], frames: Iterable[pd.DataFrame]) -> None:
    def rows(frame: pd.DataFrame) -> Iterator[Sequence[str]]:
        return zip(*(map(_cell, frame[name].tolist()) for name in columns), strict=True)

    with atomic_write(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        file.writelines(map(csv_text, chain([[columns]], map(rows, frames))))


def _cell(value: object) -> str:
    return guard(value) if isinstance(value, str) else as_text(value)
