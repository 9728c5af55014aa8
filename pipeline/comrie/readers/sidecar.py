"""Finding the page image that belongs to an hOCR, ALTO, PAGE or TSV file."""

import html
import re
from pathlib import Path, PureWindowsPath

from comrie import limits
from comrie.limits import ContentError
from comrie.model.reading import ReadOptions
from comrie.readers.files import read_bytes
from comrie.readers.formats import BOXED_FORMATS, HEAD, binary_format, text_format

_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg")
_NAMED = re.compile(
    r"""(?:imageFilename=["']|fileName>|["';] ?image (?:"|&quot;)?)"""
    r"""([^"'<;\n]+?)(?:&quot;|["'<;])"""
)


def find_image(path: Path, options: ReadOptions) -> Path | None:
    """The image that the options name, else the one that the file names, else one with its stem."""
    if options.image:
        if image := _in_folder(path, options.image):
            return image
        cause = f"there is no image {options.image!r} in this file's folder"
        raise ContentError(cause, "Put the image beside the file, and give its name alone.")
    if binary_format(path):
        return None
    # Without its zeros, UTF-16 shows its tags as well as any other encoding does.
    head = (
        read_bytes(path, limits.TEXT_BYTES, HEAD).replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff")
    )
    if (options.format or text_format(path, head)) not in BOXED_FORMATS:
        return None
    named = [PureWindowsPath(html.unescape(name).strip()).name for name in _NAMED.findall(head)[:1]]
    stems = (path.stem, Path(path.stem).stem)
    alike = [stem + case for stem in stems for suffix in _SUFFIXES for case in (suffix, suffix.upper())]
    found = (_in_folder(path, name) for name in named + alike if name.lower().endswith(_SUFFIXES))
    return next(filter(None, found), None)


def _in_folder(path: Path, name: str) -> Path | None:
    """Neither `..` nor a link may lead out of the file's folder."""
    image = path.parent / name
    try:
        return image if image.is_file() and image.resolve().is_relative_to(path.parent.resolve()) else None
    except OSError:
        return None
