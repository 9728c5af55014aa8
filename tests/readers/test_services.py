import base64
import copy
import json
import random
import re
from contextlib import suppress

import numpy as np
import pytest

from comrie.layout import transcribe
from comrie.model.errors import InputError
from comrie.model.recipe import TableRecipe
from readers.samples import read, rows
from readers.services import ROWS, SERVICES, azure, bounds, docling, documentai, page_image, textract, words

EDGES = ["left", "top", "right", "bottom"]


def read_reply(folder, reply):
    return read(folder, "reply.txt", json.dumps(reply))


def placed(document):
    first = int(document.tokens.loc[document.tokens["text"] == "1901", "row"].iloc[0])
    recipe = TableRecipe(
        file="reply.txt",
        key=["year"],
        columns=[{"name": name, "decimals": 2 * (name == "depth")} for name in ("year", "count", "depth")],
        layout={"blocks": [{"rows": [first, first + 2], "panels": [{"fields": ["year", "count", "depth"]}]}]},
    )
    return transcribe(document, recipe, "a")


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("name", SERVICES)
def test_spans_headings_boxes_and_confidences(tmp_path, name, turn):
    page_image(turn).save(tmp_path / "reply.png")
    document = read_reply(tmp_path, SERVICES[name](turn))
    assert (document.format, rows(document)) == (name, ROWS)
    assert rows(document, "span")[1] == [1, 2]
    assert [row[0] for row in rows(document, "heading")] == [False, True, True, False, False, False]
    table = placed(document)
    cell = table.cells.set_index("raw").loc["412"]
    assert cell[EDGES].tolist() == bounds(next(words("412", 2, 1))[1], turn)
    assert (cell["page"], cell["turn"], table.scan.path) == (1, turn, str(tmp_path / "reply.png"))
    assert np.isnan(cell["ocr_confidence"]) if name == "docling" else cell["ocr_confidence"] == 0.8


@pytest.mark.parametrize("name", ["azure", "documentai"])
def test_keys_as_the_python_sdks_spell_them(tmp_path, name):
    def snake(key):
        return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", key[0])

    assert rows(read(tmp_path, "a.json", re.sub(r'"\w+":', snake, json.dumps(SERVICES[name]())))) == ROWS


def test_replies_without_tables_are_laid_out_by_their_words(tmp_path):
    replies = textract(1), azure(1), documentai(1)
    replies[0]["Blocks"] = [b for b in replies[0]["Blocks"] if b["BlockType"] in ("PAGE", "LINE", "WORD")]
    del replies[1]["analyzeResult"]["tables"], replies[2]["pages"][0]["tables"]
    for reply in replies:
        assert [[text for text in row if text] for row in rows(read_reply(tmp_path, reply))[-3:]] == [
            [text for text in row if text] for row in ROWS[-3:]
        ]


def test_the_parts_of_a_paged_textract_reply(tmp_path):
    whole = textract() | {"JobStatus": "SUCCEEDED"}
    parts = [
        whole | {"Blocks": whole["Blocks"][:20], "NextToken": "x"},
        whole | {"Blocks": whole["Blocks"][20:]},
    ]
    assert rows(read_reply(tmp_path, parts)) == ROWS
    assert rows(read(tmp_path, "a.jsonl", "\n".join(map(json.dumps, parts)))) == ROWS
    for part in parts:
        with pytest.raises(InputError, match="part of a paged Textract reply"):
            read_reply(tmp_path, part)


