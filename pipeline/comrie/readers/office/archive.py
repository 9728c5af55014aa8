"""Office files that are zip archives."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from comrie import limits
from comrie.limits import ContentError
from comrie.readers import xml
from comrie.readers.base import InputFile

SIGNATURE = b"PK\3\4"


def has_member(file: InputFile, name: str) -> bool:
    if file.head.startswith(SIGNATURE):
        with suppress(ContentError), opened(file, "archive") as archive:
            return name in archive.namelist()
    return False


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    try:
        yield
    except ContentError:
        raise
    # The libraries let through whatever their zip, XML and record layers raise.
    except Exception as error:
        raise ContentError(f"the {what} is damaged", "Open it and save it again.") from error


@contextmanager
def opened(file: InputFile, what: str) -> Iterator[zipfile.ZipFile]:
    with refusing_damage(what), zipfile.ZipFile(file.path) as archive:
        # `zipfile` unpacks no more of a member than its stated size.
        limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()))
        yield archive


def part(archive: zipfile.ZipFile, name: str) -> xml.Element:
    """A member's root element; an empty one if there is no such member."""
    data = archive.read(name) if name in archive.namelist() else b"<none/>"
    return xml.parse(data.decode("utf-16" if b"\0" in data[:4] else "utf-8-sig"))
