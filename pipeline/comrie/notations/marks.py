"""Marks in a cell that are not figures: markup, dashes and dittos."""

import html
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

_TAGS = re.compile(r"</?[A-Za-z][^<>]*>")
_BREAKS = re.compile(r"<br\s*/?>", re.IGNORECASE)
_LATEX = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\[hv]?phantom\{[^{}]*\}", ""),
        (r"\\cdot ?", "·"),
        (r"\^\{?\\circ\}?|\\(?:text)?degree", "°"),
        (r"\\[,;: ]", " "),
        (r"\\(?:text(?:bf|it|rm)?|math(?:bf|it|rm))\b", ""),
        (r"\\([-*._%&#+|])", r"\1"),
        (r"\$", ""),
    )
]
_EN_DASH = re.compile(r"^(?:--|–)(?=[0-9.])")
_SAME = str.maketrans({"−": "-", "\t": " ", "\u00a0": " ", "\u2009": " ", "\u202f": " ", "\u200b": None})
_SAME |= {fullwidth: chr(fullwidth - 0xFEE0) for fullwidth in range(0xFF01, 0xFF5F)}
_SCIENTIFIC = re.compile(r"[-+]?[0-9]\.[0-9]+[eE][-+][0-9]{1,2}")
_LEADERS = re.compile(r"(?<=[0-9]) ?\.{2,}$")
# A long fraction, printed in threes or fives.
GROUPED_FRACTION = re.compile(r"[-+]?[0-9]*[.,·](?:(?:[0-9]{3} )+[0-9]{1,3}|(?:[0-9]{5} )+[0-9]{1,5})")
_DASH = re.compile(r"[-‐‑‒–—―_.…·\s]*")
_WORD = re.compile(r"[^\W\d_]{3}")
_DIGIT = re.compile(r"[0-9]")
_DITTO = re.compile(r"""["“”„〃″]|''|,,|’’|do\.?|ditto|id\.""", re.IGNORECASE)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The text without HTML, LaTeX or Markdown markup, in ordinary characters, and with no exponent."""
    if "<" in text:
        text = _TAGS.sub("", _BREAKS.sub(" ", text))
    if "&" in text and ";" in text:
        text = html.unescape(text)
    # One `$` or brace alone is more likely a misread digit.
    if "\\" in text or text.count("$") > 1 or ("{" in text and "}" in text):
        for pattern, replacement in _LATEX:
            text = pattern.sub(replacement, text)
        # Braces stay where a command still needs them, as in a fraction.
        if "\\" not in text:
            text = text.replace("{", "").replace("}", "")
    text = _EN_DASH.sub("-", text.translate(_SAME).strip())
    if text.endswith(".."):
        text = _LEADERS.sub("", text)
    return f"{Decimal(text):f}" if _SCIENTIFIC.fullmatch(text) else text


def is_blank(text: str) -> bool:
    """Empty, or only dashes and leader dots."""
    return _DASH.fullmatch(plain(text)) is not None


def is_ditto(text: str) -> bool:
    return _DITTO.fullmatch(plain(text)) is not None


def is_dash(text: str) -> bool:
    """A dash for a missing value. A lone point is a speck."""
    return is_blank(text) and bool(text.strip(" .·"))


def is_word(text: str) -> bool:
    return _WORD.search(text) is not None


def is_figure(text: str) -> bool:
    """Whether a text looks like a number, however damaged."""
    return _DIGIT.search(text) is not None and not is_word(text)


def share(pattern: re.Pattern[str], texts: Sequence[str]) -> float:
    return sum(pattern.fullmatch(text) is not None for text in texts) / max(len(texts), 1)
