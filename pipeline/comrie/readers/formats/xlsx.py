"""Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from datetime import date, time, timedelta
from io import BytesIO
from typing import Any

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.display import shifted
from comrie.readers.office import archive
from comrie.readers.office.number_formats import Formatted, formatted
from comrie.readers.office.sheets import Worksheet, write_sheets

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_SHIFTS = {"superscript": 1, "subscript": -1}
_ESCAPED_SPACE = re.compile("_x000[9AD]_")


def read(file: InputFile) -> Content:
    import openpyxl

    with archive.opened(file, "workbook") as members, warnings.catch_warnings(action="ignore"):
        if "xl/workbook.bin" in members.namelist():
            raise ContentError("this is a binary xlsb workbook", "Save it as xlsx.")
        if not any(name.startswith("xl/") for name in members.namelist()):
            raise ContentError(
                "this is a zip archive, but no xlsx workbook", "Unpack it, or save it as xlsx."
            )
        with file.path.open("rb") as stream:
            workbook = openpyxl.load_workbook(stream, read_only=True, keep_links=False, rich_text=True)
            return write_sheets((_sheet(sheet, workbook) for sheet in workbook), file)


def _sheet(stored: Any, workbook: Any) -> tuple[Worksheet, int]:
    # The streaming sheet passes over merged cells, hidden rows and rich text. The parser under it has them.
    from openpyxl.worksheet._reader import WorkSheetParser

    sheet = Worksheet(stored.title)
    with stored._get_source() as source:
        xml = source.read()
    if formula := _UNCALCULATED.search(xml):
        raise sheet.uncalculated(formula[1].decode())
    parser = WorkSheetParser(BytesIO(xml), stored._shared_strings, data_only=True, rich_text=True)
    height = 0
    for height, cells in parser.parse():
        limits.LINES.check(height)
        for column, shown in _shown(cells, stored, workbook):
            sheet.put(height - 1, column, shown)
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        sheet.merge(merged.min_row - 1, merged.min_col - 1, merged.size["rows"], merged.size["columns"])
    dimensions = [*parser.row_dimensions.values(), *parser.column_dimensions.values()]
    sheet.hides = stored.sheet_state != "visible" or any(
        each.get("hidden") in ("1", "true") for each in dimensions
    )
    return sheet, height


def _shown(cells: list[dict[str, Any]], stored: Any, workbook: Any) -> Iterator[tuple[int, Formatted]]:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.utils.datetime import to_excel

    for cell in (ReadOnlyCell(stored, **each) for each in cells if each["value"] is not None):
        value, font = cell.value, cell.font
        if isinstance(value, list):
            runs = (_styled(str(run), getattr(run, "font", font)) for run in value)
            shown = Formatted("".join(runs))
        else:
            value = to_excel(value, workbook.epoch) if isinstance(value, date | time | timedelta) else value
            shown = formatted(value, cell.number_format, from_1904=workbook.epoch.year == 1904)
            if (text := _styled(shown.text, font)) != shown.text:
                shown = Formatted(text)
        yield cell.column - 1, shown


def _styled(text: str, font: Any) -> str:
    return " " if font.strike else shifted(_ESCAPED_SPACE.sub("\n", text), _SHIFTS.get(font.vertAlign, 0))


# Asked after the other zip formats, so that it can say what is wrong with any other archive.
Reader("xlsx", lambda file: file.head.startswith(archive.SIGNATURE), read, rank=1)
