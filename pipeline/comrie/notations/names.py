"""Names and other free text."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from comrie.model.finding import Status
from comrie.notations.base import TextNotation, TextReading
from comrie.notations.marks import is_blank, is_ditto, plain

# OCR makes two figures or two marks of the two strokes of a ditto: 11, 99, **, ††.
_MISREAD_DITTOS = re.compile(r"(?:(?:[^\w\s]|[\d_]){1,2}(?: |$))+")
# Such a mark cannot be a damaged name, if every name has a word in it.
_WORD = re.compile(r"[^\W\d_]{3}")
# How like a name of the vocabulary a damaged one must be, and how much more than like any other.
_ALIKE, _MARGIN = 0.8, 0.1
_MOST_REPAIRS = 3


class Names(TextNotation):
    def read_column(self, texts: Sequence[str]) -> list[TextReading]:
        distinct = {text: self._read(text) for text in set(texts)}
        readings: list[TextReading] = []
        for text in texts:
            if (reading := distinct[text]) is None:
                reading = _repeated(readings[-1] if readings else None, is_ditto(text))
            readings.append(reading)
        return readings

    def _read(self, text: str) -> TextReading | None:
        """None for a ditto."""
        if is_blank(text):
            return TextReading(None, Status.BLANK)
        if is_ditto(text):
            return None
        vocabulary, seen = self.column.vocabulary, " ".join(plain(text).split())
        # Leader dots and dashes run from a name towards its figures.
        name = seen if seen in vocabulary else seen.rstrip(" .-")
        if not vocabulary or name in vocabulary:
            return TextReading(name, Status.OK if name == text else Status.NORMALIZED)
        are_words = all(_WORD.search(word) for word in vocabulary)
        return None if are_words and _MISREAD_DITTOS.fullmatch(seen) else _nearest(name, vocabulary)


def _repeated(above: TextReading | None, legible: bool) -> TextReading:
    if above is None or above.status is Status.BLANK:
        return TextReading(None, Status.LOST, evidence="This is a ditto, with no name above it.")
    return above if legible or above.text is None else TextReading(above.text, Status.NORMALIZED)


def _nearest(name: str, vocabulary: Sequence[str]) -> TextReading:
    likeness = {word: SequenceMatcher(None, _bare(word), _bare(name)).ratio() for word in vocabulary}
    ranked = sorted(vocabulary, key=lambda word: -likeness[word])
    best, rival = [*(likeness[word] for word in ranked), 0.0][:2]
    if best >= _ALIKE and best - rival >= _MARGIN:
        return TextReading(ranked[0], Status.NORMALIZED)
    evidence = f"Reads {name!r}, which is not clearly any of the column's {len(vocabulary)} names."
    return TextReading(None, Status.SUSPECT, tuple(ranked[:_MOST_REPAIRS]), evidence)


def _bare(name: str) -> str:
    return name.casefold().replace(" ", "")
