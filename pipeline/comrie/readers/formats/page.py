"""PAGE XML, 2010 to 2019, with tables as the schema marks them and as Transkribus does."""

import math
from collections import defaultdict

from comrie import limits
from comrie.readers import xml
from comrie.readers.boxes.reader import BoxReader
from comrie.readers.boxes.words import Box, Page, TableCell, Word, joined, numbers, words_along
from comrie.readers.xml import Element


def read(text: str) -> list[Page]:
    return [_page(page) for page in xml.parse(text).iter("Page")]


def _page(page: Element) -> Page:
    width, height = numbers([page.get("imageWidth", "0"), page.get("imageHeight", "0")], 2, page.sourceline)
    tables = [rows for region in list(page.iter("TableRegion")) if (rows := _take_table(region))]
    return Page((width, height), [run for region in page for run in _runs(region)], tables)


def _take_table(region: Element) -> list[list[TableCell]]:
    """A table's rows. Its cells are taken out of the page, lest they be read again as running text."""
    rows: dict[int, dict[int, TableCell]] = defaultdict(dict)
    for cell in list(region):
        if (place := _place(cell)) is not None:
            row, column, span = place
            words = [word for run in _runs(cell) for word in run]
            if earlier := rows[row].get(column):
                words.insert(0, earlier.word)
            rows[row][column] = TableCell(joined(words) if words else Word("", _box(cell)), column, span)
            region.remove(cell)
    return [[rows[row][column] for column in sorted(rows[row])] for row in sorted(rows)]


def _place(cell: Element) -> tuple[int, int, int] | None:
    role = cell.find("Roles/TableCellRole")
    if role is not None:
        texts = [role.get("rowIndex"), role.get("columnIndex"), role.get("colSpan", "1")]
    elif cell.tag == "TableCell":
        texts = [cell.get("row"), cell.get("col"), cell.get("colSpan", "1")]
    else:
        return None
    row, column, span = (max(int(number), 0) for number in numbers(texts, 3, cell.sourceline))
    limits.COLUMNS.check(column + span, cell.sourceline)
    return row, column, max(span, 1)


def _runs(element: Element) -> list[list[Word]]:
    """Text from the finest level that has any: words, else lines, else the region."""
    if element.tag == "TextLine":
        words = [word for child in element.findall("Word") for word in _words(child)]
        return [run] if (run := words or _words(element)) else []
    if runs := [run for child in element for run in _runs(child)]:
        return runs
    text, confidence = _text(element)
    lines = [line for line in text.splitlines() if line.strip()]
    if not lines:
        return []
    box = _box(element)
    pitch = box.height / len(lines)
    boxes = (Box.sized(box.left, box.top + pitch * at, box.width, pitch) for at in range(len(lines)))
    return [words_along(line, own, confidence) for line, own in zip(lines, boxes, strict=True)]


def _words(element: Element) -> list[Word]:
    text, confidence = _text(element)
    return words_along(text, _box(element), confidence) if text.strip() else []


def _text(element: Element) -> tuple[str, float]:
    """Of several readings, the one with the lowest index is the main one."""
    readings = element.findall("TextEquiv")
    if not readings:
        return "", math.nan
    main = min(readings, key=lambda reading: numbers([reading.get("index", "0")], 1, reading.sourceline))
    confidence = numbers([main.get("conf")], 1, main.sourceline)[0] if main.get("conf") else math.nan
    return main.findtext("Unicode") or main.findtext("PlainText") or "", confidence


def _box(element: Element) -> Box:
    # Before 2013 each point was an element.
    texts = [point.get(axis) for point in element.findall("Coords/Point") for axis in "xy"]
    texts = texts or "".join(element.xpath("Coords/@points")).replace(",", " ").split()
    values = numbers(texts, max(len(texts) // 2 * 2, 2), element.sourceline)
    return Box(min(values[0::2]), min(values[1::2]), max(values[0::2]), max(values[1::2]))


BoxReader("page", r"(?=<).*?<(?:\w+:)?PcGts[\s>]", read)