@pytest.mark.parametrize(
    "reply",
    [
        {"JobStatus": "IN_PROGRESS"},
        {"status": "running", "createdDateTime": "", "lastUpdatedDateTime": ""},
        documentai() | {"error": {"code": 3, "message": "page 2 failed"}},
    ],
)
def test_an_unfinished_job_is_refused(tmp_path, reply):
    with pytest.raises(InputError, match="incomplete"):
        read_reply(tmp_path, reply)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(textract() | {"JobStatus": "PARTIAL_SUCCESS"}), "could not read every page"),
        (json.dumps(textract() | {"DocumentMetadata": {"Pages": 3}}), "lacks 2 of 3 pages (2, 3)"),
        (json.dumps(azure()).replace('"pageNumber": 1', '"pageNumber": 2'), "lacks 1 of 2 pages (1)"),
        (json.dumps(documentai() | {"shardInfo": {"shardCount": "4"}}), "1 of the document's 4 shards"),
        (
            json.dumps({"document": {"json_content": docling()}, "status": "partial_success"}),
            "did not convert",
        ),
    ],
    ids=range(5),
)
def test_a_partial_reply_is_read_and_named(tmp_path, caplog, text, message):
    assert rows(read(tmp_path, "a.json", text)) == ROWS
    (record,) = caplog.records
    assert "the reply is partial" in record.message and message in record.message


def test_a_reply_in_a_code_fence_or_under_a_comment(tmp_path):
    for around in ("```json\n{}\n```\n", "// saved today\n{}"):
        assert rows(read(tmp_path, "a.txt", around.format(json.dumps(azure())))) == ROWS


def test_json_that_is_cut_short_or_of_another_kind(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, "a.json", json.dumps(textract())[:-40])
    with pytest.raises(InputError, match="no OCR service that comrie knows"):
        read_reply(tmp_path, {"rows": [[1, 2], [3, 4]]})


def test_documents_that_never_were_pictures_have_no_boxes(tmp_path):
    def cell(text, **spans):
        return {"blocks": [{"textBlock": {"text": text}}], **spans}

    layout = {
        "caption": "Shocks by year",
        "headerRows": [
            {"cells": [cell("Year", rowSpan=2), cell("Felt shocks", colSpan=2)]},
            {"cells": [cell("Count"), cell("Depth")]},
        ],
        "bodyRows": [{"cells": [cell(text) for text in row]} for row in ROWS[3:]],
    }
    office = azure()["analyzeResult"] | {"pages": [{"pageNumber": 1}]}
    office["tables"][0]["spans"] = [{"offset": 15, "length": 99}]
    office["paragraphs"] = [{"content": "Shocks by year", "spans": [{"offset": 0, "length": 14}]}]
    for reply in (
        {"documentLayout": {"blocks": [{"tableBlock": layout}]}},
        docling() | {"pages": {}},
        office,
    ):
        document = read_reply(tmp_path, reply)
        assert rows(document) == ROWS and "page" not in document.tokens
        assert [row[0] for row in rows(document, "heading")] == [False, True, True, False, False, False]


def test_boxes_on_a_page_that_document_ai_straightened_are_turned_back(tmp_path):
    reply = documentai()
    clockwise = np.array([[0, -1, 900], [1, 0, 0]], "<f8")
    matrix = {"rows": 2, "cols": 3, "type": 6, "data": base64.b64encode(clockwise.tobytes()).decode()}
    reply["pages"][0]["transforms"] = [matrix]
    cell = placed(read_reply(tmp_path, reply)).cells.set_index("raw").loc["412"]
    assert (cell[EDGES].tolist(), cell["turn"]) == (bounds(next(words("412", 2, 1))[1], 1), 1)


def test_a_tick_box_among_figures_is_no_blank(tmp_path):
    reply = azure()
    next(c for c in reply["analyzeResult"]["tables"][0]["cells"] if not c["content"])["content"] = (
        ":unselected:"
    )
    assert rows(read_reply(tmp_path, reply))[4] == ["1902", "\ufffc", "8.42"]


ODD_VALUES = [
    None,
    -1,
    0,
    1.5,
    10**9,
    10**400,
    float("nan"),
    "",
    "x",
    "\ud800",
    "a\tb\n",
    "#/body",
    [],
    {},
    [[]],
    True,
]


def places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


@pytest.mark.parametrize("name", SERVICES)
def test_any_value_in_any_field_gives_a_result_or_a_message(tmp_path, name):
    chance, whole = random.Random(name), SERVICES[name]()
    for _ in range(40):
        reply = copy.deepcopy(whole)
        for node, key in chance.sample(list(places(reply)), 2):
            node[key] = chance.choice(ODD_VALUES)
        with suppress(InputError):
            assert len(read_reply(tmp_path, reply).tokens)
