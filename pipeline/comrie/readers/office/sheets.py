"""The sheets of a workbook, whatever its file format."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile
from comrie.readers.display import cell_text
from comrie.readers.office.number_formats import Formatted
from comrie.readers.text.grids import GridWriter

_PLAIN_NUMBER = re.compile(r"(-?[0-9]+)(?:\.([0-9]+))?")


@dataclass
class Worksheet:
    name: str
    # Whether it, or one of its rows or columns, is hidden.
    hides: bool = False
    headings: Container[int] = ()
    _rows: dict[int, dict[int, Formatted]] = field(default_factory=lambda: defaultdict(dict))
    _merges: list[tuple[int, int, int]] = field(default_factory=list)
    _width: int = 0

    def put(self, row: int, column: int, shown: Formatted) -> None:
        """Rows and columns count from 0."""
        if text := cell_text(shown.text):
            self._rows[row][column] = shown._replace(text=text)
            self._width = max(self._width, column + 1)
            limits.COLUMNS.check(self._width, row + 1)
            limits.LINES.check(row + 1)
            limits.CELLS.check(self._width * len(self._rows))

    def merge(self, row: int, column: int, rows: int, columns: int) -> None:
        """Call once the cells are in. What a merged cell covers may hold text, which nobody sees."""
        for number in range(row, row + rows) if rows < len(self._rows) else list(self._rows):
            cells = self._rows.get(number, {}) if row <= number < row + rows else {}
            for other in [each for each in cells if column <= each < column + columns]:
                if (number, other) != (row, column):
                    del cells[other]
        self._merges += [(row, column, columns)] * (row in self._rows)

    def uncalculated(self, cell: str) -> ContentError:
        cause = f"the formula in {cell} of sheet {self.name!r} has no saved value"
        return ContentError(cause, "Open the workbook in a spreadsheet program and save it.")

    def write(self, writer: GridWriter, height: int = 0) -> None:
        """A unit or currency that a number format adds is left out, unless its column has several."""
        units: dict[int, set[str]] = defaultdict(set)
        decimals: dict[int, int] = defaultdict(int)
        for cells in self._rows.values():
            for column, shown in cells.items():
                units[column] |= {shown.unit} - {""}
                if shown.is_conditional and (number := _PLAIN_NUMBER.fullmatch(shown.text)):
                    decimals[column] = max(decimals[column], len(number[2] or ""))

        def texts(cells: dict[int, Formatted]) -> list[str]:
            row = [""] * self._width * bool(cells)
            for column, shown in cells.items():
                row[column] = shown.bare if shown.unit and len(units[column]) == 1 else shown.text
                # Among fractions, a bare 125 would pass for a number that has lost its point.
                if (
                    shown.is_conditional
                    and decimals[column]
                    and (number := _PLAIN_NUMBER.fullmatch(shown.text))
                ):
                    row[column] = f"{number[1]}.{(number[2] or '').ljust(decimals[column], '0')}"
            return row

        rows = range(max(height, max(self._rows, default=-1) + 1))
        writer.add_table((texts(self._rows.get(row, {})) for row in rows), self._merges, self.headings)


def write_sheets(sheets: Iterable[tuple[Worksheet, int]], file: InputFile) -> Content:
    """Each sheet comes with the number of rows that the file stores for it, so that lines count on."""
    writer = GridWriter()
    for sheet, height in sheets:
        if sheet.hides:
            file.warn(f"sheet {sheet.name!r} is hidden or has hidden rows or columns. They are read too.")
        sheet.write(writer, height)
    return writer.content()
