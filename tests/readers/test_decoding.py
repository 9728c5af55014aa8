import os

import pytest

from comrie.files.decoding import read_text
from comrie.model.errors import InputError
from comrie.readers import read_document
from readers.samples import read, rows

TEXT = "x\ty\n19°51\t4·708\n20°07\t–1\n"


@pytest.mark.parametrize(
    "data",
    [
        *(("\ufeff" + TEXT).encode(name) for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")),
        *(TEXT.encode(name) for name in ("utf-16-le", "utf-16-be", "cp1252", "cp1251")),
        TEXT.encode() + b"\x1a",
    ],
)
def test_every_usual_encoding_gives_the_same_text(tmp_path, caplog, data):
    (tmp_path / "a").write_bytes(data)
    assert read_text(tmp_path / "a") == TEXT
    assert not caplog.records


def test_letters_that_rest_on_a_guess_are_mentioned(tmp_path, caplog):
    assert rows(read(tmp_path, "a.txt", "Båth 6½".encode("cp1252"))) == [["Båth", "6½"]]
    assert "--encoding" in caplog.text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Пулково", "cp1251"), ("Wrocław", "cp1250"), ("19°51", "cp850"), ("19°51", "mac-roman")],
)
def test_another_code_page_must_be_named(tmp_path, text, encoding):
    data = f"x\n{text}".encode(encoding)
    with pytest.raises(InputError, match=r"a\.txt:2: the encoding is ambiguous.*--encoding"):
        read(tmp_path, "a.txt", data)
    assert rows(read(tmp_path, "a.txt", data, encoding=encoding))[1] == [text]


def test_a_declared_encoding_is_used(tmp_path):
    page = '<meta charset="windows-1251"><p>Пулково'
    assert rows(read(tmp_path, "a.html", page.encode("cp1251"))) == [["Пулково"]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n\t\n", "empty"),
        (bytes(range(256)), "binary"),
        ("1°\n2°\n".encode() + b"3\xb0\n", "a.txt:3: this line is not UTF-8"),
        (b"\xff\xfe1\x002", "not valid utf-16"),
        (b"\xd0\xcf\x11\xe0", "Office file"),
        (b"PK\x03\x04", "workbook is damaged"),
        (b"%PDF-1.4", "PDF is damaged"),
        (b"\x89PNG\r\n\x1a\n", "damaged"),
    ],
)
def test_files_that_hold_no_text_say_why(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "a.txt", data)


@pytest.mark.parametrize(("name", "cause"), [("gone", "no such file"), (".", "folder"), ("pipe", "pipe")])
def test_what_is_no_file_says_why(tmp_path, name, cause):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match=f"^given: .*{cause}"):
        read_document(tmp_path / name, "given")
