"""Azure Document Intelligence, from version 3: an analyze result, alone or within its operation."""

import math
import re
from bisect import bisect_left
from collections import defaultdict

from comrie.limits import ContentError
from comrie.readers.base import Content, InputFile
from comrie.readers.boxes.cells import cell_word, table_rows
from comrie.readers.boxes.replies import NO_BOX, Node, ReplyReader, in_order, outline, without_boxes
from comrie.readers.boxes.words import ASSUMED_DPI, Box, Page, TableCell, Word, quarter_turns, words_along
from comrie.readers.display import PICTURE, cell_text

_TICK_BOX = re.compile(":(?:un)?selected:")


def read(replies: list[Node], file: InputFile) -> list[Page] | Content:
    results = [_result(reply) for reply in replies]
    if not any("width" in page for result in results for page in result["pages"]):
        return without_boxes(item for result in results for item in _flow(result))
    pages: dict[int, Page] = {}
    for result in results:
        own = _Analysis(result).pages()
        if not pages.keys().isdisjoint(own):
            raise ContentError(
                "the replies number the same page twice", "Save each document in its own file."
            )
        pages |= own
    return in_order(pages, file)


def _result(reply: Node) -> Node:
    if (status := reply.get("status", "succeeded")) != "succeeded":
        cause = f"the Azure analysis is incomplete: its status is {str(status)[:20]}"
        raise ContentError(cause, "Save the reply of an analysis that has succeeded.")
    result = reply.get("analyzeresult", reply)
    if "readresults" in result:
        raise ContentError("this reply is from version 2 of Azure's service", "Use version 3 or later.")
    return result


class _Analysis:
    """Lines and cells name their words by spans of the result's whole text."""

    def __init__(self, result: Node) -> None:
        self._result = result
        self._pages = {int(page["pagenumber"]): page for page in result["pages"]}
        placed = (
            (int(word["span"]["offset"]), number, self._words(word, page))
            for number, page in self._pages.items()
            for word in page.get("words", [])
        )
        self._placed = sorted(placed, key=lambda each: each[0])
        self._offsets = [offset for offset, _, _ in self._placed]
        self._taken: set[int] = set()

    def pages(self) -> dict[int, Page]:
        tables, runs = defaultdict(list), defaultdict(list)
        for table in self._result.get("tables", []):
            cells = defaultdict(list)
            for cell in table["cells"]:
                region = (cell.get("boundingregions") or table["boundingregions"])[0]
                number = int(region["pagenumber"])
                word = self._cell_word(cell, _outline(region, self._pages[number])[0])
                cells[number].append(_cell(cell, word))
            for number, own in cells.items():
                tables[number].append(table_rows(own))
        for number, page in self._pages.items():
            for line in page.get("lines", []):
                runs[number].append(self._take(line) if page.get("words") else self._words(line, page))
        for at, (_, number, words) in enumerate(self._placed):
            runs[number] += [words] * (at not in self._taken)
        return {n: Page(_size(page), runs[n], tables[n]) for n, page in self._pages.items()}

    def _take(self, item: Node) -> list[Word]:
        """The words in an item's spans that nothing has taken yet."""
        words = []
        for span in item.get("spans", []):
            edges = (span["offset"], span["offset"] + span["length"])
            for at in range(*(bisect_left(self._offsets, edge) for edge in edges)):
                words += self._placed[at][2] * (at not in self._taken)
                self._taken.add(at)
        return words

    def _cell_word(self, cell: Node, box: Box) -> Word:
        """Words tell raised marks and lines, but may reach into the next cell. Then the content rules."""
        words, text = self._take(cell), _content(cell)
        word = cell_word(words, box)
        is_same = "".join(each.text for each in words) == "".join(text.split())
        return word if is_same else word._replace(text=text, box=box)

    @staticmethod
    def _words(word: Node, page: Node) -> list[Word]:
        box, turn = _outline(word, page)
        turn = turn or quarter_turns(-float(page.get("angle", 0)))
        return words_along(word["content"], box, float(word.get("confidence", math.nan)), turn)


def _content(cell: Node) -> str:
    # In a table of figures, what passes for a tick box is mostly a 0 or a dash.
    return cell_text(_TICK_BOX.sub(PICTURE, cell.get("content", "")))


def _cell(cell: Node, word: Word) -> tuple[int, TableCell]:
    is_heading = cell.get("kind") in ("columnHeader", "stubHead")
    return int(cell["rowindex"]), TableCell(
        word, int(cell["columnindex"]), int(cell.get("columnspan", 1)), is_heading
    )


def _scale(page: Node) -> float:
    return ASSUMED_DPI if page.get("unit") == "inch" else 1


def _size(page: Node) -> tuple[float, float]:
    return outline([0, 0, *(float(page.get(side, 0)) * _scale(page) for side in ("width", "height"))])[0][2:]


def _outline(item: Node, page: Node) -> tuple[Box, int]:
    # The older SDK writes each point as an object.
    points = item["polygon"] if "polygon" in item else item["boundingbox"]
    values = [
        v for point in points for v in ((point["x"], point["y"]) if isinstance(point, dict) else [point])
    ]
    return outline([float(value) * _scale(page) for value in values])


def _flow(result: Node) -> list[str | list[list[TableCell]]]:
    """Office files and HTML have no geometry, so their order is that of the text."""
    items: list[tuple[int, str | list[list[TableCell]]]] = []
    spans = [span for table in result.get("tables", []) for span in table.get("spans", [])]
    for table in result.get("tables", []):
        rows = table_rows(_cell(cell, Word(_content(cell), NO_BOX)) for cell in table["cells"])
        items.append((min((span["offset"] for span in table.get("spans", [])), default=0), rows))
    for paragraph in result.get("paragraphs", []):
        offset = paragraph["spans"][0]["offset"]
        if not any(0 <= offset - span["offset"] < span["length"] for span in spans):
            items.append((offset, str(paragraph["content"])))
    return [item for _, item in sorted(items, key=lambda each: each[0])]


ReplyReader(
    "azure",
    "Azure Document Intelligence",
    r'"(?:modelId|model_id|analyzeResult|lastUpdatedDateTime)"\s*:',
    read,
)
