"""Amazon Textract: the blocks of AnalyzeDocument, DetectDocumentText and their asynchronous forms."""

import math
from collections import defaultdict

from comrie.limits import ContentError
from comrie.readers.base import InputFile
from comrie.readers.boxes.cells import cell_word, table_rows
from comrie.readers.boxes.replies import Node, ReplyReader, in_order, outline
from comrie.readers.boxes.words import Box, Page, TableCell, Word, words_along
from comrie.readers.display import PICTURE

# Textract measures in shares of the page. Without its image, the page is taken for US Letter at 300 dpi.
_PAGE_SIZE = (2550, 3300)
_JOIN_THE_PARTS = "Fetch every part, and save them in order as one JSON list."


def read(replies: list[Node], file: InputFile) -> list[Page]:
    _check_complete(replies, file)
    blocks = {block["id"]: block for reply in replies for block in reply["blocks"]}
    named = (name for b in blocks.values() for link in b.get("relationships", []) for name in link["ids"])
    if not all(name in blocks for name in named) or not any(
        b["blocktype"] == "PAGE" for b in blocks.values()
    ):
        raise ContentError("this is part of a paged Textract reply: blocks are missing", _JOIN_THE_PARTS)
    by_page: dict[int, dict[str, list[Node]]] = defaultdict(lambda: defaultdict(list))
    count = 0
    for block in blocks.values():
        # Replies for single pages do not number them.
        count += block["blocktype"] == "PAGE"
        by_page[max(int(block.get("page", count)), 1)][block["blocktype"]].append(block)
    if any(len(kinds["PAGE"]) > 1 for kinds in by_page.values()):
        raise ContentError("the replies number the same page twice", "Save each document in its own file.")
    pages = {number: _page(kinds, blocks) for number, kinds in by_page.items()}
    return in_order(pages, file, int(replies[-1].get("documentmetadata", {}).get("pages", 0)))


def _check_complete(replies: list[Node], file: InputFile) -> None:
    last = replies[-1]
    status = last.get("jobstatus", "SUCCEEDED")
    if status not in ("SUCCEEDED", "PARTIAL_SUCCESS"):
        cause = f"the Textract job is incomplete: its status is {str(status)[:20]}"
        raise ContentError(cause, "Save the reply of a job that has succeeded.")
    if last.get("nexttoken"):
        raise ContentError("this is part of a paged Textract reply: it has a NextToken", _JOIN_THE_PARTS)
    if status == "PARTIAL_SUCCESS" or any(reply.get("warnings") for reply in replies):
        file.warn("the reply is partial: Textract could not read every page.")


def _page(kinds: dict[str, list[Node]], blocks: dict[str, Node]) -> Page:
    in_cells = {child["id"] for cell in kinds["CELL"] for child in _related(cell, "CHILD", blocks)}
    runs = []
    for line in kinds["LINE"]:
        own = _related(line, "CHILD", blocks) or [line]
        runs.append([word for block in own if block["id"] not in in_cells for word in _words(block)])
    return Page(_PAGE_SIZE, runs, [rows for table in kinds["TABLE"] if (rows := _table(table, blocks))])


def _table(table: Node, blocks: dict[str, Node]) -> list[list[TableCell]]:
    """A merged cell lists the plain cells that it covers, and those list the words."""
    merged = [(cell, _related(cell, "CHILD", blocks)) for cell in _related(table, "MERGED_CELL", blocks)]
    covered = {part["id"] for _, parts in merged for part in parts}
    plain = [cell for cell in _related(table, "CHILD", blocks) if cell["blocktype"] == "CELL"]
    cells = []
    for cell, parts in merged + [(cell, [cell]) for cell in plain if cell["id"] not in covered]:
        words = [
            word for part in parts for child in _related(part, "CHILD", blocks) for word in _words(child)
        ]
        is_heading = any("COLUMN_HEADER" in each.get("entitytypes", []) for each in (cell, *parts))
        place = int(cell["columnindex"]) - 1, int(cell.get("columnspan", 1))
        cells.append(
            (int(cell["rowindex"]), TableCell(cell_word(words, _outline(cell)[0]), *place, is_heading))
        )
    return table_rows(cells)


def _related(block: Node, kind: str, blocks: dict[str, Node]) -> list[Node]:
    return [
        blocks[name]
        for link in block.get("relationships", [])
        if link["type"] == kind
        for name in link["ids"]
    ]


def _words(block: Node) -> list[Word]:
    # In a table of figures, what passes for a tick box is mostly a 0 or a dash.
    text = PICTURE if block["blocktype"] == "SELECTION_ELEMENT" else block.get("text", "")
    box, turn = _outline(block)
    # A polygon may start at the top left however its word is turned. Then the word's shape decides.
    turn = turn or (2 if block["geometry"].get("rotationangle") == 180 else None)
    return words_along(text, box, float(block.get("confidence", math.nan)) / 100, turn)


def _outline(block: Node) -> tuple[Box, int | None]:
    width, height = _PAGE_SIZE
    if polygon := block["geometry"].get("polygon"):
        return outline(
            [v for point in polygon for v in (float(point["x"]) * width, float(point["y"]) * height)]
        )
    edges = block["geometry"]["boundingbox"]
    box = Box.sized(*(float(edges[name]) for name in ("left", "top", "width", "height")))
    return outline([box.left * width, box.top * height, box.right * width, box.bottom * height])[0], None


ReplyReader("textract", "Textract", r'"(?:BlockType|JobStatus)"\s*:', read)
