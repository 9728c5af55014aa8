"""One page as each OCR service would describe it. The page may be turned anticlockwise."""

import json

from PIL import Image

SIZE = (900, 600)
TITLE = "Shocks by year"
# Row, column, rows, columns and text. The first two rows are headings.
CELLS = [
    (0, 0, 2, 1, "Year"),
    (0, 1, 1, 2, "Felt shocks"),
    (1, 1, 1, 1, "Count"),
    (1, 2, 1, 1, "Depth"),
    *(
        (row, column, 1, 1, text)
        for row, texts in enumerate(
            [("1901", "412", "3.17"), ("1902", "", "8.42"), ("1903", "903", "5.96")], 2
        )
        for column, text in enumerate(texts)
    ),
]
ROWS = [
    TITLE.split(),
    ["Year", "Felt shocks"],
    ["", "Count", "Depth"],
    ["1901", "412", "3.17"],
    ["1902", "", "8.42"],
    ["1903", "903", "5.96"],
]


def size(turn):
    return SIZE[::-1] if turn % 2 else SIZE


def corners(box, turn):
    """From the text's top left, clockwise."""
    left, top, right, bottom = box
    points = [(left, top), (right, top), (right, bottom), (left, bottom)]
    for done in range(turn):
        points = [(y, size(done)[0] - x) for x, y in points]
    return points


def bounds(box, turn):
    x, y = zip(*corners(box, turn), strict=True)
    return [min(x), min(y), max(x), max(y)]


def cell_box(row, column, rows=1, columns=1):
    return 100 + 200 * column, 100 + 50 * row, 100 + 200 * (column + columns), 100 + 50 * (row + rows)


def words(text, row, column):
    left, top, _, _ = cell_box(row, column)
    for word in text.split():
        yield word, (left + 10, top + 10, left + 10 + 15 * len(word), top + 35)
        left += 15 * len(word) + 15


LINES = [(-1, 0, 1, 3, TITLE), *CELLS]


def page_image(turn):
    """Each word is a black patch."""
    image = Image.new("L", SIZE, "white")
    for row, column, _, _, text in LINES:
        for _, box in words(text, row, column):
            image.paste(0, box)
    return image.rotate(90 * turn, expand=True)


def textract(turn=0):
    blocks = []

    def block(kind, box, children=(), **fields):
        width, height = size(turn)
        left, top, right, bottom = bounds(box, turn)
        edges = {"Left": left / width, "Top": top / height}
        edges |= {"Width": (right - left) / width, "Height": (bottom - top) / height}
        polygon = [{"X": x / width, "Y": y / height} for x, y in corners(box, turn)]
        links = {"Relationships": [{"Type": "CHILD", "Ids": list(children)}]} if children else {}
        geometry = {"BoundingBox": edges, "Polygon": polygon}
        blocks.append({"BlockType": kind, "Id": f"b{len(blocks)}", "Geometry": geometry, **links, **fields})
        return blocks[-1]["Id"]

    block("PAGE", (0, 0, *SIZE))
    plain, merged = [], []
    for row, column, rows, columns, text in LINES:
        own = [block("WORD", box, Text=word, Confidence=80.0) for word, box in words(text, row, column)]
        if own:
            block("LINE", cell_box(row, column, rows, columns), own, Text=text)
        if row < 0:
            continue
        kinds = {"EntityTypes": ["COLUMN_HEADER"]} if row < 2 else {}
        places = [(row + down, column + across) for down in range(rows) for across in range(columns)]
        parts = [
            block("CELL", cell_box(*at), own[n : n + 1], RowIndex=at[0] + 1, ColumnIndex=at[1] + 1, **kinds)
            for n, at in enumerate(places)
        ]
        plain += parts
        if len(parts) > 1:
            place = {"RowIndex": row + 1, "ColumnIndex": column + 1, "RowSpan": rows, "ColumnSpan": columns}
            merged.append(block("MERGED_CELL", cell_box(row, column, rows, columns), parts, **place))
    block("TABLE", cell_box(0, 0, 5, 3), plain)
    blocks[-1]["Relationships"].append({"Type": "MERGED_CELL", "Ids": merged})
    return {"DocumentMetadata": {"Pages": 1}, "Blocks": blocks}


def in_text():
    """The page's text, and each line with its offset and its words with theirs."""
    text, lines = "", []
    for row, column, rows, columns, own in LINES:
        spans = [(len(text) + own.index(word), word, box) for word, box in words(own, row, column)]
        lines.append(((row, column, rows, columns), len(text), own, spans))
        text += own + "\n"
    return text, lines


