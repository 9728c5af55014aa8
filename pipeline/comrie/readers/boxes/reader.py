"""Readers of an OCR engine's output, which may have its page image beside it."""

import html
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PureWindowsPath

from comrie.limits import ContentError
from comrie.model.document import Scan, Tokens
from comrie.readers.base import InputFile, Reader
from comrie.readers.boxes.words import Page
from comrie.readers.boxes.writing import write_out
from comrie.readers.formats import image

_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg")
_NAMED = re.compile(
    r"""(?:imageFilename=["']|fileName>|["';] ?image (?:"|&quot;)?)"""
    r"""([^"'<;\n]+?)(?:&quot;|["'<;])"""
)


class BoxReader(Reader):
    def __init__(self, name: str, mark: str, pages: Callable[[str], list[Page]]) -> None:
        """`mark` is a pattern that the start of such a file matches."""
        super().__init__(name, lambda file: re.match(mark, file.head_text, re.S), partial(_read, pages), 1)

    def find_scan(self, file: InputFile) -> Scan | None:
        """The image that the options name, else the one that the file names, else one with its stem."""
        given = file.options.image
        stated = _NAMED.findall(file.head_text)[:1]
        named = [PureWindowsPath(html.unescape(name).strip()).name for name in stated]
        stems = (file.path.stem, Path(file.path.stem).stem)
        alike = [stem + case for stem in stems for suffix in _SUFFIXES for case in (suffix, suffix.upper())]
        for name in [given] if given else (n for n in named + alike if n.lower().endswith(_SUFFIXES)):
            path = file.path.parent / name
            with suppress(OSError):
                # Neither `..` nor a link may lead out of the file's folder.
                if path.is_file() and path.resolve().is_relative_to(file.path.parent.resolve()):
                    return Scan(str(path), "image")
        if given:
            cause = f"there is no image {given!r} in this file's folder"
            raise ContentError(cause, "Put the image beside the file, and give its name alone.")
        return None


def _read(parse: Callable[[str], list[Page]], file: InputFile) -> tuple[list[str], Tokens]:
    """Boxes are scaled to the pixels of the image, if there is one."""
    pages = parse(file.text)
    sizes = image.page_sizes(Path(file.scan.path)) if file.scan else []
    for index, (page, (width, height)) in enumerate(zip(pages, sizes, strict=False)):
        if min(page.size) >= 1:
            pages[index] = page.scaled(width / page.size[0], height / page.size[1])
    return write_out(pages)
