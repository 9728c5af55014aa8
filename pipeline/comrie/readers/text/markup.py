"""What HTML and LaTeX share: running text and tables, whose cells may span, written out as lines."""

from collections.abc import Iterable
from typing import NamedTuple

from comrie import limits
from comrie.readers.text.characters import Characters
from comrie.readers.text.grids import GridWriter, Merge, start_columns
from comrie.readers.text.shown import Shown


class MarkupCell(NamedTuple):
    shown: Shown
    # Where in the source an empty cell stands.
    offset: int
    columns: int = 1
    rows: int = 1
    heading: bool = False


MarkupTable = list[list[MarkupCell]]
# Running text and tables, in the order in which they are displayed.
Flow = list[Shown | MarkupTable]
_NOTHING = Shown.of("")


class FlowWriter(GridWriter):
    """A row keeps the number of its line in the source where it can, but a table's rows follow on."""

    def __init__(self, source: Characters, flow: Flow) -> None:
        super().__init__()
        self._source = source
        self.parts: list[Shown] = []
        # Spans multiply, so what they come to is counted before any of it is made.
        limits.CELLS.check(sum(_covered_places(each) for each in flow if isinstance(each, list)))
        line: list[Shown] = []
        for item in flow:
            if isinstance(item, list):
                self._write_line(line)
                self._write_table([row for row in item if row])
                continue
            done = 0
            while (stop := item.text.find("\n", done)) >= 0:
                line.append(item[done:stop])
                self._write_line(line)
                done = stop + 1
            line.append(item[done:])
        self._write_line(line)
        self._skip_to(len(source.text) - 1)

    def _skip_to(self, offset: int) -> None:
        for _ in range(int(self._source.line_ends.searchsorted(offset)) - len(self.lines)):
            self.add_text("")
            self.parts.append(Shown.at("\n", offset))

    def _write_line(self, parts: list[Shown]) -> None:
        line = Shown.join(parts)
        parts.clear()
        if line.text.strip():
            self._skip_to(line.begins[-len(line.text.lstrip())])
            self.add_text(line.text)
            self.parts += [line, Shown.at("\n", min(line.ends[-1], len(self._source.text) - 1))]

    def _write_table(self, table: MarkupTable) -> None:
        if not table:
            return
        first = table[0][0]
        self._skip_to(first.shown.begins[0] if first.shown.text else first.offset)
        rows: list[list[str]] = []
        merges: list[Merge] = []
        starts = start_columns([(cell.columns, cell.rows) for cell in row] for row in table)
        for number, row in enumerate(table):
            try:
                cells = _by_column(row, next(starts))
            except limits.ContentError:
                raise limits.COLUMNS.exceeded(
                    int(self._source.line_ends.searchsorted(row[0].offset)) + 1
                ) from None
            rows.append([cell.shown.text for cell in cells])
            merges += [(number, at, cell.columns) for at, cell in enumerate(cells) if cell.columns > 1]
            for cell in cells:
                after = cell.shown.ends[-1] if cell.shown.text else cell.offset
                self.parts += [cell.shown, Shown.at("\t", min(after, len(self._source.text) - 1))]
        self.add_table(rows, merges, {number for number, row in enumerate(table) if _is_heading(row)})


def _is_heading(row: Iterable[MarkupCell]) -> bool:
    filled = [cell.heading for cell in row if cell.shown.text]
    return bool(filled) and all(filled)


def _covered_places(table: MarkupTable) -> int:
    return sum(
        min(cell.columns, limits.COLUMNS.most) * min(cell.rows, len(table) - at)
        for at, row in enumerate(table)
        for cell in row
    )


def _by_column(row: list[MarkupCell], starts: list[int]) -> list[MarkupCell]:
    """A cell for each column: an empty one where a span covers it."""
    cells: list[MarkupCell] = []
    for cell, start in zip(row, starts, strict=False):
        cells += [MarkupCell(_NOTHING, cell.offset)] * (start - len(cells)) + [cell]
    after = row[-1].shown.ends[-1] if row[-1].shown.text else row[-1].offset
    return cells + [MarkupCell(_NOTHING, after)] * (starts[-1] - len(cells))
