"""Excel workbooks. Rows are written out as lines, with tabs between the cells as they are shown."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from comrie import limits
from comrie.limits import ContentError
from comrie.model.arrays import Ints
from comrie.model.document import Tokens
from comrie.readers.base import InputFile, Reader
from comrie.readers.number_formats import shown
from comrie.readers.text.characters import Characters, cells_between

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

# Line, column from 0, and columns covered.
_Merge = tuple[int, int, int]


def read(file: InputFile) -> tuple[list[str], Tokens]:
    lines, sheet_ends, merges = _write_out(file.path)
    characters = Characters("\n".join(lines) + "\n")
    begin, end, column = cells_between(characters, characters.find("\t\n"))
    line = characters.line_of(begin)
    span = _spans(line, merges)
    kept = (characters.line_ends > characters.line_begins)[line] & ((span > 0) | (end > begin))
    block = np.searchsorted(sheet_ends, line[kept], side="right")
    place = {"column": column[kept], "span": np.maximum(span[kept], 1), "block": block}
    return characters.lines, characters.tokens(begin[kept], end[kept], **place)


def _write_out(path: Path) -> tuple[list[str], list[int], list[_Merge]]:
    import openpyxl

    lines: list[str] = []
    sheet_ends, merges = [], []
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            _check_archive(zipfile.ZipFile(file))
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False):
                merges += _merges(sheet, first_line=len(lines))
                _append_rows(sheet, lines)
                sheet_ends.append(len(lines))
    except ContentError:
        raise
    # openpyxl lets through whatever its zip, XML and descriptor layers raise.
    except Exception as error:
        raise ContentError("the workbook is damaged", "Open it and save it again as xlsx or CSV.") from error
    return lines, sheet_ends, merges


def _check_archive(archive: zipfile.ZipFile) -> None:
    # `zipfile` unpacks no more of a member than its stated size.
    limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()))
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise ContentError("this is a zip archive, but no xlsx workbook", "Unpack it, or save it as xlsx.")


def _merges(sheet: Any, first_line: int) -> list[_Merge]:
    from openpyxl.utils.cell import range_boundaries

    # Streaming, which keeps memory flat, passes over merged cells and formulas.
    with sheet._get_source() as source:
        xml = source.read()
    if formula := _UNCALCULATED.search(xml):
        raise ContentError(
            f"the formula in {formula[1].decode()} of sheet {sheet.title!r} has no saved value",
            "Open the workbook in a spreadsheet program and save it.",
        )
    ranges = (range_boundaries(reference.decode()) for reference in _MERGED.findall(xml))
    return [(first_line + top - 1, left - 1, right - left + 1) for left, top, right, _ in ranges]


def _append_rows(sheet: Any, lines: list[str]) -> None:
    # The size that a sheet states for itself is often wrong.
    sheet.reset_dimensions()
    rows, visited, width = [], 0, 0
    for cells in sheet.iter_rows():
        texts = ["" if cell.value is None else shown(cell.value, cell.number_format) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
        visited, width = visited + len(cells), max(width, len(texts))
        limits.COLUMNS.check(width, len(lines) + len(rows))
        limits.LINES.check(len(lines) + len(rows))
        limits.CELLS.check(visited)
    limits.CELLS.check(width * sum(map(bool, rows)))
    lines += ("\t".join(texts) + "\t" * (width - len(texts)) if texts else "" for texts in rows)


def _spans(line: Ints, merges: list[_Merge]) -> Ints:
    """How many columns each cell covers: 0 where its left neighbour covers it."""
    span = np.ones_like(line)
    for merged_line, first_column, count in merges:
        first, last = np.searchsorted(line, [merged_line, merged_line + 1])
        covered = span[first + first_column : min(first + first_column + max(count, 1), last)]
        covered[:] = 0
        covered[:1] = len(covered)
    return span


Reader("xlsx", lambda file: file.head.startswith(b"PK\3\4"), read)
