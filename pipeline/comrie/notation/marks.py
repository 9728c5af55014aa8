"""Marks in a cell that are not figures: markup, dashes and dittos."""

import re

_TAGS = re.compile(r"</?[A-Za-z][^<>]*>")
_SAME = str.maketrans({"−": "-", "\t": " ", "\u00a0": " ", "\u2009": " ", "\u202f": " ", "\u200b": None})
_DASH = re.compile(r"[-‐‑‒–—―_.…·\s]*")
_DITTO = re.compile(r"""["“”„〃″]|''|,,|’’|do\.?|ditto|id\.""", re.IGNORECASE)


def plain(text: str) -> str:
    """The text without tags or a pair of `$` around it, and with ordinary spaces and minus signs."""
    if "<" in text:
        text = _TAGS.sub("", text)
    if len(text) > 2 and text[0] == text[-1] == "$":
        text = text[1:-1]
    return text.translate(_SAME).strip()


def is_blank(text: str) -> bool:
    """Empty, or only dashes and leader dots."""
    return _DASH.fullmatch(plain(text)) is not None


def is_ditto(text: str) -> bool:
    return _DITTO.fullmatch(plain(text)) is not None
