"""PDF files: the text that a page shows, and OCR for the print that its text does not account for."""

import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from PIL import Image

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.boxes.letters import Letter, words_of
from comrie.readers.boxes.words import ASSUMED_DPI, Box, Page, Word, quarter_turns
from comrie.readers.ocr import tesseract
from comrie.readers.ocr.pages import PictureReader

_PIXELS_A_POINT = ASSUMED_DPI / 72
# Mail programs and servers put lines of their own before the header.
_HEADER = re.compile(rb"\A%PDF-|%PDF-\d\.\d.{0,1024}?\d\s+\d+\s+obj", re.S)
_FARTHEST_HEADER = 30_000
# A scan may carry a few words, such as a library's stamp, and still have no text layer.
_MOST_WORDS_IN_A_STAMP = 40
_LEAST_COVER_OF_A_SCAN = 0.3
_MOST_UNMAPPED_SHARE = 0.2
# Below this, what OCR finds beside a page's own text is taken for a photograph.
_LEAST_CONFIDENCE_IN_PRINT = 0.6
# Whether a letter shows is judged from a difference in grey; on a poster, at a coarser resolution.
_MOST_PIXELS_COMPARED = 30_000_000
_LEAST_VISIBLE_CONTRAST = 8
_LEAST_INK_CONTRAST = 50

# PDFium may be used by one thread at a time.
_LOCK = threading.Lock()


def page_sizes(path: Path) -> list[tuple[int, int]]:
    with _opened(path) as document:
        limits.PAGES.check(len(document))
        return [_in_pixels(document.get_page_size(index)) for index in range(len(document))]


def load_page(path: Path, index: int) -> Image.Image:
    """A page, counted from 0, in shades of grey."""
    with _opened(path) as document:
        return _render(document[index])


def read_page(path: Path, index: int) -> Page:
    with _opened(path) as document:
        page = document[index]
        size = _in_pixels(page.get_size())
        letters = [each for each in _letters(page, size) if _is_within(each.box, size)]
        words, picture = _split(page, letters)
    if picture is None or (len(words) > _MOST_WORDS_IN_A_STAMP and not tesseract.is_installed()):
        return Page(size, [[word] for word in words])
    from comrie.readers.ocr import recognition

    runs = recognition.read_page(picture).runs
    confidences = [word.confidence for run in runs for word in run]
    is_print = (
        len(words) <= _MOST_WORDS_IN_A_STAMP or median(confidences or [0]) >= _LEAST_CONFIDENCE_IN_PRINT
    )
    return Page(size, [*(runs if is_print else []), *([word] for word in words)])


