"""The options that say how a file is to be read, which `check` and `add` share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click
from pydantic import ValidationError

from comrie.model.reading import FORMATS, ReadOptions

if TYPE_CHECKING:
    from comrie.infer.marks import DecimalMark
    from comrie.pipeline import CheckOptions

_OPTIONS = (
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma", ".", ","]),
        metavar="point|comma",
        help="The decimal mark, where the numbers leave it open, as 1,234 does.",
    ),
    click.option("--format", type=click.Choice(list(FORMATS)), help="The file's format, if it is misjudged."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
    click.option("--delimiter", metavar="MARK", help="What parts the cells: a mark, tab or space."),
    click.option(
        "--witness",
        metavar="OTHER",
        multiple=True,
        help="Another transcription of the same pages, in any format. May be given again.",
    ),
    click.option(
        "--second-engine", is_flag=True, help="Read the page image again with RapidOCR, as a witness."
    ),
    click.option("--image", metavar="NAME", help="The page image beside an OCR engine's output."),
)


def reading_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def check_options(
    decimal: str | None, witness: tuple[str, ...] = (), second_engine: bool = False, **read: Any
) -> CheckOptions:
    try:
        options = ReadOptions(**read)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ")
        raise click.BadParameter(cause, param_hint=f"--{first['loc'][0]}") from None
    from comrie.model.recipe import WitnessFile
    from comrie.pipeline import CheckOptions

    mark: DecimalMark | None = None if decimal is None else "," if decimal in ("comma", ",") else "."
    witnesses = tuple(WitnessFile(file=name) for name in dict.fromkeys(witness))
    return CheckOptions(options, mark, witnesses=witnesses, second_engine=second_engine)
