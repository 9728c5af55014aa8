"""PNG, JPEG and TIFF files, a page at a time."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps, ImageSequence

from comrie import limits
from comrie.limits import ContentError
from comrie.readers.ocr.pages import PictureReader

_FORMATS = ("PNG", "JPEG", "TIFF")
_SIDEWAYS_ORIENTATIONS = (5, 6, 7, 8)
# The filter on warnings is shared by all threads.
_LOCK = threading.Lock()


def page_sizes(path: Path) -> list[tuple[int, int]]:
    """Each page's width and height, without decoding it."""
    sizes: list[tuple[int, int]] = []
    with _opened(path) as image:
        for _ in ImageSequence.Iterator(image) if image.format == "TIFF" else [image]:
            limits.PIXELS.check(image.width * image.height)
            # Pillow turns a TIFF itself, and would decode a whole PNG to look for its orientation.
            turned = image.format in ("JPEG", "MPO") and image.getexif().get(ExifTags.Base.Orientation)
            sizes.append(image.size[::-1] if turned in _SIDEWAYS_ORIENTATIONS else image.size)
            limits.PAGES.check(len(sizes))
    return sizes


def load_page(path: Path, index: int) -> Image.Image:
    """A page, counted from 0, in shades of grey on white."""
    with _opened(path) as image:
        image.seek(index)
        limits.PIXELS.check(image.width * image.height)
        return _grey(ImageOps.exif_transpose(image))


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
PictureReader("image", _SIGNATURES, page_sizes, load_page)
