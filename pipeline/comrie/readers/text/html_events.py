"""HTML as balanced starts, texts and ends that keep their positions, which no tree builder tells."""

import html
import re
from collections import Counter
from collections.abc import Callable
from html.parser import HTMLParser
from itertools import accumulate
from xml.etree.ElementTree import Element

from comrie.limits import ContentError
from comrie.readers.text.shown import Shown

# An element with its start tag; a text; or the offset at which the latest open element ends.
Event = tuple[Element, Shown] | Shown | int

_VOID = frozenset(
    ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"]
)
_CELLS = ("td", "th", "caption")
_SECTIONS = ("thead", "tbody", "tfoot")
_TABLE_PARTS = frozenset((*_CELLS, *_SECTIONS, "tr", "table"))
# The open elements that a start tag ends, as their end tags may be left out.
_ENDS = {
    **dict.fromkeys(("td", "th"), _CELLS),
    "tr": (*_CELLS, "tr", "colgroup"),
    **dict.fromkeys((*_SECTIONS, "caption"), (*_CELLS, "tr", "colgroup", *_SECTIONS)),
    **dict.fromkeys(("p", "div", "table", "pre", "ul", "ol", "h1", "h2", "h3", "h4"), ("p",)),
    **dict.fromkeys(("dt", "dd"), ("dt", "dd")),
    **{tag: (tag,) for tag in ("li", "option", "a", "rt", "rp")},
}
# Old pages leave thousands of elements open. As in browsers, those past a depth become siblings.
_DEEPEST = 400
_ENTITY = re.compile(r"&(?:#[0-9]{1,8};?|#[xX][0-9a-fA-F]{1,7};?|[A-Za-z][A-Za-z0-9]{1,31};?)")
_NO_WIDTH = re.compile("[\u00ad\u200b\u2060-\u2064\ufeff]")


class _EventParser(HTMLParser):
    def __init__(self, source: Shown, emit: Callable[[Event], None], as_tree: bool) -> None:
        super().__init__(convert_charrefs=False)
        self.source, self.emit, self.as_tree = source, emit, as_tree
        self.line_begins = [0, *accumulate(len(line) + 1 for line in source.text.split("\n"))]
        self.open = [Element("root")]
        self.open_tags: Counter[str] = Counter()

    def here(self) -> int:
        return self.line_begins[self.lineno - 1] + self.offset

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2] if tag.startswith(("m:", "mml:")) else tag
        self._end(tag, _ENDS.get(tag, ()))
        if len(self.open) > _DEEPEST and tag not in _TABLE_PARTS and self.open[-1].tag not in _TABLE_PARTS:
            self.close_from(len(self.open) - 1)
        element = Element(tag, {name: value or "" for name, value in reversed(attrs)})
        if self.as_tree:
            self.open[-1].append(element)
        self.open.append(element)
        self.open_tags[tag] += 1
        begin = self.here()
        self.emit((element, self.source[begin : begin + len(self.get_starttag_text() or "<")]))
        if tag in _VOID:
            self.close_from(len(self.open) - 1)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2] if tag.startswith(("m:", "mml:")) else tag
        if tag == "br" and self.source.text.startswith("</", self.here()):
            self.handle_starttag(tag, [])
        self._end(tag, ("td", "th") if tag in ("td", "th") else (tag,))

    def _end(self, cause: str, tags: tuple[str, ...]) -> None:
        """End the open elements of these kinds. No tag reaches out of its table, and few out of a cell."""
        if not any(self.open_tags[tag] for tag in tags):
            return
        outermost = None
        for depth in range(len(self.open) - 1, 0, -1):
            tag = self.open[depth].tag
            if tag in tags:
                outermost = depth
                if len(tags) == 1:
                    break
            elif tag == "table" or (tag in _CELLS and (cause not in _TABLE_PARTS or tags == ("p",))):
                break
        if outermost:
            self.close_from(outermost)

    def close_from(self, depth: int) -> None:
        offset = self.source.begins[min(self.here(), len(self.source.text) - 1)]
        while len(self.open) > depth:
            self.open_tags[self.open.pop().tag] -= 1
            self.emit(offset)

    def handle_data(self, data: str) -> None:
        begin = self.here()
        shown = self.source[begin : begin + len(data)]
        if "&" in shown.text:
            shown = shown.sub(_ENTITY, lambda entity: re.sub(r"[\t\n\r]", " ", html.unescape(entity[0])))
        self.emit(shown if shown.text.isascii() else shown.sub(_NO_WIDTH, lambda _: ""))


def parse(source: Shown, emit: Callable[[Event], None], *, as_tree: bool, is_strict: bool) -> Element:
    """Emit each event. The root that is returned has children only with `as_tree`."""
    parser = _EventParser(source, emit, as_tree)
    try:
        # The parser gives up at a broken entity, so it is shown none. `close` is not called, since on a
        # tag that never ends it takes quadratic time.
        parser.feed(source.text.replace("&", "+") + "\n")
    except AssertionError as error:
        raise ContentError("the HTML has a malformed declaration", "Remove it.", parser.lineno) from error
    if not is_strict:
        parser.handle_data(parser.rawdata)
    elif "<td" in parser.rawdata.lower():
        raise ContentError("a tag or comment is never closed", "Close it.", parser.lineno)
    parser.close_from(1)
    return parser.open[0]
