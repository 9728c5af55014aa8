"""Files to tokens with their positions: one module a format. Readers know nothing of numbers."""

from pathlib import Path
from typing import TYPE_CHECKING

from comrie.limits import ContentError
from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions

if TYPE_CHECKING:
    from comrie.model.document import Document

_DEFAULTS = ReadOptions()


def read_document(path: Path, source: str, options: ReadOptions = _DEFAULTS) -> "Document":
    """Read the file at `path`, which messages and outputs call `source`."""
    # Planning a build decodes recipes with this package, and must not wait for pandas.
    from comrie.model.document import Document
    from comrie.readers import dispatch

    try:
        return Document(source, *dispatch.read(Path(path), options))
    except ContentError as error:
        raise error.in_file(source) from error
    except InputError as error:
        raise InputError(source, error.cause, error.remedy, error.line) from error
