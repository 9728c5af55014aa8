"""Google Document AI: a Document from the OCR processor, the form parser or the layout parser."""

import base64
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator

import numpy as np

from comrie.limits import ContentError
from comrie.model.arrays import Floats
from comrie.readers.base import Content, InputFile
from comrie.readers.boxes.cells import cell_word, table_rows
from comrie.readers.boxes.replies import NO_BOX, Node, ReplyReader, in_order, outline, without_boxes
from comrie.readers.boxes.words import Box, Page, TableCell, Word, words_along
from comrie.readers.display import cell_text, shifted
from comrie.readers.text.grids import start_columns

# An enum is written by its name or by its number.
_TURNS = {"PAGE_RIGHT": 3, 2: 3, "PAGE_DOWN": 2, 3: 2, "PAGE_LEFT": 1, 4: 1}
# OpenCV's numbers for types of element.
_MATRIX_TYPES = {5: "<f4", 6: "<f8"}


def read(replies: list[Node], file: InputFile) -> list[Page] | Content:
    documents = [reply.get("document", reply) for reply in replies]
    for error in filter(None, (document.get("error") for document in documents)):
        cause = f"the Document AI reply is incomplete: {str(error.get('message', 'it has an error'))[:200]!r}"
        raise ContentError(cause, "Process the document again.")
    shards = int(documents[0].get("shardinfo", {}).get("shardcount", 1))
    if len(documents) < shards:
        file.warn(f"the reply is partial: it holds {len(documents)} of the document's {shards} shards.")
    layouts = [
        block for document in documents for block in document.get("documentlayout", {}).get("blocks", [])
    ]
    if layouts:
        return without_boxes(_flow(layouts))
    pages: dict[int, Page] = {}
    for document in documents:
        for page in document["pages"]:
            number = int(page.get("pagenumber") or len(pages) + 1)
            if number in pages:
                raise ContentError(
                    "the replies number the same page twice", "Save each document in its own file."
                )
            pages[number] = _DocumentPage(page, document.get("text", "")).page()
    return in_order(pages, file, is_known_partial=len(documents) < shards)


class _DocumentPage:
    """Everything names its text by segments of the whole. Protobuf's JSON leaves out each field that is 0."""

    def __init__(self, page: Node, text: str) -> None:
        self._page, self._text = page, text
        self._size = np.array([float(page.get("dimension", {}).get(side, 1)) for side in ("width", "height")])
        self._to_original = _inverse(page.get("transforms", []))
        tokens = (token for token in page.get("tokens", []) if _segments(token))
        self._tokens = sorted(tokens, key=_segments)
        self._starts = [_segments(token)[0][0] for token in self._tokens]
        self._taken: set[int] = set()

    def page(self) -> Page:
        tables = [_table(table, self._cell_word) for table in self._page.get("tables", [])]
        lines = self._page.get("lines", [])
        runs = [
            self._take(line) if self._tokens else self._words(line)
            for line in lines
            if self._tokens or not tables
        ]
        runs += [self._words(token) for at, token in enumerate(self._tokens) if at not in self._taken]
        # Straightening turns a page about its middle.
        size = 2 * self._to_original @ [*self._size / 2, 1]
        return Page(outline([0, 0, *size])[0][2:], runs, [table for table in tables if table])

    def _take(self, item: Node) -> list[Word]:
        """The words in an item's segments that nothing has taken yet."""
        words = []
        for segment in _segments(item):
            for at in range(*(bisect_left(self._starts, edge) for edge in segment)):
                words += [] if at in self._taken else self._words(self._tokens[at])
                self._taken.add(at)
        return words

    def _own_text(self, item: Node) -> str:
        return "".join(self._text[begin:end] for begin, end in _segments(item))

    def _cell_word(self, cell: Node) -> Word:
        """A token may be part of a word, such as a minus sign, so the spaces are those of the text."""
        words, text = self._take(cell), self._own_text(cell)
        word = cell_word(words, self._outline(cell)[0])
        is_restyled = "".join(word.text.split()) != "".join(text.split())
        is_whole = sum(len(each.text) for each in words) == len("".join(text.split()))
        return word if is_restyled and is_whole else word._replace(text=cell_text(text))

    def _words(self, item: Node) -> list[Word]:
        style = item.get("styleinfo", {})
        text = shifted(self._own_text(item), bool(style.get("superscript")) - bool(style.get("subscript")))
        box, turn = self._outline(item)
        return words_along(text, box, float(item["layout"].get("confidence") or math.nan), turn)

    def _outline(self, item: Node) -> tuple[Box, int]:
        layout = item.get("layout", {})
        polygon = layout.get("boundingpoly", {})
        scale = self._size if polygon.get("normalizedvertices") else 1
        vertices = polygon.get("normalizedvertices") or polygon.get("vertices")
        if not vertices:
            return NO_BOX, 0
        points = np.array([(point.get("x", 0), point.get("y", 0)) for point in vertices], float) * scale
        box, turn = outline((points @ self._to_original[:, :2].T + self._to_original[:, 2]).ravel().tolist())
        return box, turn or _TURNS.get(layout.get("orientation"), 0)


def _segments(item: Node) -> list[tuple[int, int]]:
    segments = item.get("layout", {}).get("textanchor", {}).get("textsegments", [])
    return [(int(each.get("startindex", 0)), int(each.get("endindex", 0))) for each in segments]


def _inverse(transforms: list[Node]) -> Floats:
    """The affine map from the page as the service straightened it to the page as it was sent."""
    whole = np.eye(3)
    for matrix in transforms:
        values = np.frombuffer(base64.b64decode(matrix["data"]), _MATRIX_TYPES[matrix["type"]])
        whole = np.vstack([values[:6].reshape(2, 3), [0, 0, 1]]) @ whole
    return np.linalg.inv(whole)[:2].astype(np.float64)


def _table(table: Node, word_of: Callable[[Node], Word]) -> list[list[TableCell]]:
    headings = len(table.get("headerrows", []))
    rows = [row.get("cells", []) for row in table.get("headerrows", []) + table.get("bodyrows", [])]
    spans = [[(max(int(c.get("colspan", 1)), 1), int(c.get("rowspan", 1))) for c in row] for row in rows]
    return table_rows(
        (number, TableCell(word_of(cell), column, span, number < headings))
        for number, starts in enumerate(start_columns(spans))
        for cell, column, (span, _) in zip(rows[number], starts, spans[number], strict=False)
    )


def _flow(blocks: list[Node]) -> Iterator[str | list[list[TableCell]]]:
    """The layout parser's blocks, which have no boxes."""
    for block in blocks:
        if text := block.get("textblock"):
            yield str(text.get("text", ""))
            yield from _flow(text.get("blocks", []))
        if table := block.get("tableblock"):
            yield from filter(None, [str(table.get("caption", ""))])
            yield _table(table, _layout_word)
        for entry in block.get("listblock", {}).get("listentries", []):
            yield from _flow(entry.get("blocks", []))


def _layout_word(cell: Node) -> Word:
    items = _flow(cell.get("blocks", []))
    lines = (
        item if isinstance(item, str) else " ".join(c.word.text for row in item for c in row)
        for item in items
    )
    return Word(cell_text("\n".join(lines)), NO_BOX)


ReplyReader(
    "documentai", "Document AI", r'"(?:text_?[aA]nchor|document_?[lL]ayout|shard_?[iI]nfo)"\s*:', read
)
