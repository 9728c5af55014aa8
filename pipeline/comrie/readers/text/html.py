"""HTML tables, in a page or among other text."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.text.characters import Characters
from comrie.readers.text.markup import Markup, MarkupCell

_TABLE_TAG = re.compile(r"<(/?)table(?=[\s>])", re.I)
_UNSEEN = frozenset({"script", "style", "title", "template"})
_ROW_ENDS = frozenset({"tr", "thead", "tbody", "tfoot", "caption"})
_BREAKS = frozenset({"p", "div", "br", "li", "pre", "table", "h1", "h2", "h3", "h4", "h5", "h6"}) | _ROW_ENDS
_SPACE_ENTITY = re.compile(r"&(?:nbsp|ensp|emsp|thinsp|numsp|#160|#xa0|#8199|#8201);?", re.I)
# HTML takes a rowspan of 0 to mean all the rows that follow, and allows no more than this.
_MOST_ROWS_SPANNED = 65534


@dataclass
class _OpenTable:
    rows: list[list[MarkupCell]] = field(default_factory=lambda: [[]])
    inner: list[list[list[MarkupCell]]] = field(default_factory=list)
    # The open cell: its spans, where its content starts, and where its text begins and ends.
    spans: tuple[int, int] | None = None
    opened: int = 0
    text: tuple[int, int] | None = None


class _Parser(HTMLParser):
    """Notes where text and cells stand. End tags may be left out, as HTML allows."""

    def __init__(self, characters: Characters, markup: Markup) -> None:
        super().__init__(convert_charrefs=False)
        self.text, self.markup = characters.text, markup
        self.line_begins: list[int] = characters.line_begins.tolist()
        self.open_tables: list[_OpenTable] = []
        self.running_text: list[tuple[int, int]] = []
        self.unseen: str | None = None

    def parse(self, begin: int, end: int, line: int) -> None:
        """Read a stretch of the text that begins on this line, from 0."""
        self.reset()
        self.lineno, self.offset = line + 1, begin - self.line_begins[line]
        self.unseen = None
        # The parser gives up at a "&#" that starts no character, so those are shown to it as plain text.
        stretch = re.sub(
            r"&(?=#(?![0-9]+[^0-9a-fA-F]|[xX][0-9a-fA-F]+[^0-9a-fA-F]))", "+", self.text[begin:end]
        )
        try:
            # `close` is not called: on a tag that never ends it takes quadratic time.
            self.feed(stretch + "\n")
        except AssertionError as error:
            raise ContentError("the HTML has a malformed declaration", "Remove it.", self.lineno) from error
        if "<td" in self.rawdata.lower():
            raise ContentError("a tag or comment is never closed", "Close it.", self.lineno)
        while self.open_tables:
            self._close_table()

    def _here(self) -> int:
        return self.line_begins[self.lineno - 1] + self.offset

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self.unseen = tag
        elif tag in ("td", "th") and self.open_tables:
            table = self._close_cell()
            table.spans = _spans(dict(attrs)) if attrs else (1, 1)
            table.opened = min(self._here() + len(self.get_starttag_text() or ""), len(self.text) - 1)
        elif tag == "table":
            limits.NESTING.check(len(self.open_tables) + 1, self.lineno)
            self.open_tables.append(_OpenTable())
        self._note_boundary(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = None
        elif tag in ("td", "th") and self.open_tables:
            self._close_cell()
        elif tag == "table" and self.open_tables:
            self._close_table()
        self._note_boundary(tag)

    def handle_data(self, data: str) -> None:
        if self.unseen:
            return
        begin = self._here()
        in_cell = bool(self.open_tables and self.open_tables[-1].spans)
        if not (in_cell and data.isspace()):
            self._note_text(begin, min(begin + len(data), len(self.text) - 1))

    def handle_charref(self, name: str) -> None:
        self.handle_entityref(f"#{name}")

    def handle_entityref(self, name: str) -> None:
        begin = self._here()
        end = begin + len(f"&{name}")
        end += self.text.startswith(";", end)
        if not self.unseen and not _SPACE_ENTITY.fullmatch(self.text, begin, end):
            self._note_text(begin, end)

    def _note_text(self, begin: int, end: int) -> None:
        self.running_text.append((begin, end))
        for table in self.open_tables:
            if table.spans:
                table.text = (table.text[0] if table.text else begin, end)

    def _note_boundary(self, tag: str) -> None:
        if tag in _BREAKS:
            self.markup.breaks.append(self._here())
        if tag in _ROW_ENDS and self.open_tables and (table := self._close_cell()).rows[-1]:
            table.rows.append([])

    def _close_cell(self) -> _OpenTable:
        table = self.open_tables[-1]
        if table.spans:
            table.rows[-1].append(MarkupCell(*(table.text or (table.opened, table.opened)), *table.spans))
        table.spans = table.text = None
        return table

    def _close_table(self) -> None:
        table = self._close_cell()
        self.open_tables.pop()
        # A table that only frames larger ones is page layout; a small table in a cell is that cell's text.
        inner_cells = sum(len(row) for rows in table.inner for row in rows)
        kept = table.inner if inner_cells >= sum(map(len, table.rows)) else [table.rows]
        (self.open_tables[-1].inner if self.open_tables else self.markup.tables).extend(kept)


def _spans(attributes: dict[str, str | None]) -> tuple[int, int]:
    def count(name: str) -> int:
        digits = re.match(r"\s*\+?([0-9]{1,9})", attributes.get(name) or "")
        return int(digits[1]) if digits else 1

    return count("colspan") or 1, count("rowspan") or _MOST_ROWS_SPANNED


def find(characters: Characters, *, whole_page: bool) -> Markup:
    """The tables, and all that is markup. Outside a page, `<` is markup only within a table."""
    markup = Markup()
    stretches = [(0, len(characters.text))] if whole_page else table_stretches(characters.text)
    if not stretches:
        return markup
    parser = _Parser(characters, markup)
    for begin, end in stretches:
        parser.running_text = []
        parser.parse(begin, end, int(characters.line_ends.searchsorted(begin)))
        edges = [begin, *(edge for span in parser.running_text for edge in span), end]
        markup.hidden += zip(edges[0::2], edges[1::2], strict=True)
    return markup


def table_stretches(text: str) -> list[tuple[int, int]]:
    stretches, depth, begin = [], 0, 0
    for tag in _TABLE_TAG.finditer(text):
        if not tag[1]:
            begin, depth = begin if depth else tag.start(), depth + 1
        elif depth and not (depth := depth - 1):
            stretches.append((begin, tag.end() + text.startswith(">", tag.end())))
    return [*stretches, (begin, len(text))] if depth else stretches
