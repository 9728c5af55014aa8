"""HTML as a browser displays it: running text and tables."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.display import PICTURE
from comrie.readers.text import html_events, tex
from comrie.readers.text.characters import Characters
from comrie.readers.text.css import Style, StyleSheet, style_of
from comrie.readers.text.markup import Flow, MarkupCell, MarkupTable
from comrie.readers.text.shown import Shown

_TABLE_OR_COMMENT = re.compile(r"<(/?)table(?=[\s>])|<!--(?:(?!<!--).)*?-->", re.I | re.S)
_SECTIONS = {"thead": 0, "tbody": 1, "tfoot": 2}
# HTML takes a rowspan of 0 to mean all the rows that follow, and allows no more than this.
_MOST_ROWS_SPANNED = 65534
# How MathML shifts the children of an element, in order.
_MATH_SHIFTS = {"msup": (0, 1), "msub": (0, -1), "msubsup": (0, -1, 1), "mmultiscripts": (0, -1, 1)}
_SPACER = re.compile(r"[0-2](?:px)?")


@dataclass
class _OpenElement:
    element: Element
    style: Style
    children: int = 0


@dataclass
class _OpenTable:
    # Rows with the place of their section, since a footer may be written first.
    rows: list[tuple[int, list[MarkupCell]]] = field(default_factory=list)
    section: int = _SECTIONS["tbody"]
    cell: list[Shown] | None = None
    offset: int = 0
    # Text in no cell, such as the caption.
    loose: Flow = field(default_factory=list)
    # All of its content, for a table that turns out to be page layout.
    flow: Flow = field(default_factory=list)


class _Renderer:
    def __init__(self, has_tables: bool) -> None:
        self.flow: Flow = []
        self.from_sheet: dict[Element, dict[str, str]] = {}
        self._has_tables = has_tables
        self._open = [_OpenElement(Element(""), Style())]
        self._tables: list[_OpenTable] = []

    def handle(self, event: html_events.Event) -> None:
        if isinstance(event, Shown):
            self.text(event)
        elif isinstance(event, int):
            self.end(event)
        else:
            self.start(*event)

    def start(self, element: Element, markup: Shown) -> None:
        parent, tag = self._open[-1], element.tag
        style = style_of(tag, element.attrib, self.from_sheet.get(element, {}), parent.style)
        shifts = _MATH_SHIFTS.get(parent.element.tag, ())
        if any(shifts[parent.children : parent.children + 1]):
            style = style._replace(shift=shifts[parent.children])
        if parent.element.tag == "mfrac":
            self.text(Shown.at("}{" if parent.children else r"\frac{", markup.begins[0]), is_made=True)
        parent.children += 1
        self._open.append(_OpenElement(element, style))
        if style.removed:
            return
        self._start_table_part(tag, markup)
        if style.edge or tag == "mspace":
            self._add(Shown.at(style.edge or " ", markup.begins[0]))
        if (
            tag in ("img", "svg")
            and not any(_SPACER.fullmatch(element.get(n, "")) for n in ("width", "height"))
            and (not self._has_tables or (self._tables and self._tables[-1].cell is not None))
        ):
            self.text(markup.showing(PICTURE), is_made=True)

    def _start_table_part(self, tag: str, markup: Shown) -> None:
        if tag == "table" and self._has_tables:
            limits.NESTING.check(len(self._tables) + 1)
            self._tables.append(_OpenTable())
        if not self._tables:
            return
        table = self._tables[-1]
        if tag in _SECTIONS:
            # Only the first header goes to the top.
            table.section = _SECTIONS["tbody" if tag == "thead" and _has_header(table) else tag]
        if tag == "tr" or (tag in ("td", "th") and not table.rows):
            table.rows.append((table.section, []))
        if tag in ("td", "th"):
            table.cell, table.offset = [], markup.ends[-1]

    def end(self, offset: int) -> None:
        if self._open[-1].element.tag == "mfrac":
            self.text(Shown.at("}", offset), is_made=True)
        closed = self._open.pop()
        element, tag = closed.element, closed.element.tag
        if closed.style.removed:
            return
        table = self._tables[-1] if self._tables else None
        if table and tag in ("td", "th") and table.cell is not None:
            shown = tex.with_math_rendered(Shown.join(table.cell)).as_cell()
            is_heading = tag == "th" or table.section == _SECTIONS["thead"]
            table.rows[-1][1].append(MarkupCell(shown, table.offset, *_spans(element), is_heading))
            table.cell = None
        elif table and tag == "table":
            self._end_table()
        elif table and (tag in _SECTIONS or tag == "tr"):
            table.section = table.section if tag == "tr" else _SECTIONS["tbody"]
            table.rows.append((table.section, []))
        if closed.style.edge:
            self._add(Shown.at(closed.style.edge, offset))

    def _end_table(self) -> None:
        table = self._tables.pop()
        rows: MarkupTable = [row for _, row in sorted(table.rows, key=lambda each: each[0]) if row]
        # A table that only frames larger ones is page layout; a small table in a cell is that cell's text.
        inner_cells = sum(len(row) for item in table.flow if isinstance(item, list) for row in item)
        kept = table.flow if inner_cells >= sum(map(len, rows)) else [*table.loose, rows]
        (self._tables[-1].flow if self._tables else self.flow).extend(kept)

    def text(self, shown: Shown, *, is_made: bool = False) -> None:
        element, style = self._open[-1].element, self._open[-1].style
        if style.removed or style.invisible:
            # In aligned text the room that it takes may be all that parts two numbers.
            if style.preformatted and not style.removed:
                self._add(shown.showing(" "))
            return
        if not is_made and any(each.element.tag == "math" for each in self._open[-8:]):
            # Space between MathML's elements is not displayed. OCR models put bare TeX in `<math>`.
            if shown.text.isspace() and element.tag != "mtext":
                return
            shown = tex.render_source(shown) if element.tag == "math" else shown.as_cell()
        self._add(shown.shifted(style.shift), is_source=True)

    def _add(self, shown: Shown, *, is_source: bool = False) -> None:
        is_wrapped = is_source and not self._open[-1].style.preformatted
        in_cell = shown.unwrapped() if is_wrapped else shown
        for table in self._tables:
            if table.cell is not None:
                table.cell.append(in_cell)
        # Outside cells a line of the source stays a row, and tabs among tags only indent it.
        if is_wrapped and len(self._open) > 1 and "\t" in shown.text:
            shown = Shown(shown.text.replace("\t", " "), shown.begins, shown.ends)
        if not self._tables:
            self.flow.append(shown if self._has_tables else in_cell)
            return
        table = self._tables[-1]
        table.flow.append(shown.showing("") if shown.text == PICTURE else shown)
        if table.cell is None and (shown.text.strip() or table.loose):
            table.loose.append(shown)


def _has_header(table: _OpenTable) -> bool:
    return any(section == _SECTIONS["thead"] for section, _ in table.rows)


def _spans(cell: Element) -> tuple[int, int]:
    def count(name: str) -> int:
        digits = re.match(r"\s*\+?([0-9]{1,9})", cell.get(name, ""))
        return int(digits[1]) if digits else 1

    return (count("colspan") or 1, count("rowspan") or _MOST_ROWS_SPANNED) if cell.attrib else (1, 1)


def style_sheet(page: str) -> StyleSheet:
    try:
        return StyleSheet(page)
    except RecursionError:
        raise limits.NESTING.exceeded() from None


def render(markup: Shown, source: Characters | None, styles: StyleSheet | None = None) -> Flow:
    """Without `source`, which gives the lines for messages, tables are mere text."""
    renderer = _Renderer(source is not None)
    # Selectors need the whole tree, so with a style sheet the events wait for it.
    waiting: list[html_events.Event] = []
    try:
        emit = waiting.append if styles else renderer.handle
        root = html_events.parse(markup, emit, as_tree=bool(styles), is_strict=source is not None)
        renderer.from_sheet = styles.declarations(root) if styles else {}
        for event in waiting:
            renderer.handle(event)
    except RecursionError:  # The CSS libraries recurse.
        raise limits.NESTING.exceeded() from None
    except ContentError as error:
        above = int(source.line_ends.searchsorted(markup.begins[0])) if source else 0
        raise ContentError(error.cause, error.remedy, above + (error.line or 1)) from error
    return renderer.flow


def render_inline(markup: Shown) -> Shown:
    return Shown.join(item for item in render(markup, None) if isinstance(item, Shown))


def stretches(text: str) -> list[tuple[int, int]]:
    """The tables and comments of a text that is no web page. Elsewhere in it, `<` is not markup."""
    found, depth, begin = [], 0, 0
    for tag in _TABLE_OR_COMMENT.finditer(text) if "<" in text else ():
        if tag[1] is None:
            found += [tag.span()] * (not depth)
        elif not tag[1]:
            begin, depth = begin if depth else tag.start(), depth + 1
        elif depth and not (depth := depth - 1):
            found.append((begin, tag.end() + text.startswith(">", tag.end())))
    return [*found, (begin, len(text))] if depth else found
