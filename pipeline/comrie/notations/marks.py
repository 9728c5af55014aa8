"""Marks in a cell that are not figures: markup, dashes and dittos."""

import html
import re
from collections.abc import Sequence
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
_SAME |= str.maketrans({"ʰ": "h", "ᵐ": "m", "ˢ": "s", "ᵒ": "°"})
_SAME |= {fullwidth: chr(fullwidth - 0xFEE0) for fullwidth in range(0xFF01, 0xFF5F)}
_LEADERS = re.compile(r"(?<=[0-9]) ?\.{2,}$")
# A long fraction, printed in threes or fives.
GROUPED_FRACTION = re.compile(r"[-+]?[0-9]*[.,·](?:(?:[0-9]{3} )+[0-9]{1,3}|(?:[0-9]{5} )+[0-9]{1,5})")
RAISED = "⁰¹²³⁴-⁹⁽⁾ᵃᵇᶜᵈᵉᶠᵍⁱʲᵏˡⁿᵖʳᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴾᴿ"
CURRENCY = re.compile(
    r"(?:[A-Z]{1,3})?\$|[£€¥₹₩₽₤¢]|Rs\.?|[Ff]r\.|kr\.?|\b(?:USD|EUR|GBP|JPY|CHF|RMB|INR|DM)(?![A-Za-z])"
)
# pandas writes an empty cell as nan.
_EMPTY = re.compile(r"[-‐‑‒–—―_.…·\s]*|nan|NaN")
_NIL = re.compile(rf"(?:{CURRENCY.pattern})? ?(?:[-‐‑‒–—―]+ ?%?|(?i:nil|none)\.?)|\([-–—]\)|[$£€]")
_NOT_AVAILABLE = re.compile(
    r"\(?(?:n[./] ?[am]\.?|n\.?a(?:\.a\.?)?|nm|#n/a|<na>|null|not (?:available|applicable))\)?", re.I
)
_WORD = re.compile(r"[^\W\d_]{3}")
_DIGIT = re.compile(r"[0-9]")
_DITTO = re.compile(r"""["“”„〃″]|''|,,|’’|do\.?|ditto|id\.""", re.IGNORECASE)


@lru_cache(maxsize=65536)
def plain(text: str) -> str:
    """The text without HTML, LaTeX or Markdown markup, and in ordinary characters."""
    if "<" in text:
        text = _TAGS.sub("", _BREAKS.sub(" ", text))
    if "&" in text and ";" in text:
        text = html.unescape(text)
    # One `$` or brace alone is more likely a currency sign or a misread digit.
    if "\\" in text or text.count("$") > 1 or ("{" in text and "}" in text):
        for pattern, replacement in _LATEX:
            text = pattern.sub(replacement, text)
        # Braces stay where a command still needs them, as in a fraction.
        if "\\" not in text:
            text = text.replace("{", "").replace("}", "")
    text = _EN_DASH.sub("-", text.translate(_SAME).strip())
    if text.endswith(".."):
        text = _LEADERS.sub("", text)
    return text


def is_blank(text: str) -> bool:
    """Whether a text says that there is no number: a dash, `nil`, `n.a.`, or nothing."""
    return not text[:1].isdigit() and (
        is_empty(text) or is_not_available(text) or bool(_NIL.fullmatch(plain(text)))
    )


def is_empty(text: str) -> bool:
    """Nothing, or only dashes and leader dots."""
    return _EMPTY.fullmatch(plain(text)) is not None


def is_not_available(text: str) -> bool:
    return _NOT_AVAILABLE.fullmatch(plain(text)) is not None


def is_ditto(text: str) -> bool:
    return _DITTO.fullmatch(plain(text)) is not None


def is_dash(text: str) -> bool:
    """A dash for a missing value. A lone point is a speck."""
    return is_blank(text) and text.strip(" .·") not in ("", "nan", "NaN")


def is_word(text: str) -> bool:
    return _WORD.search(text) is not None


def is_figure(text: str) -> bool:
    """Whether a text looks like a number, however damaged."""
    return _DIGIT.search(text) is not None and not is_word(text)


def share(pattern: re.Pattern[str], texts: Sequence[str]) -> float:
    return sum(pattern.fullmatch(text) is not None for text in texts) / max(len(texts), 1)
