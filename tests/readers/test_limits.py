"""Oversized files are refused, and large real ones read, in a process with little memory and time."""

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib

import pytest
from PIL import Image

from comrie import limits
from readers.samples import TABLE, delimited, docx, encoded, html, markdown, ods, ods_cell, pdf, word_table
from readers.services import REPLIES, textract

READ_UNDER_A_CAP = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60,) * 2)
from comrie.model.errors import InputError
from comrie.readers import read_document

def outcome(path):
    try:
        return len(read_document(path, path.name).tokens)
    except InputError as error:
        return error.cause
print(json.dumps({path.name: outcome(path) for path in Path(sys.argv[1]).iterdir()}))
"""


def png_claiming(width, height):
    png = encoded(Image.new("1", (1, 1)))
    header = b"IHDR" + struct.pack(">II", width, height) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


def zip_of_zeros(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(size))
    return file.getvalue()


SPAN = '<w:tcPr><w:gridSpan w:val="999999999"/></w:tcPr><w:p>'
REPEATS = 'number-{}-repeated="{}"'
MANY_ROWS, MANY_COLUMNS = REPEATS.format("rows", 10**6), REPEATS.format("columns", 99)
TOO_MUCH = {
    "lines.txt": (lambda: "\n" * 6_000_000, limits.LINES),
    "words.txt": (lambda: ("1 " * 1000 + "\n") * 11_000, limits.CELLS),
    "cells.csv": (lambda: ("," * 1000 + "\n") * 11_000, limits.CELLS),
    "long.txt": (lambda: "1" * 200_000, limits.LINE_LENGTH),
    "wide.csv": (lambda: "1," * 6000, limits.COLUMNS),
    "span.html": (lambda: "<table><td colspan=999999999>1", limits.COLUMNS),
    "tall.html": (lambda: "<table><td colspan=4000 rowspan=0>" + "<tr><td>1" * 9000, limits.CELLS),
    "deep.html": (lambda: "<table><td>" * 100_000, limits.NESTING),
    "deep.tex": (lambda: "\\begin{tabular}{r}&" + "{" * 100_000, limits.NESTING),
    "deep.xml": (lambda: "<alto>" + "<a>" * 100_000, limits.NESTING),
    "deep.hocr": (lambda: "<div class='ocr_page'>" + "<div>" * 100_000, limits.NESTING),
    "large.png": (lambda: png_claiming(13_000, 13_000), limits.PIXELS),
    "huge.png": (lambda: png_claiming(100_000, 100_000), limits.PIXELS),
    "huge.pdf": (lambda: pdf([], size=(14_000, 14_000)), limits.PIXELS),
    "pages.xml": (lambda: "<alto>" + "<Page/>" * 6000 + "</alto>", limits.PAGES),
    "deep.json": (lambda: '{"BlockType":' + "[" * 100_000, limits.NESTING),
    "pages.json": (lambda: json.dumps(textract() | {"DocumentMetadata": {"Pages": 10**9}}), limits.PAGES),
    "wide.json": (
        lambda: REPLIES["azure.json"].replace('"columnSpan": 2', '"columnSpan": 1e9'),
        limits.COLUMNS,
    ),
    "span.json": (
        lambda: REPLIES["documentai.json"].replace('"colSpan": 2', '"colSpan": 1e9'),
        limits.COLUMNS,
    ),
    "far.json": (lambda: REPLIES["docling.json"].replace('idx": 3', 'idx": 1e9'), limits.COLUMNS),
    "deep.docx": (lambda: docx("<w:tbl>" * 200 + "</w:tbl>" * 200), limits.NESTING),
    "wide.docx": (lambda: docx(word_table(TABLE).replace("<w:p>", SPAN)), limits.COLUMNS),
    "wide.ods": (
        lambda: ods(f"<table-row>{ods_cell(1, REPEATS.format('columns', 10**9))}</table-row>"),
        limits.COLUMNS,
    ),
    "full.ods": (
        lambda: ods(f"<table-row {MANY_ROWS}>{ods_cell(1, MANY_COLUMNS)}</table-row>"),
        limits.CELLS,
    ),
    "deep.md": (lambda: markdown([["a", "b"], ["1", "$" + "{" * 500 + "$"]]), limits.NESTING),
    "packed.xlsx": (lambda: zip_of_zeros(limits.UNPACKED_BYTES.most + 1), limits.UNPACKED_BYTES),
}
SPARSE = {"big.txt": limits.TEXT_BYTES, "big.tif": limits.SCAN_BYTES}
LARGE = {
    "million.txt": (lambda: delimited([["123.456"] * 10] * 100_000, " "), 1_000_000),
    "one-line.html": (lambda: html(TABLE * 2000).replace("\n", ""), 36_000),
    "open-tags.html": (lambda: "1" + "<a " * 100_000, 1),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (make, _) in (TOO_MUCH | LARGE).items():
        content = make()
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    for name, limit in SPARSE.items():
        with (folder / name).open("wb") as file:
            file.truncate(limit.most + 1)
    done = subprocess.run([sys.executable, "-c", READ_UNDER_A_CAP, folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", [*TOO_MUCH, *SPARSE])
def test_the_refusal_names_the_limit(outcomes, name):
    limit = SPARSE.get(name) or TOO_MUCH[name][1]
    assert outcomes[name] == f"more than the limit of {limit.most:,} {limit.what}"


@pytest.mark.parametrize("name", LARGE)
def test_large_files_within_the_limits_are_read(outcomes, name):
    assert outcomes[name] == LARGE[name][1]
