"""A page image or PDF as RapidOCR reads it: a second engine, whose errors are not Tesseract's."""

from functools import cache
from pathlib import Path
from typing import Any

from PIL import Image

from comrie.limits import ContentError
from comrie.model.document import Scan
from comrie.model.reading import FORMATS, ReadOptions
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.boxes.words import Box, Page, words_along
from comrie.readers.boxes.writing import write_out
from comrie.readers.ocr.pages import PictureReader

# Its default stops at 1,000, fewer than the cells of a full page.
_MOST_REGIONS = 10_000


class _RapidOcrReader(Reader):
    def find_scan(self, file: InputFile) -> Scan:
        """The file itself, in the format that its content shows."""
        reader = InputFile(file.path, ReadOptions()).reader
        if not isinstance(reader, PictureReader):
            raise ContentError("RapidOCR reads only images and PDFs", "Give it the page image.")
        return Scan(str(file.path), reader.name)


def read(file: InputFile) -> Content:
    assert file.scan
    pages, path = FORMATS[file.scan.format], Path(file.scan.path)
    return write_out(
        [read_page(pages.load_page(path, index)) for index in range(len(pages.page_sizes(path)))]
    )


def read_page(image: Image.Image) -> Page:
    from comrie.readers.ocr.cleaning import clean, dark_on_light

    page = clean(dark_on_light(image))
    if page is None:
        return Page(image.size, [])
    found = _engine()(page.pixels)
    runs = []
    for corners, text, score in zip(found.boxes, found.txts, found.scores, strict=True) if found.txts else ():
        box = Box(*corners.min(axis=0), *corners.max(axis=0))
        runs.append([w._replace(box=page.original_box(w.box)) for w in words_along(text, box, float(score))])
    return Page(image.size, runs)


@cache
def _engine() -> Any:
    try:
        import onnxruntime  # noqa: F401
        from rapidocr import RapidOCR
    except ImportError as error:
        raise ContentError(
            "RapidOCR is not installed", "Install it with `pip install 'comrie[rapidocr]'`."
        ) from error
    settings = {"Global.use_cls": False, "Global.log_level": "error", "Det.max_candidates": _MOST_REGIONS}
    return RapidOCR(params=settings)


_RapidOcrReader("rapidocr", lambda file: False, read)
