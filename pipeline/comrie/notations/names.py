"""Names and other free text."""

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher

from comrie.model.column import Column
from comrie.model.finding import Status
from comrie.model.strict import Strict
from comrie.notations.base import LARGE_MAJORITY, MAJORITY, ColumnSample, TextNotation, TextReading, unnamed
from comrie.notations.conventions import bare
from comrie.notations.marks import is_ditto, is_empty, is_word, plain, share

# OCR makes two digits or two marks of the two strokes of a ditto: 11, 99, **, ††.
_MISREAD_DITTOS = re.compile(r"(?:(?:[^\w\s]|[\d_]){1,2}(?: |$))+")
# Figures that no notation reads, and that would be misread as damaged ones.
_FOREIGN = re.compile(r".*[0-9]+[-–/][0-9.]+[-–/][0-9.]+.*|(?:1[5-9]|20)[0-9]{2}[-–/](?:[0-9]{2}|[A-Z]{1,2})")
_RANGE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?(?:--?|[–—]) ?([0-9]+(?:\.[0-9]+)?)(?![^ -])")
_DECIMAL = re.compile(r"[0-9]*[.,·][0-9]+|[0-9]+-0[0-9]+")
_CODE = re.compile(r"(?![OoIl])[A-Za-z]{1,2}[-. ]?[0-9]+[A-Za-z]?")
_LETTERED = re.compile(r"[0-9][0-9.°′' ]*[A-Za-z]")
# With a word or spaces, the dash is no misread point, so this share of such cells is enough.
_SURE_RANGE = re.compile(r"[0-9.]+(?: [-–—] | to )[0-9.]+(?: [a-z]+\.?)?|[0-9]+[-–—][0-9]+ [a-z]{3,}\.?")
_LEAST_SURE_RANGES, _LEAST_RAGGED_RANGES = 0.2, 0.25
_FEWEST_CLASSES = 4
# How like a name of the vocabulary a damaged one must be, and how much more than like any other.
_ALIKE, _MARGIN = 0.8, 0.1
_MOST_REPAIRS = 3


class Names(TextNotation, names=("text",)):
    rank = 1

    class Options(Strict):
        # The names that the column may hold. Damaged ones snap to them, and marks that are none are dittos.
        vocabulary: tuple[str, ...] = ()

    @classmethod
    def detect(cls, sample: ColumnSample) -> Column | None:
        figures = sample.figures
        if len(figures) <= len(sample.printed) / 2:
            return unnamed(notation="text")
        numbers = [bare(text) for text in figures]
        if share(_FOREIGN, figures) > MAJORITY or _are_ranges(figures) or _are_codes(numbers):
            return unnamed(notation="text", assumed=("labels",))
        return None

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
        if is_empty(text):
            return TextReading(None, Status.BLANK)
        if is_ditto(text):
            return None
        vocabulary, seen = self.options.vocabulary, " ".join(plain(text).split())
        # Leader dots and dashes run from a name towards its figures.
        name = seen if seen in vocabulary else seen.rstrip(" .-")
        if not vocabulary or name in vocabulary:
            return TextReading(name, Status.OK if name == text else Status.NORMALIZED)
        # Such a mark cannot be a damaged name, if every name has a word in it.
        are_words = all(map(is_word, vocabulary))
        return None if are_words and _MISREAD_DITTOS.fullmatch(seen) else _nearest(name, vocabulary)


def _are_codes(texts: Sequence[str]) -> bool:
    """A17 and 34S have letters that are no misread digits. One letter after them all is a unit."""
    endings = {text[-1] for text in texts if text[-1].isalpha()}
    return share(_CODE, texts) >= LARGE_MAJORITY or (
        share(_LETTERED, texts) >= LARGE_MAJORITY and len(endings) > 1
    )


def _are_ranges(texts: Sequence[str]) -> bool:
    """Classes such as 10-19, which are no numbers with a misread point."""
    if share(_SURE_RANGE, texts) >= _LEAST_SURE_RANGES:
        return True
    ends = [match for text in texts if (match := _RANGE.match(text))]
    rising = sum(float(match[1]) < float(match[2]) for match in ends)
    starts, widths = {match[1] for match in ends}, Counter(len(match[2]) for match in ends)
    # Decimals have one width, so upper ends of several widths need less support.
    is_ragged = max(widths.values(), default=0) < LARGE_MAJORITY * len(ends)
    has_decimals = share(_DECIMAL, texts) > _LEAST_RAGGED_RANGES / 2
    least = _LEAST_RAGGED_RANGES if is_ragged and not has_decimals else MAJORITY
    return rising >= least * len(texts) and len(starts) >= min(len(ends), _FEWEST_CLASSES)


def _repeated(above: TextReading | None, legible: bool) -> TextReading:
    if above is None or above.status is Status.BLANK:
        return TextReading(None, Status.LOST, evidence="This is a ditto, with no name above it.")
    return above if legible or above.text is None else TextReading(above.text, Status.NORMALIZED)


def _nearest(name: str, vocabulary: Sequence[str]) -> TextReading:
    likeness = {word: SequenceMatcher(None, _folded(word), _folded(name)).ratio() for word in vocabulary}
    ranked = sorted(vocabulary, key=lambda word: -likeness[word])
    best, rival = [*(likeness[word] for word in ranked), 0.0][:2]
    if best >= _ALIKE and best - rival >= _MARGIN:
        return TextReading(ranked[0], Status.NORMALIZED)
    evidence = f"Reads {name!r}, which is not clearly any of the column's {len(vocabulary)} names."
    return TextReading(None, Status.SUSPECT, tuple(ranked[:_MOST_REPAIRS]), evidence)


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "")
