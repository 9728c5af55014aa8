"""A page image or PDF as RapidOCR reads it: a second engine, whose errors are not Tesseract's."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from comrie.limits import ContentError
from comrie.model.arrays import Mask
from comrie.model.document import Scan
from comrie.model.reading import FORMATS, ReadOptions
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.boxes.words import Box, Page, Word, joined, words_along
from comrie.readers.boxes.writing import write_out
from comrie.readers.ocr.pages import PictureReader

# Its default stops at 1,000, fewer than the cells of a full page.
_MOST_REGIONS = 10_000
# Each part is padded to at least this width, so the default, made for whole lines, wastes most of the time.
_RECOGNISER_SHAPE = [3, 48, 96]
# In heights of the type.
_LEAST_SPACE = 0.55
_LARGEST_DOT = 0.2
# The room around a comma or a point may pass for a space.
_SPACE_IN_NUMBER = re.compile(r"(?<=\d[.,·]) (?=\d)|(?<=\d) (?=[.,·]\d)")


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
    from comrie.readers.ocr.cleaning import INK, clean, dark_on_light

    engine, page = _engine(), clean(dark_on_light(image))
    if page is None:
        return Page(image.size, [])
    pixels = np.dstack([page.pixels] * 3)
    found = engine(pixels, use_rec=False).boxes
    regions = [] if found is None else [Box(*each.min(axis=0), *each.max(axis=0)) for each in found]
    ink = page.pixels < INK
    boxes = [box for region in regions for box in _split(region, ink, page.type_height)]
    if not boxes:
        return Page(image.size, [])
    said = engine.recognize_txt([pixels[top:bottom, left:right] for left, top, right, bottom in boxes])
    parts: list[Word] = []
    for edges, text, score in zip(boxes, said.txts, said.scores, strict=True):
        part = Word(text, Box(*edges), float(score))
        is_near = parts and abs(part.box.left - parts[-1].box.right) < _LEAST_SPACE * page.type_height
        if (
            is_near
            and part.box.top == parts[-1].box.top
            and _SPACE_IN_NUMBER.search(f"{parts[-1].text[-2:]} {text[:2]}")
        ):
            part = joined([parts.pop(), part])
        parts.append(part)
    texts = (_SPACE_IN_NUMBER.sub("", part.text) for part in parts)
    runs = (
        words_along(text, page.original_box(part.box), part.confidence, 0)
        for text, part in zip(texts, parts, strict=True)
    )
    return Page(image.size, list(runs))


def _split(region: Box, ink: Mask, type_height: float) -> Iterator[tuple[int, int, int, int]]:
    """A region cut at its spaces: the detector fuses close cells, and the recogniser drops spaces."""
    left, top, right, bottom = (max(round(edge), 0) for edge in region)
    margin = round(_LEAST_SPACE * type_height / 2)
    # The region's top and bottom may graze the lines above and below.
    trim = max(round(bottom - top - type_height) // 3, 0)
    inked = left + np.flatnonzero(ink[top + trim : bottom - trim, left:right].any(axis=0))
    for part in np.split(inked, np.flatnonzero(np.diff(inked) > _LEAST_SPACE * type_height) + 1):
        if len(part) and ink[top:bottom, part[0] : part[-1] + 1].sum() > (_LARGEST_DOT * type_height) ** 2:
            yield max(part[0] - margin, 0), top, part[-1] + margin + 1, bottom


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
    return RapidOCR(params=settings | {"Rec.rec_img_shape": _RECOGNISER_SHAPE})


_RapidOcrReader("rapidocr", lambda file: False, read)
