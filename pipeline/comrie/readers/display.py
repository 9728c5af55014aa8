"""Conventions for text as it is displayed, which all formats share."""

import re
import string

# What stands for a picture in a cell that has no text.
PICTURE = "\ufffc"

_SUPERSCRIPTS = str.maketrans(
    "0123456789+-−–=()." + string.ascii_lowercase + string.ascii_uppercase,
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾·" + "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖqʳˢᵗᵘᵛʷˣʸᶻ" + "ᴬᴮᶜᴰᴱᶠᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾQᴿˢᵀᵁⱽᵂˣʸᶻ",
)
_SUBSCRIPTS = str.maketrans("0123456789+-−=()aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")
# Any space but a single plain one between two words.
ODD_SPACE = re.compile(r"^\s+|\s\s+|[^\S ]| \Z")


def shifted(text: str, shift: int) -> str:
    """The text raised if `shift` is positive and lowered if it is negative, character for character."""
    return text.translate(_SUPERSCRIPTS if shift > 0 else _SUBSCRIPTS) if shift else text


def cell_space(space: re.Match[str]) -> str:
    """What an ODD_SPACE in a cell becomes. Two spaces keep numbers on two lines from passing for one."""
    before, after = space.string[space.start() - 1 : space.start()], space.string[space.end() :][:1]
    if not before or not after:
        return ""
    return "  " if "\n" in space[0] and before.isdigit() and after.isdigit() else " "


def cell_text(text: str) -> str:
    """A cell's text on one line."""
    if PICTURE in text:
        text = text.replace(PICTURE, "").strip() or PICTURE
    return ODD_SPACE.sub(cell_space, text)
