"""What each job reads and writes. Every start of Snakemake imports this, so it must not import pandas."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from comrie.limits import MEGABYTE
from comrie.model.errors import InputError
from comrie.model.recipe import SourceRecipe
from comrie.readers import image_beside
from comrie.recipes import load_source
from comrie.workflow.fingerprints import fingerprint
from comrie.workspace import (
    PROCESSED,
    REPORTS,
    STATE,
    decisions_path,
    key_of,
    name_of,
    recipe_path,
    source_names,
)

# Snakemake works in the workspace, and relative paths keep this machine out of messages and outputs.
HERE = Path()
# A zip is handed to the next job. A JSON file has the checksums of what the job published.
OUTPUTS = {
    "transcribe": f"{STATE}/transcribed/{{source}}.zip",
    "validate": f"{STATE}/validated/{{source}}.zip",
    "publish": f"{STATE}/published/{{source}}.json",
    "collect": f"{STATE}/collected.json",
    "report": f"{STATE}/reported.json",
}
COLLECTED = (f"{PROCESSED}/cells.parquet", f"{PROCESSED}/datapackage.json")
REPORTED = (f"{REPORTS}/findings.csv", f"{REPORTS}/reconciliation.md", f"{REPORTS}/index.html")
TALLY = f"{STATE}/tally.json"

# A megabyte of text holds about 100,000 cells, and one of scans about a page.
_BASE_MEMORY_MB, _MEMORY_MB_PER_MB, _MOST_MEMORY_MB = 1000, 200, 16_000
_BASE_MINUTES, _MINUTES_PER_MB = 5, 3


class Job(NamedTuple):
    """A rule and its source, if it has one. The methods that take wildcards are for Snakemake to call."""

    rule: str
    source: str = ""

    def at(self, wildcards: Iterable[str]) -> "Job":
        return next((Job(self.rule, name_of(key)) for key in wildcards), self)

    @property
    def output(self) -> Path:
        return Path(OUTPUTS[self.rule].format(source=key_of(self.source)))

    def earlier(self) -> list["Job"]:
        """The jobs whose outputs this one reads."""
        rules, names = {
            "transcribe": ((), ()),
            "validate": (("transcribe",), (self.source, *related(self.source))),
            "publish": (("validate",), (self.source,)),
            "collect": (("validate", "publish"), sources()),
            "report": (("validate",), sources()),
        }[self.rule]
        return [Job(rule, name) for rule in rules for name in names]

    def raw_files(self) -> list[Path]:
        names = dict.fromkeys(job.source for job in (self, *self.earlier()) if job.source)
        paths = [] if self.rule in ("publish", "collect") else [p for n in names for p in _printed_files(n)]
        if self.rule == "validate":
            paths += [decisions_path(HERE, name) for name in names]
        return [path for path in (recipe_path(HERE, self.source), *paths) if path.is_file()]

    def fingerprint(self, wildcards: Iterable[str]) -> str:
        return fingerprint(self.at(wildcards).raw_files())

    def priority(self, wildcards: Iterable[str]) -> int:
        """Large sources go first, so that no core waits for one at the end."""
        return 1 + int(1000 * megabytes(self.at(wildcards).source))

    def memory_mb(self, wildcards: Iterable[str], attempt: int) -> int:
        """What to ask of a cluster, which grows with each of Snakemake's --retries."""
        needed = _BASE_MEMORY_MB + int(_MEMORY_MB_PER_MB * megabytes(self.at(wildcards).source))
        return attempt * min(needed, _MOST_MEMORY_MB)

    def minutes(self, wildcards: Iterable[str], attempt: int) -> int:
        return attempt * (_BASE_MINUTES + int(_MINUTES_PER_MB * megabytes(self.at(wildcards).source)))


def targets(wildcards: Iterable[str]) -> list[str]:
    """The summaries, which need everything else. The Snakefile of every workspace imports this."""
    return [*COLLECTED, *REPORTED]


def read_tally(root: Path) -> tuple[int, str]:
    """The number of open errors in the last report, and its verdict."""
    return tuple(json.loads((root / TALLY).read_bytes()))


def jobs() -> list[Job]:
    """Every job, each after those that it needs."""
    per_source = [Job(rule, name) for rule in ("transcribe", "validate", "publish") for name in sources()]
    return [*per_source, Job("collect"), Job("report")]


def nameable(paths: Iterable[Path]) -> list[str]:
    """Snakemake would take braces in a name for a wildcard. Fingerprints and checksums cover those files."""
    return [str(path) for path in paths if not re.search(r"\{.*\}", str(path))]


def tables(name: str) -> list[str]:
    """A source's clean tables. With a bad recipe these are the old ones, so that asking for one fails."""
    folder, recipe = Path(PROCESSED, name), _recipe(name)
    return nameable(
        (folder / f"{each}.parquet" for each in recipe.tables) if recipe else folder.glob("*.parquet")
    )


@cache
def sources() -> list[str]:
    return source_names(HERE)


def related(name: str) -> list[str]:
    """The other sources that this one is checked against, as far as the workspace has them."""
    needed = recipe.sources_needed(name) if (recipe := _recipe(name)) else ()
    return sorted(other for other in needed if recipe_path(HERE, other).is_file())


@cache
def _recipe(name: str) -> SourceRecipe | None:
    """None for a bad recipe, which its own job then reports, so that other sources can go on."""
    with suppress(InputError, OSError):
        return load_source(HERE, name)
    return None


@cache
def _printed_files(name: str) -> list[Path]:
    """The files of a source's tables and their witnesses, and the images that those describe."""
    recipe, found = _recipe(name), set()
    tables = recipe.tables.values() if recipe else ()
    for file, options in {each for table in tables for each in table.files()}:
        found.add(path := recipe_path(HERE, name).parent / file)
        with suppress(InputError, OSError):
            found.add(image_beside(path, options) or path)
    return sorted(path for path in found if path.is_file())


def megabytes(source: str) -> float:
    names = [source] if source else sources()
    return sum(path.stat().st_size for name in names for path in _printed_files(name)) / MEGABYTE
