"""Printed cells, cut from their pages."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from comrie import limits
from comrie.model.reading import FORMATS
from comrie.model.table import Table
from comrie.readers.boxes.words import Box
from comrie.readers.ocr import tesseract

# In heights of the box, across and down.
_CONTEXT = (2.5, 1.4)
_MARGIN = (0.2, 0.2)
_LARGEST_PICTURE = (720, 200)
_OUTLINE = "#d1242f"
_PICTURE_COLOURS = 16
# Not the size of the first reading, so that the second tends to make other mistakes.
_REREAD_HEIGHT = round(1.25 * tesseract.TYPE_HEIGHT * (1 + 2 * _MARGIN[1]))
_WIDEST_REREAD = 40 * _REREAD_HEIGHT


def pictures(table: Table, cells: Iterable[int]) -> dict[int, bytes]:
    """A PNG of each cell, outlined among its neighbours, whose type a reviewer can compare it with."""
    found = {}
    for key, crop, box in _cut(table, cells, _CONTEXT):
        picture = crop.convert("RGB")
        ImageDraw.Draw(picture).rectangle(
            _padded(box, _MARGIN), outline=_OUTLINE, width=max(crop.height // 60, 1)
        )
        picture.thumbnail(_LARGEST_PICTURE)
        png = io.BytesIO()
        picture.quantize(_PICTURE_COLOURS, Image.Quantize.MAXCOVERAGE).save(png, "PNG")
        found[key] = png.getvalue()
    return found


def read_again(table: Table, cells: Iterable[int]) -> dict[int, str]:
    """What Tesseract makes of each cell on its own."""
    if not tesseract.is_installed():
        return {}
    crops = {}
    for key, crop, _ in _cut(table, cells, _MARGIN):
        width = min(max(round(crop.width * _REREAD_HEIGHT / crop.height), 1), _WIDEST_REREAD)
        crops[key] = ImageOps.autocontrast(crop, (1, 40)).resize(
            (width, _REREAD_HEIGHT), Image.Resampling.LANCZOS
        )
    with limits.naming(table.source):
        words = tesseract.read_crops(list(crops.values()))
    return {key: word.text for key, word in zip(crops, words, strict=True) if word}


def _cut(
    table: Table, cells: Iterable[int], margin: tuple[float, float]
) -> Iterator[tuple[int, Image.Image, Box]]:
    """Each cell that lies on a page of the table's scan: its id, its crop, and its box within the crop."""
    if table.scan is None or not (path := Path(table.scan.path)).is_file():
        return
    reader = FORMATS[table.scan.format]
    boxed = table.cells.loc[sorted(set(cells)), ["page", "turn", *Box._fields]].dropna()
    with limits.naming(table.source):
        for number, own in boxed[boxed["page"] <= len(reader.page_sizes(path))].groupby("page"):
            page = reader.load_page(path, int(number) - 1)
            for cell, _, turn, *edges in own.itertuples():
                box = Box(*edges).upright(turn)
                padded = _padded(box, margin).upright(-turn)
                part = Box(*np.round(padded).clip(0, page.size * 2))
                if min(part.width, part.height, box.width, box.height) > 0:
                    left, top, _, _ = part.upright(turn)
                    inner = Box.sized(box.left - left, box.top - top, box.width, box.height)
                    yield cell, page.crop(part).rotate(-90 * turn, expand=True), inner


def _padded(box: Box, margin: tuple[float, float]) -> Box:
    across, down = margin[0] * box.height, margin[1] * box.height
    return Box(box.left - across, box.top - down, box.right + across, box.bottom + down)
