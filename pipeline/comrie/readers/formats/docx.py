"""Word documents: their paragraphs and tables, with tracked changes accepted."""

from collections.abc import Iterator
from itertools import count

from comrie import limits
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.display import PICTURE, cell_text, shifted
from comrie.readers.office import archive
from comrie.readers.text.grids import GridWriter, Merge
from comrie.readers.xml import Element, attribute

_MAIN_PART = "word/document.xml"
_UNSEEN = frozenset({"del", "moveFrom", "Fallback", "rt", "pPr", "rPr", "sdtPr", "instrText", "delText"})
_MARKS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_PICTURES = ("drawing", "pict", "object")
# The last two are parts of an equation.
_SHIFTS = {"superscript": 1, "subscript": -1, "sup": 1, "sub": -1}
_FRACTION = {"num": "\\frac{{{}}}", "den": "{{{}}}"}
_OFF = ("0", "false", "off")
# In half points.
_LEAST_SHIFT = 3
# The Symbol font has these where Latin-1 does.
_SYMBOLS = "0123456789+-.,()%<>=±°"


def read(file: InputFile) -> Content:
    with archive.opened(file, "Word file") as members:
        body, styles = (archive.part(members, name) for name in (_MAIN_PART, "word/styles.xml"))
    writer = _WordWriter(styles)
    writer.blocks(body)
    return writer.content()


def _children(parent: Element, *tags: str) -> Iterator[Element]:
    """The outermost of these elements, through content controls, insertions and the like."""
    for child in parent:
        if child.tag in tags:
            yield child
        elif child.tag not in _UNSEEN:
            yield from _children(child, *tags)


def _number(text: str, default: int) -> int:
    return int(text[:9]) if text.removeprefix("-").isdecimal() else default


def _value(element: Element, path: str, default: str = "") -> str:
    return attribute(element.find(path), "val", default)


def _is_on(element: Element | None) -> bool:
    return element is not None and attribute(element, "val") not in _OFF


class _WordWriter(GridWriter):
    def __init__(self, styles: Element) -> None:
        super().__init__()
        self._styles = {attribute(style, "styleId"): style for style in styles.iter("style")}
        self._notes = count(1)

    def blocks(self, parent: Element) -> None:
        for block in _children(parent, "p", "tbl"):
            if block.tag == "tbl":
                self._table(block)
                continue
            for line in self._paragraph(block).replace(PICTURE, "").split("\n"):
                self.add_text(line)
            for text_box in _children(block, "txbxContent"):
                self.blocks(text_box)

    def _table(self, table: Element) -> None:
        kept = [row for row in _children(table, "tr") if row.find("trPr/del") is None]
        cells = [list(_children(row, "tc")) for row in kept]
        # A table that only frames larger ones is page layout.
        if sum(1 for _ in table.iter("tc")) >= 2 * sum(map(len, cells)):
            for cell in (cell for row in cells for cell in row):
                self.blocks(cell)
            return
        rows: list[list[str]] = []
        merges: list[Merge] = []
        for row, own in zip(kept, cells, strict=True):
            skipped = _number(_value(row, "trPr/gridBefore"), 0)
            limits.COLUMNS.check(skipped)
            texts = [""] * skipped
            for cell in own:
                span = max(_number(_value(cell, "tcPr/gridSpan"), 1), 1)
                limits.COLUMNS.check(len(texts) + span)
                merges += [(len(rows), len(texts), span)] * (span > 1)
                texts += [self._cell(cell)] + [""] * (span - 1)
            rows.append(texts)
            limits.CELLS.check(len(texts) * len(rows))
        self.add_table(
            rows, merges, {at for at, row in enumerate(kept) if _is_on(row.find("trPr/tblHeader"))}
        )

    def _cell(self, cell: Element) -> str:
        merged = (cell.find(f"tcPr/{name}") for name in ("vMerge", "hMerge"))
        if any(each is not None and attribute(each, "val") != "restart" for each in merged):
            return ""
        return cell_text("\n".join(map(self._paragraph, _children(cell, "p"))))

    def _paragraph(self, paragraph: Element) -> str:
        inherited = self._style(_value(paragraph, "pPr/pStyle"))
        runs = [run for run in _children(paragraph, "r") if run.findtext("t", "").strip()]
        # Converters shift whole paragraphs to line them up, so a shift counts from the longest run.
        longest = max(runs, key=lambda run: len(run.findtext("t")), default=paragraph)
        return self._inline(paragraph, inherited, _number(_value(longest, "rPr/position"), 0))

    def _inline(self, parent: Element, inherited: dict[str, Element], base: int) -> str:
        text = ""
        for child in parent:
            if child.tag == "r":
                text += self._run(child, inherited, base)
            elif child.tag not in _UNSEEN:
                inner = shifted(self._inline(child, inherited, base), _SHIFTS.get(child.tag, 0))
                text += _FRACTION.get(child.tag, "{}").format(inner)
        return text

    def _run(self, run: Element, inherited: dict[str, Element], base: int) -> str:
        style = inherited | self._style(_value(run, "rPr/rStyle")) | {e.tag: e for e in run.iterfind("rPr/*")}
        if _is_on(style.get("vanish")):
            return ""
        if _is_on(style.get("strike")) or _is_on(style.get("dstrike")):
            return " "
        rise = _number(_value(run, "rPr/position"), 0) - base
        shift = _SHIFTS.get(attribute(style.get("vertAlign"), "val")) or (rise >= _LEAST_SHIFT) - (
            rise <= -_LEAST_SHIFT
        )
        return shifted("".join(map(self._piece, run)), shift)

    def _piece(self, element: Element) -> str:
        if element.tag == "t":
            return (element.text or "").replace("\n", " ").replace("\r", " ")
        if element.tag in ("footnoteReference", "endnoteReference"):
            return (
                ""
                if attribute(element, "customMarkFollows", "0") not in _OFF
                else shifted(str(next(self._notes)), 1)
            )
        if element.tag == "sym":
            symbols = {f"{ord(symbol):02X}": symbol for symbol in _SYMBOLS}
            return symbols.get(attribute(element, "char")[-2:].upper(), "\ufffd")
        if element.tag == "AlternateContent" or element.tag in _PICTURES:
            return PICTURE
        return _MARKS.get(element.tag, "")

    def _style(self, name: str) -> dict[str, Element]:
        """A style's run properties by name, with those of the styles that it is based on."""
        found: dict[str, Element] = {}
        for _ in range(limits.NESTING.most):
            if (style := self._styles.get(name)) is None:
                break
            found, name = (
                {each.tag: each for each in style.iterfind("rPr/*")} | found,
                _value(style, "basedOn"),
            )
        return found


Reader("docx", lambda file: archive.has_member(file, _MAIN_PART), read)
