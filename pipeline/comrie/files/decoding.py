"""Bytes to text: by the file's own marks where it has them, and never by a silent guess."""

import codecs
import logging
import re
import stat
from pathlib import Path

from comrie import limits
from comrie.limits import ContentError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SAMPLE = 8192
_DOS_END_OF_FILE = "\x1a"
_DECLARATION = re.compile(rb"""<(?:\?xml[^>]*?encoding|meta[^>]*?charset)\s*=\s*["']?([\w-]+)""", re.I)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROL_SHARE = 0.02

_WESTERN = "cp1252"
_OTHER_CODE_PAGES = ("cp1250", "cp1251")
_LETTER = "À-ÖØ-öø-ÿ"
# What another code page looks like when it is taken for the Western one.
_NOT_WESTERN = re.compile(
    rf"[\ufffd¡¤¦¨¯¸]|[{_LETTER}]{{3}}|[^\0-\x7f]{{3}}[{_LETTER}]|ƒ[A-Z]"
    rf"|[A-Za-z][£¥³¹¼¾¿ƒ†‡ˆ‰‹›˜][a-z]|\d[{_LETTER}](?![A-Za-z])|³.*³.*³"
)
_NAME_IT = "Name its encoding with --encoding, or with `encoding` under `read` in a recipe"

_log = logging.getLogger(__name__)


def read_bytes(path: Path, limit: limits.Limit, count: int = -1) -> bytes:
    """The first `count` bytes, or all, of a regular file whose size is within the limit."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise ContentError("this is a folder", "Name the files in it.")
        if not stat.S_ISREG(status.st_mode):
            raise ContentError("this is a pipe or a device", "Save its content to a file and name that.")
        limit.check(status.st_size)
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise ContentError("there is no such file", "Check the path.") from None
    except OSError as error:
        raise ContentError(
            f"cannot be read: {error.strerror}", "Check the path and its permissions."
        ) from error


def read_text(path: Path, encoding: str | None = None) -> str:
    """A text file's content, without its byte-order mark and with its line ends as they are."""
    with limits.naming(path):
        data = read_bytes(Path(path), limits.TEXT_BYTES)
        marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
        encoding = next(marked, encoding) or _unmarked_utf16(data)
        text = _decode(data, encoding) if encoding else _decode_unmarked(data, path)
        _refuse_binary(text)
    return text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)


def _unmarked_utf16(data: bytes) -> str | None:
    """Figures and Latin letters leave every second byte of UTF-16 zero."""
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        # A few codecs let through half of a surrogate pair, which is no character.
        text.encode()
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, error.start) + 1 if isinstance(error, UnicodeDecodeError) else None
        raise ContentError(f"this is not valid {encoding}", f"{_NAME_IT}.", line) from error
    return text


def _decode_unmarked(data: bytes, path: Path) -> str:
    # Editors save as UTF-8 and leave an old declaration standing, so valid UTF-8 outranks one.
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        first_bad_line = data.count(b"\n", 0, error.start) + 1
    text = data.decode(_WESTERN, "replace")
    _refuse_binary(text)
    declared = _DECLARATION.search(data, 0, _SAMPLE)
    name = declared[1].decode().lower() if declared else "utf"
    if not name.startswith("utf"):
        # As in browsers, Latin-1 stands for the code page that extends it.
        return _decode(data, _WESTERN if name == "iso-8859-1" else name)
    if _is_mostly_utf8(data):
        cause = "this line is not UTF-8, though the rest of the file is"
        raise ContentError(cause, "Save the whole file in one encoding.", first_bad_line)
    _question_code_page(data, text, path)
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")


def _question_code_page(data: bytes, text: str, path: Path) -> None:
    """Refuse what makes no sense as Western text, and say so where its letters rest on that guess."""
    if odd := _NOT_WESTERN.search(text):
        sample = data[odd.start() : odd.end()][:12]
        names = (_WESTERN, *_OTHER_CODE_PAGES, "cp850", "mac-roman")
        readings = ", ".join(f"{sample.decode(name, 'replace')!r} in {name}" for name in names)
        cause = f"the encoding is ambiguous: this is not UTF-8, and it reads {readings}"
        raise ContentError(cause, f"{_NAME_IT}.", text.count("\n", 0, odd.start()) + 1)
    if any(data.decode(name, "replace") != text for name in _OTHER_CODE_PAGES):
        _log.warning("%s: not UTF-8, so read as %s. %s, if that is wrong.", path, _WESTERN, _NAME_IT)


def _refuse_binary(text: str) -> None:
    sample = text[:_SAMPLE]
    if "\0" in text or len(_CONTROL.findall(sample)) > 1 + _MOST_CONTROL_SHARE * len(sample):
        raise ContentError(
            "this is binary data, not text",
            "Give text, a workbook, a Word file, OCR output, a PDF or an image.",
        )
