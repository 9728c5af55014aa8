"""Which format a file is in. Its content says more than its name."""

import re
from pathlib import Path

from comrie import limits
from comrie.limits import ContentError
from comrie.model.reading import Format
from comrie.readers.files import read_bytes

_SIGNATURES: dict[bytes, Format] = {
    b"%PDF-": "pdf",
    b"\x89PNG": "image",
    b"\xff\xd8\xff": "image",
    b"II*\0": "image",
    b"MM\0*": "image",
    b"II+\0": "image",
    b"MM\0+": "image",
    b"PK\3\4": "xlsx",
}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Office file", "Save it as plain xlsx or CSV."),
    b"\x1f\x8b": ("a gzip archive", "Unpack it."),
    b"AT&TFORM": ("a DjVu file", "Convert it to PDF or TIFF."),
    b"{\\rtf": ("an RTF document", "Save it as text or HTML."),
}
_LONGEST_SIGNATURE = 8
# How much of a text is searched for the marks of a format.
HEAD = 20_000
BOXED_FORMATS = ("hocr", "alto", "page", "tesseract")
_MARKS: dict[Format, re.Pattern[str]] = {
    "tesseract": re.compile(r"\blevel\W{1,5}page.num\W{1,5}block.num", re.I),
    "alto": re.compile(r"<(?:\w+:)?alto[\s>]"),
    "page": re.compile(r"<(?:\w+:)?PcGts[\s>]"),
    "hocr": re.compile(r"""class=["']?ocr(?:_page|_line|x_word)\b"""),
    "html": re.compile(r"<!doctype html|<html[\s>]", re.I),
}
_SUFFIXES: dict[str, Format] = {
    ".csv": "csv",
    ".tsv": "csv",
    ".html": "html",
    ".htm": "html",
    ".xhtml": "html",
}


def binary_format(path: Path) -> Format | None:
    """The format that a file's first bytes announce; None for what may be text."""
    head = read_bytes(path, limits.SCAN_BYTES, _LONGEST_SIGNATURE)
    for signature, (what, remedy) in _REFUSED.items():
        if head.startswith(signature):
            raise ContentError(f"this is {what}", remedy)
    return next((name for signature, name in _SIGNATURES.items() if head.startswith(signature)), None)


def text_format(path: Path, text: str) -> Format:
    head = text[:HEAD].lstrip()
    for name, mark in _MARKS.items():
        if (head.startswith("<") or name == "tesseract") and mark.search(head):
            return name
    return _SUFFIXES.get(path.suffix.lower(), "text")
