"""A PDF's text as a viewer shows it."""

import pytest
from PIL import Image

from readers.samples import TABLE, needs_tesseract, pdf, printed, read, rows

TURNS = {0: "1 0 0 1 0 0", 1: "0 1 -1 0 300 0", 2: "-1 0 0 -1 300 300", 3: "0 -1 1 0 0 300"}


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("turn", TURNS)
def test_text_and_pages_turned_any_way(tmp_path, turn, rotate):
    document = read(
        tmp_path, "a", pdf(TABLE, (300, 300), before=f"{TURNS[turn]} cm", page=f"/Rotate {rotate}")
    )
    assert rows(document) == TABLE
    assert set(document.tokens["turn"]) == {(turn - rotate // 90) % 4}


def test_turned_text_in_a_margin_and_a_watermark_join_no_row(tmp_path):
    margin = "BT /F 10 Tf 0 1 -1 0 20 70 Tm (Downloaded 12 May 2019) Tj ET "
    watermark = "BT /F 30 Tf .7 .7 -.7 .7 60 80 Tm (COPY 1) Tj ET"
    assert rows(read(tmp_path, "a", pdf(TABLE, after=margin + watermark))) == [
        *TABLE,
        ["Downloaded", "12", "May", "2019"],
    ]


@pytest.mark.parametrize(
    ("drawn", "text"),
    [
        ("(655) Tj /F 7 Tf 3.5 Ts (12) Tj", "655¹²"),
        ("(655) Tj /F 6 Tf 17.2 4 Td (a) Tj", "655ᵃ"),
        ("(655) Tj 3.5 Ts (1) Tj", "655¹"),
        ("(655 ) Tj /F 7 Tf 3.5 Ts (1) Tj", "655¹"),
        ("(10) Tj /F 7 Tf 4 Ts (-3) Tj", "10⁻³"),
        ("/F 7 Tf 3.5 Ts (2) Tj /F 10 Tf 0 Ts (655) Tj", "²655"),
        ("(CO) Tj /F 7 Tf -2 Ts (2) Tj", "CO₂"),
        ("(3.) Tj /F 7 Tf (17) Tj", "3.17"),
        ("3 Tr (00) Tj 0 Tr (655) Tj", "655"),
        ("(655) Tj 1 g (00) Tj", "655"),
        ("(655) Tj ET 1 g 55 -2 30 12 re f 0 g BT /F 10 Tf 60 0 Td (9) Tj ET 1 g 55 -3 30 14 re f BT", "655"),
    ],
)
def test_raised_lowered_and_hidden_letters(tmp_path, drawn, text):
    content = pdf(TABLE, after=f"1 0 0 1 40 30 cm BT /F 10 Tf {drawn} ET")
    assert rows(read(tmp_path, "a", content)) == [*TABLE, [text, "", ""]]


def test_no_letter_of_small_type_is_taken_for_hidden(tmp_path):
    lines = [(size, 4 + 9.37 * at) for at, size in enumerate([2, 2.5, 3, 3.5, 4, 5, 6, 7] * 2)]
    drawn = "".join(f"BT /F {size} Tf {y / 7:.2f} {y:.2f} Td (-1.1,1:lit) Tj ET " for size, y in lines)
    assert read(tmp_path, "a", pdf([], after=drawn)).tokens["text"].tolist() == ["-1.1,1:lit"] * len(lines)


def test_white_text_on_a_dark_band_is_seen(tmp_path):
    assert rows(read(tmp_path, "a", pdf(TABLE, before="0 0 300 200 re f 1 g"))) == TABLE


def test_text_outside_the_crop_box_is_not_read(tmp_path):
    assert rows(read(tmp_path, "a", pdf(TABLE, page="/CropBox[20 111 150 190]"))) == [
        r[:2] for r in TABLE[:5]
    ]


@pytest.mark.parametrize("lead", [b"\n", b"\xef\xbb\xbf", b"X-Header: 1 2 3\r\n" * 200])
def test_a_header_that_is_not_at_the_start(tmp_path, lead):
    assert rows(read(tmp_path, "a.txt", lead + pdf(TABLE))) == TABLE


def test_text_that_speaks_of_the_header_is_no_pdf(tmp_path):
    assert read(tmp_path, "a.txt", "From a %PDF-1.4 file\n1 2\n").format == "text"


LONG = [[f"{100 + row}", f"{row * 7}.5", f"{row * 11}", "x"] for row in range(12)]


def test_an_earlier_ocr_layer_is_read_though_it_is_hidden(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    stripes = Image.frombytes("L", (1, 100), bytes([0, 255] * 50)).resize((100, 100))
    assert rows(read(tmp_path, "a", pdf(LONG, before="3 Tr", picture=stripes))) == LONG
    assert rows(read(tmp_path, "b", pdf(LONG, before="3 Tr"))) == LONG
    assert rows(read(tmp_path, "c", pdf(LONG, picture=Image.new("L", (9, 9), 230)))) == LONG


@needs_tesseract
def test_a_scan_under_a_long_notice_is_read_by_ocr(tmp_path):
    notice = [
        "This copy was made by the library from a book in its care, and is lent for private study only.",
        "It may not be sold or published again without leave in writing from those who hold the rights.",
        "Ask at the desk if a page is missing or cannot be read, and we will make you another one free.",
    ]
    drawn = "".join(f"BT /F 4 Tf 10 {20 - 6 * at} Td ({line}) Tj ET " for at, line in enumerate(notice))
    document = read(tmp_path, "a", pdf([], (216, 144), after=drawn, picture=printed(TABLE[1:])))
    assert [" ".join(line.split()) for line in document.lines if line] == [*map(" ".join, TABLE[1:]), *notice]
