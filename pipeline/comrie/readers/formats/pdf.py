"""PDF files: a page's text layer, or its picture."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from PIL import Image

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.boxes.words import ASSUMED_DPI, Box, Page, Word
from comrie.readers.ocr.pages import PictureReader

_PIXELS_A_POINT = ASSUMED_DPI / 72
# A scan may carry a few words, such as a library's stamp, and still have no text layer.
_MOST_WORDS_IN_A_STAMP = 40
_LEAST_COVER_OF_A_SCAN = 0.3
_MOST_UNMAPPED_SHARE = 0.2
_IMAGE_OBJECT = 3
# In heights of the letter.
_WORD_GAP = 0.3
_LINE_GAP = 0.5

# PDFium may be used by one thread at a time.
_LOCK = threading.Lock()


def page_sizes(path: Path) -> list[tuple[int, int]]:
    with _opened(path) as document:
        limits.PAGES.check(len(document))
        return [_in_pixels(document.get_page_size(index)) for index in range(len(document))]


def load_page(path: Path, index: int) -> Image.Image:
    """A page, counted from 0, in shades of grey."""
    with _opened(path) as document:
        page = document[index]
        limits.PIXELS.check(math.prod(_in_pixels(page.get_size())))
        return page.render(_PIXELS_A_POINT, grayscale=True).to_pil().convert("L")


def text_layer(path: Path, index: int) -> Page | None:
    """A page's own words; None where it has to be read by OCR."""
    with _opened(path) as document:
        page = document[index]
        size = _in_pixels(page.get_size())
        words = _words(page, size)
        text = "".join(word.text for word in words)
        is_legible = text.count("\ufffd") < _MOST_UNMAPPED_SHARE * len(text)
        if is_legible and (len(words) > _MOST_WORDS_IN_A_STAMP or not _is_scan(page)):
            return Page(size, [[word] for word in words])
        return None


def _words(page: Any, size: tuple[int, int]) -> list[Word]:
    import pypdfium2 as pdfium

    layer, converter = page.get_textpage(), pdfium.PdfPosConv(page, (0, 0, *size, 0))
    words: list[Word] = []
    last: Box | None = None
    for index in range(layer.count_chars()):
        letter = _letter(pdfium.raw.FPDFText_GetUnicode(layer, index))
        if letter.isspace():
            last = None
            continue
        left, bottom, right, top = layer.get_charbox(index, loose=True)
        x, y = zip(converter.to_bitmap(left, top), converter.to_bitmap(right, bottom), strict=True)
        box = Box(min(x), min(y), max(x), max(y))
        if last and _follows(box, last):
            words[-1] = Word(words[-1].text + letter, Box.around([words[-1].box, box]))
        else:
            words.append(Word(letter, box))
        last = box
    return words


def _letter(code: int) -> str:
    # PDFium puts 2 for a hyphen that ends a line.
    letter = "-" if code == 2 else chr(min(code, 0xFFFF))
    return letter if letter.isprintable() or letter.isspace() else "\ufffd"


def _follows(box: Box, last: Box) -> bool:
    height = max(box.height, last.height)
    on_line = abs(box.bottom - last.bottom) <= _LINE_GAP * height
    return on_line and last.left - _WORD_GAP * height <= box.left <= last.right + _WORD_GAP * height


def _is_scan(page: Any) -> bool:
    pictures = (picture.get_bounds() for picture in page.get_objects([_IMAGE_OBJECT]))
    covered = sum((right - left) * (top - bottom) for left, bottom, right, top in pictures)
    return bool(covered > _LEAST_COVER_OF_A_SCAN * math.prod(page.get_size()))


def _in_pixels(size: tuple[float, float]) -> tuple[int, int]:
    return math.ceil(size[0] * _PIXELS_A_POINT), math.ceil(size[1] * _PIXELS_A_POINT)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pypdfium2 as pdfium

    try:
        with _LOCK, pdfium.PdfDocument(path) as document:
            yield document
    except pdfium.PdfiumError as error:
        if "password" in str(error):
            raise ContentError("the PDF is locked with a password", "Save an unlocked copy.") from error
        raise ContentError("the PDF is damaged", "Save or download it again.") from error


PictureReader("pdf", (b"%PDF-",), page_sizes, load_page, text_layer)
