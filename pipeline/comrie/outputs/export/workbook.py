"""A workbook: a sheet for each table, with its flagged cells coloured and their evidence as comments."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from comrie.files.atomic import atomic_write
from comrie.files.spreadsheet import guard
from comrie.model.errors import InputError
from comrie.model.finding import Status
from comrie.outputs.export.published import ExportedTable, Place, as_text
from comrie.outputs.report.wording import STATUSES

_CONTENTS = "Contents"
# Excel's limits.
_LONGEST_NAME, _MOST_ROWS = 31, 1_048_576
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_COLOURS = {
    Status.SUSPECT: "F8B9B4",
    Status.LOST: "DCC8F2",
    Status.DOUBTFUL: "FFE39A",
    Status.NORMALIZED: "D3E5F8",
    Status.CORRECTED: "C6E9D0",
    Status.CONFIRMED: "C6E9D0",
}
_OPEN = (Status.SUSPECT, Status.LOST, Status.DOUBTFUL)
_FILLS = {status.value: PatternFill("solid", fgColor=colour) for status, colour in _COLOURS.items()}
_BOLD, _LINK = Font(bold=True), Font(color="1D5A96", underline="single")
_WRAPPED = Alignment(wrap_text=True, vertical="bottom")
# In characters, and for a comment in pixels.
_TEXT_WIDTH, _NUMBER_WIDTH = 36, 16
_COMMENT_SIZE = {"width": 380, "height": 160}


def write_workbook(tables: Sequence[ExportedTable], evidence: Mapping[Place, str], path: Path) -> None:
    if too_long := [table for table in tables if len(table.frame) + 3 > _MOST_ROWS]:
        raise InputError(too_long[0].path, "this table has more rows than a sheet", "Export it as CSV.")
    # All that can be refused is read before the first sheet is opened.
    headings = [_headings(table) for table in tables]
    book = Workbook(write_only=True)
    contents = book.create_sheet(_CONTENTS)
    sheets = [book.create_sheet(_sheet_name(table.name, book.sheetnames)) for table in tables]
    _write_contents(contents, tables, [sheet.title for sheet in sheets])
    for sheet, table, own in zip(sheets, tables, headings, strict=True):
        _write_table(sheet, table, own, evidence)
        sheet.close()
    with atomic_write(path) as partial:
        book.save(partial)


def _sheet_name(name: str, taken: Sequence[str]) -> str:
    """The end of a long name is what tells it from the others."""
    name, used = re.sub(r"[^\w.-]", " ", name), {each.lower() for each in (*taken, "History")}
    numbered = (f"{name} {number}" if number > 1 else name for number in range(1, len(used) + 2))
    return next(each for each in (each[-_LONGEST_NAME:] for each in numbered) if each.lower() not in used)


def _headings(table: ExportedTable) -> dict[str, str]:
    units = table.frame.attrs["units"]
    return {
        name: text + (f" ({units[name]})" if name in units else "") for name, text in table.headings.items()
    }


def _write_contents(sheet: Any, tables: Sequence[ExportedTable], names: Sequence[str]) -> None:
    for letter, width in zip(
        "ABCD", (_TEXT_WIDTH, 2 * _TEXT_WIDTH, _NUMBER_WIDTH, _NUMBER_WIDTH), strict=True
    ):
        sheet.column_dimensions[letter].width = width
    for status, fill in _FILLS.items():
        sheet.append([_cell(sheet, status, fill=fill), STATUSES[status].meaning])
    sheet.append([])
    sheet.append(
        [_cell(sheet, text, font=_BOLD) for text in ("table", "caption", "withheld", "unchecked values")]
    )
    for table, name in zip(tables, names, strict=True):
        link, cells = _cell(sheet, table.name, font=_LINK), table.cells
        link.hyperlink = Hyperlink("", location=f"'{name}'!A1")
        withheld = cells["status"].isin([Status.SUSPECT, Status.LOST]).sum()
        unchecked = (cells["value"].notna() & cells["margin"].isna()).sum()
        sheet.append([link, _cell(sheet, table.frame.attrs.get("title", "")), int(withheld), int(unchecked)])


def _write_table(
    sheet: Any, table: ExportedTable, headings: Mapping[str, str], evidence: Mapping[Place, str]
) -> None:
    columns = {name: table.frame[name] for name in headings}
    added = {name: table.added(name) for name in ("section", "role")}
    added = {name: values for name, values in added.items() if set(values.dropna()) - {"", "data"}}
    for number, values in enumerate([*columns.values(), *added.values()], 1):
        width = _NUMBER_WIDTH if pd.api.types.is_numeric_dtype(values) else _TEXT_WIDTH
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "B4"
    about = table.frame.attrs
    sheet.append([_cell(sheet, about.get("title", table.name), font=_BOLD)])
    sheet.append([_cell(sheet, " ".join(about.get("notes", ())))])
    sheet.append(
        [_cell(sheet, text, font=_BOLD, alignment=_WRAPPED) for text in (*headings.values(), *added)]
    )
    flags = dict(_flags(table, evidence))
    lists = [values.tolist() for values in (*columns.values(), *added.values())]
    names = [*columns, *[None] * len(added)]
    for row, values in enumerate(zip(*lists, strict=True)):
        sheet.append(
            [
                _cell(sheet, value, **flags.get((row, name), {}))
                for name, value in zip(names, values, strict=True)
            ]
        )


def _flags(
    table: ExportedTable, evidence: Mapping[Place, str]
) -> Iterator[tuple[tuple[int, Any], dict[str, Any]]]:
    """The fill and comment of each flagged cell, by row and field."""
    for cell in table.cells[table.cells["status"].isin(_FILLS)].itertuples():
        lines = [
            f"{cell.status}: {STATUSES[cell.status].meaning}.",
            f'Line {cell.line} reads "{cell.raw}".',
            evidence.get((table.name, cell.field, cell.line, cell.start), ""),
            f"Proposal: {as_text(cell.proposal)}" if cell.status in _OPEN and pd.notna(cell.proposal) else "",
        ]
        comment = Comment(_NOT_IN_XML.sub(" ", "\n".join(filter(None, lines))), "comrie", **_COMMENT_SIZE)
        yield (cell.row, cell.field), {"fill": _FILLS[cell.status], "comment": comment}


def _cell(sheet: Any, value: Any, **attributes: Any) -> Any:
    """Text is marked as text, so that it is never run as a formula or read as a number."""
    if isinstance(value, str | pd.Timestamp):
        text = _NOT_IN_XML.sub(" ", as_text(value))
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.quotePrefix = "s", guard(text) != text
    else:
        cell = WriteOnlyCell(sheet, None if pd.isna(value) else value)
    for name, attribute in attributes.items():
        setattr(cell, name, attribute)
    return cell
