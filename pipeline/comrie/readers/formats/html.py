"""A whole web page. Tables among other text are found by the text reader."""

import re

from comrie.readers.base import Content, InputFile, Reader
from comrie.readers.text import html, mixed
from comrie.readers.text.characters import Characters
from comrie.readers.text.shown import Shown


def recognises(file: InputFile) -> bool:
    is_marked = file.head_text.startswith("<") and re.search(r"(?i)<!doctype html|<html[\s>]", file.head_text)
    return bool(is_marked) or file.path.suffix.lower() in (".html", ".htm", ".xhtml")


def read(file: InputFile) -> Content:
    characters = Characters(file.text)
    flow = html.render(Shown.of(characters.text), characters, html.style_sheet(characters.text))
    return mixed.read_flow(characters, flow)


Reader("html", recognises, read, rank=2)
