import importlib.util
import io
import math
import sys

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageDraw, ImageOps, TiffImagePlugin

from comrie.layout import transcribe
from comrie.localize import localize
from comrie.model.errors import InputError
from comrie.model.reading import FORMATS
from comrie.model.recipe import TableRecipe
from comrie.readers.boxes.words import Box, Word
from comrie.readers.crops import pictures
from comrie.readers.formats import rapidocr
from comrie.readers.ocr.cleaning import clean
from comrie.readers.ocr.proofreading import proofread
from readers.samples import TABLE, boxes, encoded, hocr, needs_tesseract, printed, read, rows

BODY = TABLE[1:]
ROOTS = [[f"{n}", f"{math.sqrt(n):.4f}", f"{-math.log(n):.3f}"] for n in range(40, 64)]


def ruled_and_leaning(page):
    pen = ImageDraw.Draw(page)
    for x in (208, 408):
        pen.line((x, 20, x, page.height - 20), width=2)
    pen.line((100, 40, 700, 40), width=2)
    shade = np.linspace(0.55, 0.95, page.width)
    turned = page.rotate(2.5, Image.Resampling.BICUBIC, fillcolor="white")
    return Image.fromarray((np.asarray(turned) * shade).astype(np.uint8))


@needs_tesseract
def test_a_ruled_leaning_and_unevenly_lit_page(tmp_path):
    page = ruled_and_leaning(printed(ROOTS))
    document = read(tmp_path, "a.jpg", encoded(page, "JPEG"))
    assert rows(document) == ROOTS
    for box in document.tokens[["left", "top", "right", "bottom"]].itertuples(index=False):
        assert (np.asarray(page.crop(box)) < 80).mean() > 0.08


@needs_tesseract
@pytest.mark.parametrize("kind", ["TIFF", "PDF"])
def test_pages_follow_one_another_and_a_blank_one_gives_nothing(tmp_path, kind):
    others = [printed([]), printed(BODY[::-1])]
    content = encoded(printed(BODY), kind, save_all=True, append_images=others, resolution=300)
    document = read(tmp_path, "book", content)
    assert rows(document) == BODY + BODY[::-1]
    assert set(document.tokens["page"]) == {1, 3}


@needs_tesseract
@pytest.mark.parametrize("mode", ["deep", "transparent"])
def test_deep_and_transparent_images(tmp_path, mode):
    levels = np.asarray(printed(BODY))
    pixels = (
        levels.astype(np.uint16) * 200 + 9000 if mode == "deep" else np.dstack([levels * 0, 255 - levels])
    )
    assert rows(read(tmp_path, "a.png", encoded(Image.fromarray(pixels)))) == BODY


@needs_tesseract
@pytest.mark.parametrize("turn", [2, 3])
def test_a_page_that_is_sideways_or_upside_down(tmp_path, turn):
    document = read(tmp_path, "a.png", encoded(printed(BODY).rotate(90 * turn, expand=True)))
    assert (rows(document), set(document.tokens["turn"])) == (BODY, {turn})


@needs_tesseract
def test_a_negative_fax_with_a_thumbnail(tmp_path):
    page = ImageOps.invert(printed(BODY)).resize((900, 300))
    thumbnail = printed(BODY).resize((300, 200))
    with TiffImagePlugin.AppendingTiffWriter(tmp_path / "made.tif", True) as file:
        thumbnail.save(file, "TIFF", tiffinfo={ExifTags.Base.NewSubfileType: 1})
        file.newFrame()
        page.save(file, "TIFF", dpi=(200, 100))
    document = read(tmp_path, "a.tif", (tmp_path / "made.tif").read_bytes())
    assert (rows(document), set(document.tokens["page"])) == (BODY, {1})
    assert FORMATS["image"].page_sizes(tmp_path / "a.tif") == [(900, 600)]


def test_without_tesseract_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install tesseract-ocr"):
        read(tmp_path, "a.png", encoded(printed(BODY)))


def proofread_texts(said):
    lines = [
        [Word(text, Box.sized(*box), 0.5) for text, (_, *box) in zip(row, line, strict=True) if text]
        for row, line in zip(said, boxes(ROOTS), strict=True)
    ]
    return [[word.text for word in line] for line in proofread(clean(printed(ROOTS)), lines)]


def test_the_pages_own_digits_mend_misread_and_dropped_figures():
    said = [list(row) for row in ROOTS]
    said[0][1], said[1][2], said[2][0], said[3][1], said[4][2] = "6.8246", "~3.7l4", "", "65574", "-3.7844"
    assert proofread_texts(said) == ROOTS


@pytest.mark.parametrize(("commas", "kept"), [(3, 0), (20, 20)])
def test_commas_that_have_worn_to_points_stand_where_most_were_read_so(commas, kept):
    def with_commas(count):
        return [
            [*row[:2], row[2].replace(".", ",") if at < count else row[2]] for at, row in enumerate(ROOTS)
        ]

    assert proofread_texts(with_commas(commas)) == with_commas(kept)


def test_a_digit_that_cannot_be_learnt_leaves_the_reading_alone():
    said = [[text.replace("3", "8") if at % 8 else text for text in row] for at, row in enumerate(ROOTS)]
    assert proofread_texts(said) in (said, ROOTS)


def judged(folder, misread):
    said = [list(row) for row in ROOTS]
    said[10][1] = misread
    recipe = TableRecipe(
        file="a.hocr",
        key=["n"],
        columns=[
            {"name": "n", "decimals": 0},
            {"name": "root", "decimals": 4},
            {"name": "log", "decimals": 3},
        ],
        layout={"blocks": [{"rows": [1, len(said)], "panels": [{"fields": ["n", "root", "log"]}]}]},
        checks=[{"kind": "smooth", "fields": ["root", "log"], "along": "n"}],
    )
    transcription = transcribe(
        read(folder, "a.hocr", hocr(boxes(said), height=printed(ROOTS).height)), recipe, "a"
    )
    return localize(transcription)


@needs_tesseract
def test_a_flagged_cell_is_read_again_and_shown(tmp_path):
    printed(ROOTS).save(tmp_path / "page.png")
    table = judged(tmp_path, "7.0411")
    (finding,) = table.findings
    assert (finding.raw, finding.proposal) == ("7.0411", 7.0711)
    assert table.cells["reread"][lambda texts: texts != ""].tolist() == ["7.0711"]
    ((box, jpeg),) = pictures(table, finding.cells).values()
    assert box.top < table.cells["top"][finding.cells[0]] < box.bottom
    assert Image.open(io.BytesIO(jpeg)).convert("L").getextrema()[0] < 50


def test_without_an_image_there_is_no_second_reading(tmp_path):
    table = judged(tmp_path, "7.0411")
    assert [finding.raw for finding in table.findings] == ["7.0411"]
    assert "reread" not in table.cells
    assert pictures(table, [0]) == {}


@pytest.mark.extra
@pytest.mark.skipif(not importlib.util.find_spec("rapidocr"), reason="the rapidocr extra is not installed")
def test_the_second_engine_reads_a_page(tmp_path):
    document = read(tmp_path, "a.png", encoded(printed(BODY)), format="rapidocr")
    assert (rows(document), document.scan.format) == (BODY, "image")


def test_the_second_engine_says_what_it_needs(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rapidocr", None)
    rapidocr._engine.cache_clear()
    with pytest.raises(InputError, match=r"comrie\[rapidocr\]"):
        read(tmp_path, "a.png", encoded(printed(BODY)), format="rapidocr")
    with pytest.raises(InputError, match="only images and PDFs"):
        read(tmp_path, "a.txt", "1 2", format="rapidocr")
