"""Names and other free text."""

from collections.abc import Sequence

from comrie.model.finding import Status
from comrie.notation.base import TextNotation, TextReading
from comrie.notation.marks import is_blank, is_ditto, plain


class Names(TextNotation):
    def read_column(self, texts: Sequence[str]) -> list[TextReading]:
        readings: list[TextReading] = []
        for text in texts:
            if is_blank(text):
                readings.append(TextReading(None, Status.BLANK))
            elif is_ditto(text) and readings:
                readings.append(readings[-1])
            else:
                # Leader dots and dashes run from a name towards its figures.
                name = " ".join(plain(text).split()).rstrip(" .-")
                readings.append(TextReading(name, Status.OK if name == text else Status.NORMALIZED))
        return readings
