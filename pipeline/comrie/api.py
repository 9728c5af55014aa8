"""`comrie.check`: the job of `comrie check`, from Python."""

from collections.abc import Sequence
from functools import cached_property
from itertools import repeat
from os import PathLike, fspath
from pathlib import Path
from typing import Literal, TypeAlias

import pandas as pd
from pydantic import ValidationError

from comrie.checking import input_files, table_stems, write_outputs
from comrie.infer.marks import DecimalMark
from comrie.localize.locating import decisions_by_file
from comrie.model.document import Document
from comrie.model.errors import InputError
from comrie.model.reading import ReadOptions
from comrie.model.recipe import WitnessFile
from comrie.model.result import SourceResult
from comrie.outputs.cells import cell_table
from comrie.outputs.findings import findings_frame
from comrie.outputs.outdir import staged
from comrie.outputs.parquet import as_frame
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.rendering import render
from comrie.outputs.report.terminal import summary_lines
from comrie.outputs.tables import clean_table
from comrie.pipeline import CheckOptions, check_file
from comrie.readers.frames import read_frame

Input: TypeAlias = str | PathLike[str] | pd.DataFrame
# What findings give as the source of a DataFrame.
_FRAME = "<frame>"
_DECIMAL_MARKS: dict[str | None, DecimalMark | None] = {
    None: None,
    "point": ".",
    "comma": ",",
    ".": ".",
    ",": ",",
}


class CheckResult:
    """What `comrie.check` found. Its frames are those that `save` writes."""

    def __init__(self, results: Sequence[SourceResult]) -> None:
        self._results = results
        self._tables = [table for result in results for table in result.tables]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The clean tables by name, with their captions and units in `attrs`."""
        return {table.name: as_frame(clean_table(table, None)) for table in self._tables}

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for every printed cell, as in `cells.parquet`."""
        return as_frame(cell_table(self._tables))

    @cached_property
    def findings(self) -> pd.DataFrame:
        """A row for every finding, as in `findings.csv`."""
        return findings_frame(finding for table in self._tables for finding in table.findings)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write all that `comrie check --out folder` does, and return the path of the report."""
        with staged(Path(folder)) as staging:
            write_outputs(self._results, {}, staging)
        return Path(folder, "index.html")

    def __repr__(self) -> str:
        return "\n".join(summary_lines(Overview(self._results, {})))

    def _repr_html_(self) -> str:
        return render("notebook.html", overview=Overview(self._results, {}))


def check(
    source: Input,
    *,
    witness: Input | Sequence[Input] = (),
    second_engine: bool = False,
    decisions: str | PathLike[str] | None = None,
    decimal: Literal["point", "comma", ".", ","] | None = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    image: str | None = None,
) -> CheckResult:
    """Find the tables in a file, a folder or a DataFrame, and check them. Nothing is written or printed.

    The options are those of `comrie check`. Raises InputError if any input cannot be used.
    """
    witnesses = [witness] if isinstance(witness, str | PathLike | pd.DataFrame) else list(witness)
    frames: dict[str, Document] = {}

    def named(given: Input, name: str) -> str:
        if not isinstance(given, pd.DataFrame):
            return fspath(given)
        frames[name] = read_frame(given, name)
        return name

    name = named(source, _FRAME)
    if decimal not in _DECIMAL_MARKS:
        raise InputError(name, f"{decimal!r} is no decimal mark", 'Give decimal="point" or "comma".')
    try:
        read = ReadOptions(format=format, encoding=encoding, delimiter=delimiter, image=image)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            name, first["msg"].removeprefix("Value error, "), f"Correct {first['loc'][0]}."
        ) from None
    sources = [name] if frames else input_files([name], read)
    options = CheckOptions(
        read,
        _DECIMAL_MARKS[decimal],
        decisions=decisions_by_file(Path(decisions), sources) if decisions else {},
        witnesses=tuple(
            WitnessFile(file=named(each, f"<witness {n}>")) for n, each in enumerate(witnesses, 1)
        ),
        second_engine=second_engine,
        documents=frames,
    )
    return CheckResult([check_file(*each) for each in zip(sources, repeat(options), table_stems(sources))])
