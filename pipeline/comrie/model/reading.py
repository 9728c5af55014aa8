"""How a file is to be read, where it does not say so itself."""

from pydantic import field_validator

from comrie.model.registry import Registry
from comrie.model.strict import Strict

FORMATS: Registry = Registry("comrie.readers.formats")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class ReadOptions(Strict):
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    # The page image that an OCR engine's output describes, beside that file.
    image: str | None = None

    @field_validator("format")
    @classmethod
    def _is_registered(cls, name: str | None) -> str | None:
        if name is not None and name not in FORMATS:
            raise ValueError(f"{name!r} is not one of the formats: {', '.join(FORMATS)}")
        return name

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{encoding!r} is no known encoding; try utf-8, utf-16 or cp1252") from None
        return encoding

    @field_validator("delimiter")
    @classmethod
    def _is_one_mark(cls, delimiter: str | None) -> str | None:
        if delimiter is None:
            return None
        mark = _DELIMITER_NAMES.get(delimiter, delimiter)
        if len(mark) != 1 or mark.isalnum() or mark in '"\r\n':
            raise ValueError("a delimiter is one punctuation mark, or the word tab or space")
        return mark
