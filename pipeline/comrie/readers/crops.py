"""Printed cells, cut from their pages."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from comrie import limits
from comrie.model.reading import FORMATS
from comrie.model.table import Table
from comrie.readers.boxes.words import Box
from comrie.readers.ocr import tesseract

# In heights of a box; the margin is across and down.
_CONTEXT = 4
_MARGIN = (0.2, 0.2)
# In pixels: of a cell in a picture, and of the picture's longer side.
_PICTURED_HEIGHT = 36
_LARGEST_PICTURE = 8000
_JPEG_QUALITY = 70
# Not the size of the first reading, so that the second tends to make other mistakes.
_REREAD_HEIGHT = round(1.25 * tesseract.TYPE_HEIGHT * (1 + 2 * _MARGIN[1]))
_WIDEST_REREAD = 40 * _REREAD_HEIGHT


def pictures(table: Table, cells: Iterable[int]) -> dict[int, tuple[Box, bytes]]:
    """For each page, the part that holds these cells and their surroundings: its box, and a JPEG of it."""
    found = {}
    for number, page, boxes in _pages(table, cells):
        edges, height = (
            np.array(list(boxes.values())),
            float(np.median([min(b.width, b.height) for b in boxes.values()])),
        )
        around = np.append(edges[:, :2].min(0), edges[:, 2:].max(0)) + _CONTEXT * height * np.array(
            [-1, -1, 1, 1]
        )
        box = Box(*around.round().clip(0, page.size * 2).tolist())
        if box.width > 0 and box.height > 0:
            picture, scale = page.crop(box).convert("L"), min(1, _PICTURED_HEIGHT / height)
            wide, tall = (min(max(1, side * scale), _LARGEST_PICTURE) for side in picture.size)
            picture.thumbnail((wide, tall))
            picture.save(jpeg := io.BytesIO(), "JPEG", quality=_JPEG_QUALITY)
            found[number] = box, jpeg.getvalue()
    return found


def read_again(table: Table, cells: Iterable[int]) -> dict[int, str]:
    """What Tesseract makes of each cell on its own."""
    if not tesseract.is_installed():
        return {}
    crops = {}
    for key, crop in _cut(table, cells):
        width = min(max(round(crop.width * _REREAD_HEIGHT / crop.height), 1), _WIDEST_REREAD)
        crops[key] = ImageOps.autocontrast(crop, (1, 40)).resize(
            (width, _REREAD_HEIGHT), Image.Resampling.LANCZOS
        )
    with limits.naming(table.source):
        words = tesseract.read_crops(list(crops.values()))
    return {key: word.text for key, word in zip(crops, words, strict=True) if word}


def _cut(table: Table, cells: Iterable[int]) -> Iterator[tuple[int, Image.Image]]:
    for _, page, boxes in _pages(table, cells):
        for cell, box in boxes.items():
            turn = int(table.cells["turn"].iat[cell])
            part = Box(*np.round(_padded(box.upright(turn), _MARGIN).upright(-turn)).clip(0, page.size * 2))
            if part.width > 0 and part.height > 0:
                yield cell, page.crop(part).rotate(-90 * turn, expand=True)


def _pages(table: Table, cells: Iterable[int]) -> Iterator[tuple[int, Image.Image, dict[int, Box]]]:
    """Each page of the table's scan that has some of these cells: its number, its image and their boxes."""
    if table.scan is None or not (path := Path(table.scan.path)).is_file():
        return
    reader = FORMATS[table.scan.format]
    boxed = table.cells.loc[sorted(set(cells)), ["page", *Box._fields]].dropna()
    boxed = boxed[(boxed["left"] < boxed["right"]) & (boxed["top"] < boxed["bottom"])]
    with limits.naming(table.source):
        for number, own in boxed[boxed["page"] <= len(reader.page_sizes(path))].groupby("page"):
            boxes = {cell: Box(*edges) for cell, _, *edges in own.itertuples()}
            yield int(number), reader.load_page(path, int(number) - 1), boxes


def _padded(box: Box, margin: tuple[float, float]) -> Box:
    across, down = margin[0] * box.height, margin[1] * box.height
    return Box(box.left - across, box.top - down, box.right + across, box.bottom + down)
