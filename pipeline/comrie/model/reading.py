"""How a file is to be read, where it does not say so itself."""

from comrie.model.strict import Strict


class ReadOptions(Strict):
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    # The page image that an hOCR, ALTO, PAGE or TSV file describes, beside that file.
    image: str | None = None