def _split(page: Any, letters: list[Letter]) -> tuple[list[Word], Image.Image | None]:
    """The words to take from the page's text, and what is left for OCR."""
    if sum(each.text == "\ufffd" for each in letters) >= _MOST_UNMAPPED_SHARE * len(letters):
        return [], _render(page)
    is_scan = _is_scan(page)
    coarseness = math.ceil(math.sqrt(math.prod(_in_pixels(page.get_size())) / _MOST_PIXELS_COMPARED))
    whole = np.asarray(_render(page, coarseness))
    _switch_off_text(page)
    bare = np.asarray(_render(page, coarseness))

    def under(box: Box) -> tuple[slice, slice]:
        """With a pixel to spare, since a letter that shows must never be missed."""
        left, top, right, bottom = (max(int(edge // coarseness), 1) for edge in box)
        return np.s_[min(top, len(bare)) - 1 : bottom + 2, min(left, bare.shape[1]) - 1 : right + 2]

    if is_scan:
        words = words_of(letters)
        over_ink = sum(np.ptp(bare[under(word.box)]) >= _LEAST_INK_CONTRAST for word in words)
        if 2 * over_ink > len(words) > _MOST_WORDS_IN_A_STAMP:
            # An earlier OCR's layer, which is hidden on purpose.
            return words, None
    shows = np.maximum(whole, bare) - np.minimum(whole, bare) >= _LEAST_VISIBLE_CONTRAST
    # A letter beyond ASCII may only lack its font here.
    seen = [each for each in letters if not each.text.isascii() or shows[under(each.ink)].any()]
    if is_scan:
        return words_of(seen), _render(page)
    # Tesseract can write its text layer without the picture.
    return words_of(seen or letters), None


def _letters(page: Any, size: tuple[int, int]) -> Iterator[Letter]:
    import pypdfium2 as pdfium
    from pypdfium2 import raw

    layer, converter = page.get_textpage(), pdfium.PdfPosConv(page, (0, 0, *size, 0))

    def on_page(left: float, bottom: float, right: float, top: float) -> Box:
        x, y = zip(converter.to_bitmap(left, top), converter.to_bitmap(right, bottom), strict=True)
        return Box(min(x), min(y), max(x), max(y))

    rotation, space, matrix = page.get_rotation(), "", raw.FS_MATRIX()
    for index in range(layer.count_chars()):
        text = _letter(raw.FPDFText_GetUnicode(layer, index))
        if text.isspace():
            space = "guessed" if raw.FPDFText_IsGenerated(layer, index) == 1 and space != "set" else "set"
            continue
        raw.FPDFText_GetMatrix(layer, index, matrix)
        degrees = math.degrees(math.atan2(matrix.b, matrix.a)) - rotation
        turn = quarter_turns(degrees) if math.isfinite(degrees) else 0
        box, ink = (on_page(*layer.get_charbox(index, loose=loose)) for loose in (True, False))
        yield Letter(text, box, ink, turn, abs(math.remainder(degrees, 90)), space)
        space = ""


def _letter(code: int) -> str:
    # PDFium puts 2 for a hyphen that ends a line.
    letter = "-" if code == 2 else chr(min(code, 0xFFFF))
    return letter if letter.isprintable() or letter.isspace() else "\ufffd"


def _is_within(box: Box, size: tuple[int, int]) -> bool:
    """Whether a letter's middle is within the crop box."""
    return 0 <= (box.left + box.right) / 2 <= size[0] and 0 <= (box.top + box.bottom) / 2 <= size[1]


def _switch_off_text(page: Any) -> None:
    from pypdfium2 import raw

    for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
        raw.FPDFPageObj_SetIsActive(text, False)


def _is_scan(page: Any) -> bool:
    from pypdfium2 import raw

    covered = 0.0
    for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        bounds, form = picture.get_bounds(), picture.container
        while form:
            bounds, form = form.get_matrix().on_rect(*bounds), form.container
        covered += (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])
    return bool(covered > _LEAST_COVER_OF_A_SCAN * math.prod(page.get_size()))


def _render(page: Any, coarseness: int = 1) -> Image.Image:
    limits.PIXELS.check(math.prod(_in_pixels(page.get_size())) / coarseness**2)
    return page.render(_PIXELS_A_POINT / coarseness, grayscale=True).to_pil().convert("L")


def _in_pixels(size: tuple[float, float]) -> tuple[int, int]:
    return math.ceil(size[0] * _PIXELS_A_POINT), math.ceil(size[1] * _PIXELS_A_POINT)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pypdfium2 as pdfium

    with path.open("rb") as file:
        header = _HEADER.search(file.read(_FARTHEST_HEADER))
    try:
        with (
            _LOCK,
            pdfium.PdfDocument(
                path.read_bytes()[header.start() :] if header and header.start() else path
            ) as document,
        ):
            yield document
    except pdfium.PdfiumError as error:
        if "password" in str(error):
            raise ContentError("the PDF is locked with a password", "Save an unlocked copy.") from error
        raise ContentError("the PDF is damaged", "Save or download it again.") from error


PictureReader(
    "pdf", lambda file: _HEADER.search(file.head, 0, _FARTHEST_HEADER), page_sizes, load_page, read_page
)
