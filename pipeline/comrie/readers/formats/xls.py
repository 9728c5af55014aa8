"""Excel workbooks from before 2007."""

import io
from itertools import pairwise
from typing import Any

from comrie import limits
from comrie.files.decoding import read_bytes
from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.display import shifted
from comrie.readers.office.archive import refusing_damage
from comrie.readers.office.number_formats import Formatted, formatted
from comrie.readers.office.sheets import Worksheet, write_sheets

# A compound file, or the bare records of Excel 2 to 4.
_SIGNATURES = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_SHIFTS = {1: 1, 2: -1}


def read(file: InputFile) -> Content:
    import xlrd

    data = read_bytes(file.path, limits.UNPACKED_BYTES)
    with refusing_damage("workbook"):
        try:
            book = xlrd.open_workbook(
                file_contents=data,
                logfile=io.StringIO(),
                encoding_override=file.options.encoding,
                formatting_info=True,
                ragged_rows=True,
            )
        except xlrd.XLRDError as error:
            cause = "this is a password-protected Office file, or an old one that is no workbook"
            raise ContentError(cause, "Save it as plain xlsx, docx or CSV.") from error
        return write_sheets((_sheet(stored, book) for stored in book.sheets()), file)


def _sheet(stored: Any, book: Any) -> tuple[Worksheet, int]:
    dimensions = [*stored.rowinfo_map.values(), *stored.colinfo_map.values()]
    sheet = Worksheet(stored.name, bool(stored.visibility) or any(each.hidden for each in dimensions))
    for row in range(stored.nrows):
        for column, cell in enumerate(stored.row(row)):
            if cell.value != "":
                sheet.put(
                    row, column, _shown(cell, stored.rich_text_runlist_map.get((row, column), []), book)
                )
    for top, bottom, left, right in stored.merged_cells:
        sheet.merge(top, left, bottom - top, right - left)
    return sheet, 0


def _shown(cell: Any, runs: list[tuple[int, int]], book: Any) -> Formatted:
    """`runs` has the offset at which each font takes over."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Formatted(xlrd.error_text_from_code[cell.value])
    style = book.xf_list[cell.xf_index]
    value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
    code = getattr(book.format_map.get(style.format_key), "format_str", None) or ""
    shown = Formatted(cell.value) if runs else formatted(value, code, from_1904=bool(book.datemode))
    text = ""
    for (begin, index), (end, _) in pairwise([(0, style.font_index), *runs, (len(shown.text), 0)]):
        font, own = book.font_list[index], shown.text[begin:end]
        text += " " * bool(own) if font.struck_out else shifted(own, _SHIFTS.get(font.escapement, 0))
    return shown if text == shown.text else Formatted(text)


Reader("xls", lambda file: file.head.startswith(_SIGNATURES), read)
