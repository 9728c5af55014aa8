"""Docling: a DoclingDocument, alone or within the reply of its server."""

from collections import defaultdict
from collections.abc import Iterator

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile
from comrie.readers.boxes.cells import table_rows
from comrie.readers.boxes.replies import NO_BOX, Node, ReplyReader, in_order, outline, without_boxes
from comrie.readers.boxes.words import ASSUMED_DPI, Box, Page, TableCell, Word, quarter_turns, words_along
from comrie.readers.display import cell_text, shifted

_PIXELS_A_POINT = ASSUMED_DPI / 72
_UNSEEN_LAYERS = ("invisible", "background", "notes")
_SHIFTS = {"super": 1, "sub": -1}


def read(replies: list[Node], file: InputFile) -> list[Page] | Content:
    if len(replies) != 1:
        raise ContentError("the file holds several Docling documents", "Save each in its own file.")
    if replies[0].get("status", "success") != "success":
        file.warn("the reply is partial: Docling did not convert the whole document.")
    document = replies[0].get("document", {}).get("jsoncontent", replies[0])
    items = list(_in_reading_order(document))
    sizes = {int(number): page["size"] for number, page in document.get("pages", {}).items()}
    cells = [cell for item in items for cell in item.get("data", {}).get("tablecells", [])]
    has_boxes = sizes and all(item.get("prov") for item in items if "data" in item)
    if not has_boxes or (cells and not any("bbox" in cell for cell in cells)):
        return without_boxes(
            _table(item, document, None) if "data" in item else _text(item) for item in items
        )
    runs = defaultdict(list)
    tables: dict[int, list[list[list[TableCell]]]] = defaultdict(list)
    # Only tables say how they are turned, so the text on their page is taken to be turned with them.
    turns = {int(item["prov"][0]["pageno"]): _turn(item) for item in items if "data" in item}
    for item in items:
        for place in item.get("prov", [])[:1]:
            number = int(place["pageno"])
            if "data" in item:
                tables[number] += filter(None, [_table(item, document, sizes[number])])
            else:
                box = _box(place["bbox"], sizes[number])
                runs[number].append(words_along(_text(item), box, turn=turns.get(number, 0)))
    pages = {number: Page(_size(size), runs[number], tables[number]) for number, size in sizes.items()}
    return in_order(pages, file)


def _in_reading_order(document: Node) -> Iterator[Node]:
    """Texts and tables. What a table's cells refer to is read with the table."""
    seen: set[str] = set()
    roots = [
        *document.get("body", {}).get("children", []),
        *({"$ref": t["selfref"]} for t in document.get("tables", [])),
    ]
    waiting = [(_target(reference, document), False) for reference in reversed(roots)]
    while waiting:
        item, is_ready = waiting.pop()
        if is_ready:
            yield item
        elif item["selfref"] not in seen and item.get("contentlayer") not in _UNSEEN_LAYERS:
            seen.add(item["selfref"])
            is_table = "tablecells" in item.get("data", {})
            before, after = (
                (item.get("captions", []), item.get("footnotes", []))
                if is_table
                else ([], item.get("children", []))
            )
            waiting += [(_target(reference, document), False) for reference in reversed(after)]
            waiting += [(item, True)] * (is_table or "text" in item)
            waiting += [(_target(reference, document), False) for reference in reversed(before)]


def _target(reference: Node, document: Node) -> Node:
    _, kind, index = (reference.get("$ref") or reference["cref"]).split("/")
    return document[kind.replace("_", "")][int(index)]


def _text(item: Node) -> str:
    style = item.get("formatting", {})
    is_unseen = style.get("strikethrough") or item.get("contentlayer") in _UNSEEN_LAYERS
    return "" if is_unseen else shifted(item.get("text", ""), _SHIFTS.get(style.get("script"), 0))


def _rich_text(item: Node, document: Node, seen: set[str], depth: int = 1) -> str:
    """The text of what a cell refers to. Each change of formatting starts a new item."""
    if item["selfref"] in seen:
        return ""
    seen.add(item["selfref"])
    limits.NESTING.check(depth)
    text = _text(item)
    for child in (_target(reference, document) for reference in item.get("children", [])):
        is_shifted = child.get("formatting", {}).get("script") in _SHIFTS
        text += ("" if is_shifted else " " if item.get("label") == "inline" else "\n") + _rich_text(
            child, document, seen, depth + 1
        )
    return text


def _turn(table: Node) -> int:
    return quarter_turns(int(table["data"].get("orientation", "rot_0").removeprefix("rot_")))


def _table(item: Node, document: Node, size: Node | None) -> list[list[TableCell]]:
    turn = _turn(item)
    cells = []
    for cell in item["data"]["tablecells"]:
        text = _rich_text(_target(cell["ref"], document), document, set()) if "ref" in cell else ""
        box = _box(cell.get("bbox") or item["prov"][0]["bbox"], size) if size else NO_BOX
        first, last = int(cell["startcoloffsetidx"]), int(cell["endcoloffsetidx"])
        word = Word(cell_text(text.strip() or cell["text"]), box, turn=turn)
        cells.append(
            (
                int(cell["startrowoffsetidx"]),
                TableCell(word, first, last - first, bool(cell.get("columnheader"))),
            )
        )
    return table_rows(cells)


def _size(size: Node) -> tuple[float, float]:
    return _box({"l": 0, "t": 0, "r": size["width"], "b": size["height"]}, size)[2:]


def _box(edges: Node, size: Node) -> Box:
    left, top, right, bottom = (float(edges[side]) for side in "ltrb")
    if {"TOPLEFT": False, "BOTTOMLEFT": True}[edges.get("coordorigin", "TOPLEFT")]:
        top, bottom = size["height"] - top, size["height"] - bottom
    return outline([edge * _PIXELS_A_POINT for edge in (left, top, right, bottom)])[0]


ReplyReader("docling", "Docling", r'"schema_name"\s*:\s*"DoclingDocument"', read)
