"""A whole web page. Tables among other text are found by the text reader."""

import re

from comrie.model.document import Tokens
from comrie.readers.base import InputFile, Reader
from comrie.readers.text import mixed
from comrie.readers.text.characters import Characters


def recognises(file: InputFile) -> bool:
    is_marked = file.head_text.startswith("<") and re.search(r"(?i)<!doctype html|<html[\s>]", file.head_text)
    return bool(is_marked) or file.path.suffix.lower() in (".html", ".htm", ".xhtml")


def read(file: InputFile) -> tuple[list[str], Tokens]:
    characters = Characters(file.text)
    return characters.lines, mixed.read(characters, is_web_page=True)


Reader("html", recognises, read, rank=2)