def azure(turn=0):
    def polygon(box):
        return [value for point in corners(box, turn) for value in point]

    content, lines = in_text()
    page = {"pageNumber": 1, "angle": [0, -90, 180, 90][turn], "unit": "pixel", "words": [], "lines": []}
    page |= {
        "width": size(turn)[0],
        "height": size(turn)[1],
        "spans": [{"offset": 0, "length": len(content)}],
    }
    cells = []
    for place, offset, text, own in lines:
        item = {"content": text, "spans": [{"offset": offset, "length": len(text)}] * bool(text)}
        page["lines"] += [item | {"polygon": polygon(cell_box(*place))}] * bool(text)
        for at, word, box in own:
            span = {"offset": at, "length": len(word)}
            page["words"].append({"content": word, "polygon": polygon(box), "confidence": 0.8, "span": span})
        if place[0] >= 0:
            item |= dict(zip(("rowIndex", "columnIndex", "rowSpan", "columnSpan"), place, strict=True))
            item["boundingRegions"] = [{"pageNumber": 1, "polygon": polygon(cell_box(*place))}]
            cells.append(item | ({"kind": "columnHeader"} if place[0] < 2 else {}))
    result = {"apiVersion": "2024-11-30", "modelId": "prebuilt-layout", "stringIndexType": "textElements"}
    table = {"rowCount": 5, "columnCount": 3, "cells": cells, "spans": []}
    return {
        "status": "succeeded",
        "analyzeResult": result | {"content": content, "pages": [page], "tables": [table]},
    }


def documentai(turn=0):
    def layout(offset, text, box):
        segment = {"endIndex": str(offset + len(text) + 1)} | ({"startIndex": str(offset)} if offset else {})
        vertices = [{"x": x / size(turn)[0], "y": y / size(turn)[1]} for x, y in corners(box, turn)]
        own = {"textAnchor": {"textSegments": [segment]}, "boundingPoly": {"normalizedVertices": vertices}}
        orientation = ["PAGE_UP", "PAGE_LEFT", "PAGE_DOWN", "PAGE_RIGHT"][turn]
        return {"layout": own | {"confidence": 0.8, "orientation": orientation}}

    text, lines = in_text()
    rows = [{"cells": []} for _ in range(5)]
    for place, offset, own, _ in lines[1:]:
        cell = layout(offset, own, cell_box(*place)) | {"rowSpan": place[2], "colSpan": place[3]}
        rows[place[0]]["cells"].append(cell)
    page = {
        "pageNumber": 1,
        "dimension": {"width": size(turn)[0], "height": size(turn)[1], "unit": "pixels"},
        "lines": [layout(offset, own, cell_box(*place)) for place, offset, own, _ in lines if own],
        "tokens": [layout(*word) for *_, own in lines for word in own],
        "tables": [{"headerRows": rows[:2], "bodyRows": rows[2:]}],
    }
    return {"text": text, "pages": [page]}


def docling(turn=0):
    def provenance(box):
        left, top, right, bottom = bounds(box, turn)
        edges = {"l": left, "t": size(turn)[1] - top, "r": right, "b": size(turn)[1] - bottom}
        return [{"page_no": 1, "bbox": edges | {"coord_origin": "BOTTOMLEFT"}, "charspan": [0, 0]}]

    cells = [
        {
            "bbox": dict(zip("ltrb", bounds(next(words(text, row, column))[1], turn), strict=True)),
            **{"start_row_offset_idx": row, "end_row_offset_idx": row + rows, "row_span": rows},
            **{"start_col_offset_idx": column, "end_col_offset_idx": column + columns, "col_span": columns},
            **{"text": text, "column_header": row < 2},
        }
        for row, column, rows, columns, text in CELLS
        if text
    ]
    data = {"table_cells": cells, "num_rows": 5, "num_cols": 3, "orientation": f"rot_{90 * turn}"}
    table = {"self_ref": "#/tables/0", "parent": {"$ref": "#/body"}, "label": "table", "data": data}
    table |= {"prov": provenance(cell_box(0, 0, 5, 3)), "children": [{"$ref": "#/texts/0"}]}
    caption = {"self_ref": "#/texts/0", "parent": {"$ref": "#/tables/0"}, "label": "caption"}
    return {
        **{"schema_name": "DoclingDocument", "version": "1.7.0", "name": "page"},
        "body": {"self_ref": "#/body", "name": "_root_", "children": [{"$ref": "#/tables/0"}]},
        "texts": [caption | {"orig": TITLE, "text": TITLE, "prov": provenance(cell_box(-1, 0, 1, 3))}],
        "tables": [table | {"captions": table["children"]}],
        "pages": {"1": {"page_no": 1, "size": {"width": size(turn)[0], "height": size(turn)[1]}}},
    }


SERVICES = {"textract": textract, "azure": azure, "documentai": documentai, "docling": docling}
REPLIES = {f"{name}.json": json.dumps(write()) for name, write in SERVICES.items()}
