"""PAGE XML, 2010 to 2019, with tables as the schema marks them and as Transkribus does."""

import math
import re

from comrie import limits
from comrie.readers import xml
from comrie.readers.boxes.cells import cell_word, table_rows
from comrie.readers.boxes.reader import BoxReader, opens_with
from comrie.readers.boxes.words import Box, Page, TableCell, Word, numbers, quarter_turns, words_along
from comrie.readers.display import shifted
from comrie.readers.xml import Element


def read(text: str) -> list[Page]:
    return [_page(page) for page in xml.parse(text).iter("Page")]


def _page(page: Element) -> Page:
    width, height = numbers([page.get("imageWidth", "0"), page.get("imageHeight", "0")], 2, page.sourceline)
    tables = [rows for region in list(page.iter("TableRegion")) if (rows := _take_table(region))]
    return Page((width, height), [run for region in page for run in _runs(region)], tables)


def _take_table(region: Element) -> list[list[TableCell]]:
    """A table's rows. Its cells are taken out of the page, lest they be read again as running text."""
    cells = []
    for cell in list(region):
        if (place := _place(cell)) is not None:
            row, column, span = place
            words = [word for run in _runs(cell) for word in run]
            word = cell_word(words, words[0].box if words else _box(cell))
            is_heading = cell.find("Roles/TableCellRole[@header='true']") is not None
            cells.append((row, TableCell(word, column, span, is_heading)))
            region.remove(cell)
    return table_rows(cells)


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
    turn = _turn(element)
    box = _box(element).upright(turn or 0)
    pitch = box.height / len(lines)
    boxes = (Box.sized(box.left, box.top + pitch * at, box.width, pitch) for at in range(len(lines)))
    return [
        words_along(line, own.upright(-(turn or 0)), confidence, turn)
        for line, own in zip(lines, boxes, strict=True)
    ]


def _words(element: Element) -> list[Word]:
    text, confidence = _text(element)
    return words_along(text, _box(element), confidence, _turn(element)) if text.strip() else []


def _turn(element: Element) -> int | None:
    """PAGE gives the clockwise rotation that would set a region, or its text, upright."""
    for region in (element, *element.iterancestors()):
        if angles := [region.get(name) for name in ("orientation", "readingOrientation") if region.get(name)]:
            return quarter_turns(sum(numbers(angles, len(angles), region.sourceline))) or None
    return None


def _text(element: Element) -> tuple[str, float]:
    """Of several readings, the one with the lowest index is the main one."""
    readings = element.findall("TextEquiv")
    if not readings:
        return "", math.nan
    main = min(readings, key=lambda reading: numbers([reading.get("index", "0")], 1, reading.sourceline))
    confidence = numbers([main.get("conf")], 1, main.sourceline)[0] if main.get("conf") else math.nan
    return _styled(main.findtext("Unicode") or main.findtext("PlainText") or "", element), confidence


def _styled(text: str, element: Element) -> str:
    """A style is given for a whole element, or by Transkribus for a stretch of its text."""
    styles = [(0, len(text), style.attrib) for style in element.findall("TextStyle")]
    for stretch in re.findall(r"textStyle ?\{([^{}]*)\}", element.get("custom", "")):
        style = dict(re.findall(r"(\w+): ?(\w{1,9})", stretch))
        if style.get("offset", "").isdecimal() and style.get("length", "").isdecimal():
            styles.append((int(style["offset"]), int(style["offset"]) + int(style["length"]), style))
    for begin, end, style in styles:
        own = shifted(
            text[begin:end], (style.get("superscript") == "true") - (style.get("subscript") == "true")
        )
        text = text[:begin] + (" " * len(own) if style.get("strikethrough") == "true" else own) + text[end:]
    return text


def _box(element: Element) -> Box:
    # Before 2013 each point was an element.
    texts = [point.get(axis) for point in element.findall("Coords/Point") for axis in "xy"]
    texts = texts or "".join(element.xpath("Coords/@points")).replace(",", " ").split()
    values = numbers(texts, max(len(texts) // 2 * 2, 2), element.sourceline)
    return Box(min(values[0::2]), min(values[1::2]), max(values[0::2]), max(values[1::2]))


BoxReader("page", opens_with(r"(?=<).*?<(?:\w+:)?PcGts[\s>]"), lambda file: read(file.text))
