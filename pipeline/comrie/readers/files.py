"""Opening an input file, with a plain message where that fails."""

import stat
from pathlib import Path

from comrie.limits import ContentError, Limit


def read_bytes(path: Path, limit: Limit, count: int = -1) -> bytes:
    """The first `count` bytes, or all, of a regular file whose size is within the limit."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise ContentError("this is a folder", "Name the files in it.")
        if not stat.S_ISREG(status.st_mode):
            raise ContentError("this is a pipe or a device", "Save its content to a file and name that.")
        limit.check(status.st_size)
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise ContentError("there is no such file", "Check the path.") from None
    except OSError as error:
        raise ContentError(
            f"cannot be read: {error.strerror}", "Check the path and its permissions."
        ) from error
