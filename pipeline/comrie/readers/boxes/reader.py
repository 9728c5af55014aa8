"""Readers of an OCR engine's output, which may have its page image beside it."""

import html
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PureWindowsPath

from comrie.limits import ContentError
from comrie.model.document import Scan
from comrie.model.reading import FORMATS
from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.boxes.words import Page
from comrie.readers.boxes.writing import write_out

_SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".pdf")
_NAMED = re.compile(
    r"""(?:imageFilename=["']|fileName>|["';] ?image (?:"|&quot;)?)"""
    r"""([^"'<;\n]+?)(?:&quot;|["'<;])"""
)


class BoxReader(Reader):
    def __init__(
        self,
        name: str,
        recognises: Callable[[InputFile], object],
        pages: Callable[[InputFile], list[Page] | Content],
    ) -> None:
        """`pages` gives the content itself for a file that turns out to have no boxes."""
        super().__init__(name, recognises, partial(_read, pages), rank=1)

    def find_scan(self, file: InputFile) -> Scan | None:
        """The image that the options name, else the one that the file names, else one with its stem."""
        given = file.options.image
        stated = _NAMED.findall(file.head_text)[:1]
        named = [PureWindowsPath(html.unescape(name).strip()).name for name in stated]
        stems = (file.path.stem, Path(file.path.stem).stem)
        alike = [stems[0]] + [
            stem + case for stem in stems for suffix in _SUFFIXES for case in (suffix, suffix.upper())
        ]
        for name in [given] if given else (n for n in named + alike if n.lower().endswith(_SUFFIXES)):
            path = file.path.parent / name
            with suppress(OSError):
                # Neither `..` nor a link may lead out of the file's folder.
                if path.is_file() and path.resolve().is_relative_to(file.path.parent.resolve()):
                    return Scan(str(path), "pdf" if path.suffix.lower() == ".pdf" else "image")
        if given:
            cause = f"there is no image {given!r} in this file's folder"
            raise ContentError(cause, "Put the image beside the file, and give its name alone.")
        return None


def opens_with(mark: str) -> Callable[[InputFile], object]:
    return lambda file: re.match(mark, file.head_text, re.S)


def _read(parse: Callable[[InputFile], list[Page] | Content], file: InputFile) -> Content:
    """Boxes are scaled to the pixels of the image, if there is one."""
    pages = parse(file)
    if isinstance(pages, Content):
        return pages
    sizes = FORMATS[file.scan.format].page_sizes(Path(file.scan.path)) if file.scan else []
    for index, (page, (width, height)) in enumerate(zip(pages, sizes, strict=False)):
        if min(page.size) >= 1:
            pages[index] = page.scaled(width / page.size[0], height / page.size[1])
    return write_out(pages)
