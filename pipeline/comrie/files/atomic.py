"""Writing files so that a reader, or a run after a kill, never finds half of one."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from comrie.limits import MEGABYTE
from comrie.model.errors import InputError

PARTIAL_SUFFIX = ".comrie-partial"

_LEAST_FREE_BYTES = MEGABYTE
_FREE_SPACE = "Free some space and run again."
_PERMISSIONS = "Check its permissions, or work in another folder."
_KNOWN_FAULTS = {
    errno.ENOSPC: ("the disk is full", _FREE_SPACE),
    errno.EDQUOT: ("the disk quota is used up", _FREE_SPACE),
    errno.EFBIG: ("the file is larger than this disk or account allows", "Raise the limit and run again."),
    errno.EACCES: ("permission is denied", _PERMISSIONS),
    errno.EPERM: ("permission is denied", _PERMISSIONS),
    errno.EROFS: ("the disk is read-only", "Work in another folder."),
}


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Give a path to write to, which takes the place of `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}")
    try:
        yield partial
        # Some file systems report a full disk only here.
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as partial:
        partial.write_bytes(text.encode())


def require_space(folder: Path) -> None:
    if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
        raise OSError(errno.ENOSPC, "", str(folder.absolute()))


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def explain(error: InputError | OSError) -> str:
    """The place, cause and remedy of a failure that is not a bug."""
    if isinstance(error, InputError):
        return str(error)
    general = (error.strerror or str(error), "Put that right and run again.")
    cause, remedy = _KNOWN_FAULTS.get(error.errno or 0, general)
    return str(InputError(error.filename or "comrie", cause, remedy))
