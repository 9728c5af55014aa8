"""Tables that a file marks out: from cells with a row and a column, and the words in them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from comrie import limits
from comrie.readers.boxes.lines import with_raised_marks
from comrie.readers.boxes.words import Box, TableCell, Word, joined
from comrie.readers.display import cell_text


def cell_word(words: Sequence[Word], box: Box) -> Word:
    """A cell's words as one. `box` is the cell's own, and serves where it is empty."""
    if not words:
        return Word("", box)
    upright = with_raised_marks([word._replace(box=word.box.upright(word.turn or 0)) for word in words])
    text = upright[0].text
    for before, word in pairwise(upright):
        text += ("\n" if word.box.top > before.box.bottom - before.box.height / 4 else " ") + word.text
    return joined(words)._replace(text=cell_text(text))


def table_rows(cells: Iterable[tuple[int, TableCell]]) -> list[list[TableCell]]:
    """Cells, each with the number of its row, as rows from the top. Two in one place become one."""
    rows: dict[int, dict[int, TableCell]] = defaultdict(dict)
    width = 0
    for row, cell in cells:
        cell = cell._replace(column=max(cell.column, 0), span=max(cell.span, 1))
        width = max(width, cell.column + cell.span)
        limits.COLUMNS.check(width)
        if earlier := rows[row].get(cell.column):
            cell = cell._replace(word=joined([earlier.word, cell.word]))
        rows[row][cell.column] = cell
    limits.CELLS.check(width * len(rows))
    return [[rows[row][column] for column in sorted(rows[row])] for row in sorted(rows)]


def filled_out(table: Sequence[Sequence[TableCell]]) -> list[list[TableCell]]:
    """An upright table with an empty cell wherever it has none, and `heading` the same along each row."""
    width = max(cell.column + cell.span for row in table for cell in row)
    of_column = {cell.column: cell.word.box for row in table for cell in row if cell.span == 1}
    rows = []
    for row in table:
        level = row[0].word.box
        taken = {column for cell in row for column in range(cell.column, cell.column + cell.span)}
        boxes = {column: of_column.get(column, level) for column in range(width) if column not in taken}
        empty = [
            TableCell(Word("", box._replace(top=level.top, bottom=level.bottom)), column)
            for column, box in boxes.items()
        ]
        flags = [cell.heading for cell in row if cell.word.text]
        is_heading = 2 * sum(flags) >= len(flags) > 0
        rows.append([c._replace(heading=is_heading) for c in sorted([*row, *empty], key=lambda c: c.column)])
    return rows
