"""PNG, JPEG and TIFF files, a page at a time."""

import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps, ImageSequence

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.boxes.words import Page
from comrie.readers.ocr.pages import PictureReader

_FORMATS = ("PNG", "JPEG", "TIFF")
_SIDEWAYS_ORIENTATIONS = (5, 6, 7, 8)
_THUMBNAIL_OR_MASK = 0b101
# Of one side of a pixel against the other. Beyond the most, the stated resolution is taken for a mistake.
_LEAST_STRETCH = 1.1
_MOST_STRETCH = 4.5
# The filter on warnings is shared by all threads.
_LOCK = threading.Lock()


def page_sizes(path: Path) -> list[tuple[int, int]]:
    """Each page's width and height, without decoding it."""
    sizes: list[tuple[int, int]] = []
    with _opened(path) as image:
        for _ in _pages(image):
            # Pillow turns a TIFF itself, and would decode a whole PNG to look for its orientation.
            turned = image.format in ("JPEG", "MPO") and image.getexif().get(ExifTags.Base.Orientation)
            width, height = _square_size(image)
            sizes.append((height, width) if turned in _SIDEWAYS_ORIENTATIONS else (width, height))
            limits.PAGES.check(len(sizes))
    return sizes


def load_page(path: Path, index: int) -> Image.Image:
    """A page, counted from 0, in shades of grey and in square pixels."""
    with _opened(path) as image:
        next(islice(_pages(image), index, None))
        size, stored = _square_size(image), image.size
        page = _grey(ImageOps.exif_transpose(image))
    size = size if page.size == stored else (size[1], size[0])
    return page if page.size == size else page.resize(size, Image.Resampling.BICUBIC)


def read_page(path: Path, index: int) -> Page:
    from comrie.readers.ocr import recognition

    return recognition.read_page(load_page(path, index))


def _pages(image: Image.Image) -> Iterator[None]:
    """Seek to each page in turn. A TIFF's thumbnails and masks are no pages."""
    frames = ImageSequence.Iterator(image) if image.format == "TIFF" else [image]
    for number, frame in enumerate(frames):
        limits.PAGES.check(number / 2)
        tags = getattr(frame, "tag_v2", {})
        is_extra = (
            tags.get(ExifTags.Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK
            or tags.get(ExifTags.Base.SubfileType) == 2
        )
        if not is_extra or not getattr(image, "is_animated", False):
            yield


def _square_size(image: Image.Image) -> tuple[int, int]:
    """The size with the coarser direction stretched, as a fax needs."""
    densities = (image.info.get(name) for name in ("dpi", "resolution", "aspect", "jfif_density"))
    across, down = map(float, next(filter(None, densities), (1, 1)))
    if getattr(image, "tag_v2", {}).get(ExifTags.Base.Orientation) in _SIDEWAYS_ORIENTATIONS:
        across, down = down, across
    ratio = across / down if down > 0 else 1
    if not _LEAST_STRETCH < max(ratio, 1 / ratio if ratio else math.inf) <= _MOST_STRETCH:
        ratio = 1
    width, height = round(image.width * max(1 / ratio, 1)), round(image.height * max(ratio, 1))
    limits.PIXELS.check(width * height)
    return width, height


def _grey(image: Image.Image) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        # `convert` would clip deep samples instead of scaling them.
        levels = np.nan_to_num(np.asarray(image, np.float32)).clip(0)
        return Image.fromarray((levels * (255 / (levels.max() or 1))).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L")


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    try:
        with _LOCK, warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            yield image
    except Image.DecompressionBombError:
        raise limits.PIXELS.exceeded() from None
    # Pillow's decoders report damage with many kinds of error.
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, OverflowError) as error:
        cause = f"{path.name} is damaged, or is no PNG, JPEG or TIFF image"
        raise ContentError(cause, "Save or scan it again.") from error


_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PictureReader("image", lambda file: file.head.startswith(_SIGNATURES), page_sizes, load_page, read_page)
