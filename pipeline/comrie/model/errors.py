"""The one error that users are meant to see."""

from os import PathLike


class InputError(Exception):
    """Input that comrie cannot use. Commands print it without a traceback and exit 2."""

    def __init__(self, path: str | PathLike[str], cause: str, remedy: str, line: int | None = None) -> None:
        super().__init__(path, cause, remedy, line)
        self.path = str(path)
        self.cause = cause
        self.remedy = remedy
        self.line = line

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.cause.rstrip('.')}. {self.remedy}"
