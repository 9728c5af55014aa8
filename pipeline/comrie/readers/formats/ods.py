"""OpenDocument spreadsheets. Each cell holds both its value and the text that was displayed for it."""

import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from itertools import chain, islice, product, repeat

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.display import PICTURE, shifted
from comrie.readers.office import archive
from comrie.readers.office.number_formats import Formatted, formatted
from comrie.readers.office.sheets import Worksheet, write_sheets
from comrie.readers.xml import Element, attribute

# For each style by name, its own text properties and the name of its parent.
_Styles = dict[str, tuple[dict[str, str], str]]

_GROUPS = ("table-header-rows", "table-rows", "table-row-group")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n", "frame": PICTURE}
_UNSEEN = ("annotation", "note-body", "hidden-text", "ruby-text")
_AMOUNT = re.compile(r"([^\d<>°%]*?)(\d[\d.,'’\s]*(?<=\d)|[.,]\d+)( ?%)?([^\d<>°%]*)")
_GROUPED = re.compile(r"\d*|\d{1,3}(?:\D\d{2,3})*\D\d{3}")
_BY_SIGN = re.compile(r"value\(\)[<>=!]+0")
_SIGNS = "-−▲△() \xa0"


def read(file: InputFile) -> Content:
    with archive.opened(file, "OpenDocument file") as members:
        if archive.part(members, "META-INF/manifest.xml").find(".//encryption-data") is not None:
            raise ContentError("the file is locked with a password", "Save an unlocked copy.")
        roots = [archive.part(members, name) for name in ("styles.xml", "content.xml")]
    styles: _Styles = {}
    conditions = (each for root in roots for each in root.iterfind(".//number-style/map"))
    conditional = {
        attribute(each.getparent(), "name")
        for each in conditions
        if not _BY_SIGN.fullmatch(attribute(each, "condition"))
    }
    for style in (style for root in roots for style in root.iter("style")):
        own = {k.rpartition("}")[2]: v for each in style.findall("*") for k, v in each.items()}
        if number_style := attribute(style, "data-style-name"):
            own["conditional"] = "true" * (number_style in conditional)
        styles[attribute(style, "name")] = own, attribute(style, "parent-style-name")
    return write_sheets(((_sheet(table, styles), 0) for table in roots[1].iterfind("body/*/table")), file)


def _sheet(table: Element, styles: _Styles) -> Worksheet:
    sheet = Worksheet(attribute(table, "name"), _style(table, styles, {}).get("display") == "false")
    sheet.hides |= any(
        attribute(each, "visibility", "visible") != "visible"
        for each in table.iter("table-row", "table-column")
    )
    by_column = _column_styles(table)
    merges, headings, number = [], set(), 0
    for row in _rows(table):
        rows, column = range(number, number + _count(row, "number-rows-repeated")), 0
        for cell in row:
            columns = range(column, column + _count(cell, "number-columns-repeated"))
            if len(cell) and column < len(by_column) and not attribute(cell, "style-name"):
                cell.set("style-name", by_column[column])
            shown = _shown(cell, styles) if cell.tag == "table-cell" else Formatted("")
            if attribute(cell, "formula") and not attribute(cell, "value-type") and cell.find("p") is None:
                raise sheet.uncalculated(f"row {number + 1}, column {column + 1}")
            if shown.text.strip():
                limits.COLUMNS.check(columns.stop)
                limits.LINES.check(rows.stop)
                limits.CELLS.check(len(rows) * columns.stop)
                for place in product(rows, columns):
                    sheet.put(*place, shown)
                merges.append((number, column, 1, _count(cell, "number-columns-spanned")))
                headings |= {number} if row.getparent().tag == "table-header-rows" else set()
            column = columns.stop
        number = rows.stop
    for merge in merges:
        if merge[-1] > 1:
            sheet.merge(*merge)
    sheet.headings = headings
    return sheet


def _column_styles(table: Element) -> list[str]:
    """For each column, the style of its cells that name none."""
    names = (
        repeat(attribute(column, "default-cell-style-name"), _count(column, "number-columns-repeated"))
        for column in table.iter("table-column")
    )
    return list(islice(chain.from_iterable(names), limits.COLUMNS.most))


