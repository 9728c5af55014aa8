"""Printed cells, cut from their pages."""

import io
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path

from PIL import Image, ImageDraw, ImageOps

from comrie.readers import pages
from comrie.readers.ocr import tesseract
from comrie.readers.scan.words import Box

# A page from 1, and a box on it.
Place = tuple[int, Box]

# In heights of the box, across and down.
_CONTEXT = (2.5, 1.4)
_MARGIN = (0.2, 0.2)
_LARGEST_PICTURE = (720, 200)
_OUTLINE = "#d1242f"
_PICTURE_COLOURS = 16
# Not the size of the first reading, so that the second tends to make other mistakes.
_REREAD_HEIGHT = round(1.25 * tesseract.TYPE_HEIGHT * (1 + 2 * _MARGIN[1]))
_WIDEST_REREAD = 40 * _REREAD_HEIGHT


def pictures(path: Path, places: Mapping[int, Place]) -> dict[int, bytes]:
    """A PNG of each place, outlined among its neighbours, whose type a reviewer can compare it with."""
    found = {}
    for key, crop, box in _cut(path, places, _CONTEXT):
        picture = crop.convert("RGB")
        ImageDraw.Draw(picture).rectangle(
            _padded(box, _MARGIN), outline=_OUTLINE, width=max(crop.height // 60, 1)
        )
        picture.thumbnail(_LARGEST_PICTURE)
        png = io.BytesIO()
        picture.quantize(_PICTURE_COLOURS, Image.Quantize.MAXCOVERAGE).save(png, "PNG")
        found[key] = png.getvalue()
    return found


def read_again(path: Path, places: Mapping[int, Place]) -> dict[int, str]:
    """What Tesseract makes of each place on its own."""
    crops = {}
    for key, crop, _ in _cut(path, places, _MARGIN):
        width = min(max(round(crop.width * _REREAD_HEIGHT / crop.height), 1), _WIDEST_REREAD)
        crops[key] = ImageOps.autocontrast(crop, (1, 40)).resize(
            (width, _REREAD_HEIGHT), Image.Resampling.LANCZOS
        )
    words = tesseract.read_crops(list(crops.values()))
    return {key: word.text for key, word in zip(crops, words, strict=True) if word}


def _cut(
    path: Path, places: Mapping[int, Place], margin: tuple[float, float]
) -> Iterator[tuple[int, Image.Image, Box]]:
    """Each place that lies on a page: its key, its crop, and its box within the crop."""
    count = len(pages.page_sizes(path))
    for number, keys in groupby(sorted(places, key=places.__getitem__), lambda key: places[key][0]):
        if not 1 <= number <= count:
            continue
        page = pages.load_page(path, number - 1)
        for key in keys:
            box = places[key][1]
            left, top, right, bottom = map(round, _padded(box, margin))
            left, top, right, bottom = (
                max(left, 0),
                max(top, 0),
                min(right, page.width),
                min(bottom, page.height),
            )
            if left < right and top < bottom and box.width > 0 and box.height > 0:
                inner = Box.sized(box.left - left, box.top - top, box.width, box.height)
                yield key, page.crop((left, top, right, bottom)), inner


def _padded(box: Box, margin: tuple[float, float]) -> Box:
    across, down = margin[0] * box.height, margin[1] * box.height
    return Box(box.left - across, box.top - down, box.right + across, box.bottom + down)