def _rows(parent: Element) -> Iterator[Element]:
    for child in parent:
        yield from [child] if child.tag == "table-row" else _rows(child) if child.tag in _GROUPS else ()


def _count(element: Element, name: str) -> int:
    text = attribute(element, name)
    return max(int(text[:12]), 1) if text.isdecimal() else 1


def _style(element: Element, styles: _Styles, inherited: dict[str, str]) -> dict[str, str]:
    name = attribute(element, "style-name")
    found: dict[str, str] = {}
    for _ in range(limits.NESTING.most):
        if name not in styles:
            break
        own, name = styles[name]
        found = own | found
    return inherited | found


def _text(element: Element, styles: _Styles, inherited: dict[str, str]) -> str:
    if element.tag in _SPACES or element.tag in _UNSEEN:
        return _SPACES.get(element.tag, "")
    style = _style(element, styles, inherited)
    position = style.get("text-position", "0").split(" ")[0]
    shift = (
        -1
        if position.startswith(("sub", "-"))
        else int(position.strip("0.%") != "" or element.tag == "note-citation")
    )
    struck = style.get("text-line-through-type", style.get("text-line-through-style", "none"))
    is_seen = style.get("display") != "none" and struck == "none"

    def own(text: str | None) -> str:
        return shifted(re.sub(r"[\t\n]", " ", text or ""), shift) * is_seen

    text = own(element.text) + "".join(_text(child, styles, style) + own(child.tail) for child in element)
    return text + "\n" * (element.tag in ("p", "h"))


def _shown(cell: Element, styles: _Styles) -> Formatted:
    """Where the displayed text depends on the locale, the value says how to read it."""
    text, kind = _text(cell, styles, {}).strip(), attribute(cell, "value-type")
    groups = re.findall(r"\d+", text)
    if kind == "date" and len(groups) + bool(re.search(r"[^\W\d]{3}", text)) >= 3:
        stamp = attribute(cell, "date-value")
        return Formatted(stamp[:19].replace("T", " ") if ":" in text else stamp[:10])
    if kind == "time" and (time := re.match(r"PT(\d+)H(\d+)M", attribute(cell, "time-value"))):
        clock = re.fullmatch(r"(\d{1,9})[:.](\d\d)(:[\d.]+)?( ?[AP]M)?", text, re.I)
        if (
            clock
            and time[2].zfill(2) == clock[2]
            and (clock[4] or time[1].lstrip("0") == clock[1].lstrip("0"))
        ):
            return Formatted(f"{time[1].lstrip('0') or 0}:{clock[2]}{clock[3] or ':00'}")
    try:
        value = Decimal(attribute(cell, "value"))
        if cell.find("p") is None or set(text) == {"#"}:
            return formatted(float(value), "General")
        return _amount(text, value)._replace(is_conditional=bool(_style(cell, styles, {}).get("conditional")))
    except (InvalidOperation, ArithmeticError, ValueError):
        return Formatted(text)


def _amount(text: str, value: Decimal) -> Formatted:
    """The number with a point, a leading minus and no separators, if that is the value as rounded."""
    if not (amount := _AMOUNT.fullmatch(text)):
        return Formatted(text)
    before, digits, percent, after = amount.groups("")
    unit = (before.strip(_SIGNS) + after.strip(_SIGNS)).strip()
    # A sign of the format's own, or a letter such as S in the place of one, stays as it is displayed.
    if any(mark in before + after for mark in _SIGNS.strip()) != (value < 0) and (unit or value >= 0):
        return Formatted(text)
    for point in ".,":
        whole, _, fraction = digits.partition(point)
        if _GROUPED.fullmatch(whole) and re.fullmatch(r"\d*", fraction):
            plain = re.sub(r"\D", "", whole) + "." * bool(fraction) + fraction
            if abs(Decimal(plain) - abs(value) * (100 if percent else 1)).scaleb(len(fraction)) <= 1:
                bare = "-" * (value < 0) + plain + percent.strip()
                return Formatted(text if unit else bare, unit, bare)
    return Formatted(text)


Reader("ods", lambda file: archive.has_member(file, "content.xml"), read)
