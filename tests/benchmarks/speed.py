"""Time each kind of work beside its reference, in one run.

usage: python -m tests.benchmarks.speed [NAME ...] [--scale 1] [--repeats 3]
"""

import argparse
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from .books import TABLES, misread, write_book
from .commands import COMRIE, FINISHED, Usage, markdown, run

ROWS = 100_000
COLUMNS = 10
WRONG_SHARE = 0.01
SOURCES = 200
SOURCE_ROWS = 50
MOST_MEGABYTES = 2048
SUMMARY_LOGS = {"collect", "report"}

HEADINGS = ["work", "measured", "reference", "ratio", "target", "goal", "met"]

Result = dict[str, str]


def write_table(path: Path, rows: int) -> Path:
    """A key and nine smooth columns, with a digit changed in one cell in a hundred."""
    random = np.random.default_rng(0)
    x = np.arange(1, rows + 1)
    curves = [50 * k + x / 100 + 20 * np.sin(x / (100 + 30 * k)) for k in range(1, COLUMNS)]
    cells = [x.astype(str).tolist(), *(np.char.mod("%.3f", curve).tolist() for curve in curves)]
    for at in random.choice(rows * COLUMNS, round(rows * COLUMNS * WRONG_SHARE), replace=False):
        column, row = cells[at % COLUMNS], at // COLUMNS
        column[row] = misread(random, column[row])
    headings = ["x", *(f"f{k}" for k in range(1, COLUMNS))]
    path.write_text("".join(" ".join(row) + "\n" for row in [headings, *zip(*cells, strict=True)]))
    return path


class Limit(NamedTuple):
    """The most that a figure may be, and what it should come to."""

    target: float
    goal: float | None = None

    def judge(self, figure: float, unit: str) -> Result:
        goal = f"{self.goal}{unit}" if self.goal else ""
        return {
            "target": f"{self.target}{unit}",
            "goal": goal,
            "met": "yes" if figure <= self.target else "no",
        }


def sized(work: str, megabytes: float, limit: Limit) -> Result:
    return {"work": work, "measured": f"{megabytes:.1f} MB", **limit.judge(megabytes, " MB")}


def compared(work: str, measured: float, reference: float, limit: Limit, unit: str = "s") -> Result:
    ours, theirs = (f"{amount:.{2 if unit == 's' else 0}f} {unit}" for amount in (measured, reference))
    ratio = measured / reference
    return {
        "work": work,
        "measured": ours,
        "reference": theirs,
        "ratio": f"{ratio:.2f}x",
        **limit.judge(ratio, "x"),
    }


class Bench:
    """A scratch folder, and the measurements that several benchmarks share."""

    def __init__(self, folder: Path, scale: float, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        self.rows, self.sources = max(round(ROWS * scale), 200), max(round(SOURCES * scale), 10)
        self.tables = max(round(TABLES * scale), 3)

    def side_by_side(self, *works: Callable[[], Usage]) -> list[Usage]:
        """The median of each. They take turns, since a shared machine's speed drifts."""
        turns = [[work() for work in works] for _ in range(self.repeats)]
        return [Usage(*map(median, zip(*runs, strict=True))) for runs in zip(*turns, strict=True)]

    def scratch(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def check(self, table: Path, out: Path | None = None) -> Usage:
        return run([COMRIE, "check", table, "--out", out or self.scratch()], accept=FINISHED)

    def build(self, workspace: Path) -> Usage:
        return run([COMRIE, "run", "--cores", "2"], workspace)

    def build_afresh(self, workspace: Path) -> Usage:
        return self.build(shutil.copytree(workspace, self.scratch() / "copy"))

    def workspace_of(self, sources: int) -> Path:
        root = self.scratch()
        run([COMRIE, "init", root])
        table = write_table(self.scratch() / "table.txt", SOURCE_ROWS)
        run([COMRIE, "add", table, "--source", "s0"], root)
        for number in range(1, sources):
            shutil.copytree(root / "raw" / "s0", root / "raw" / f"s{number}")
        return root

    @cached_property
    def table(self) -> Path:
        return write_table(self.folder / "large.txt", self.rows)

    @cached_property
    def book(self) -> Path:
        return write_book(self.folder / "book.md", self.tables)

    def against_imports(self, name: str, work: Callable[[], Usage], limit: Limit) -> Result:
        imports = partial(run, [sys.executable, "-c", "import pandas, pandera.pandas"])
        ours, reference = self.side_by_side(work, imports)
        return compared(name, ours.seconds, reference.seconds, limit)

    @cached_property
    def example(self) -> Path:
        root = self.scratch()
        run([COMRIE, "init", root, "--example"])
        return root


def book(bench: Bench) -> Iterator[Result]:
    work = f"`check`, a book of {bench.tables} tables"
    yield bench.against_imports(work, partial(bench.check, bench.book), Limit(10, 4))
    bench.check(bench.book, out := bench.scratch())
    written = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
    yield sized(f"{work}: all that it writes", written / 1e6, Limit(10, 4))


def ten_books(bench: Bench) -> Iterator[Result]:
    long = write_book(bench.folder / "long.md", 10 * bench.tables)
    ten, one = bench.side_by_side(partial(bench.check, long), partial(bench.check, bench.book))
    yield compared("ten times the book", ten.seconds, one.seconds, Limit(11, 10))
    yield compared("ten times the book: memory", ten.megabytes, one.megabytes, Limit(3, 1.5), "MB")


def large(bench: Bench) -> Iterator[Result]:
    script = [sys.executable, Path(__file__).with_name("hampel_script.py"), bench.table]
    ours, reference = bench.side_by_side(
        partial(bench.check, bench.table), partial(run, [*script, bench.folder / "hampel.parquet"])
    )
    work = f"`check`, {bench.rows * COLUMNS:,} cells"
    yield compared(f"{work}, against the Hampel script", ours.seconds, reference.seconds, Limit(3, 1))
    yield sized(f"{work}: memory", ours.megabytes, Limit(MOST_MEGABYTES))


def scaling(bench: Bench) -> Iterator[Result]:
    small = write_table(bench.folder / "tenth.txt", bench.rows // 10)
    whole, tenth = bench.side_by_side(partial(bench.check, bench.table), partial(bench.check, small))
    yield compared("`check`, against a tenth of the size", whole.seconds, tenth.seconds, Limit(12))
    yield compared(
        "`check`, against a tenth of the size: memory", whole.megabytes, tenth.megabytes, Limit(12), "MB"
    )


def corpus(bench: Bench) -> Iterator[Result]:
    yield bench.against_imports(
        "the corpus from nothing", partial(bench.build_afresh, bench.example), Limit(12, 6)
    )


def idle(bench: Bench) -> Iterator[Result]:
    built = shutil.copytree(bench.example, bench.scratch() / "built")
    bench.build(built)
    yield bench.against_imports("the corpus with nothing to do", partial(bench.build, built), Limit(2))


def start_up(bench: Bench) -> Iterator[Result]:
    yield bench.against_imports("`comrie --help`", partial(run, [COMRIE, "--help"]), Limit(0.25))


def sources(bench: Bench) -> Iterator[Result]:
    many, few = bench.workspace_of(bench.sources), bench.workspace_of(bench.sources // 10)
    work = f"{bench.sources} sources, against {bench.sources // 10}"
    longer, shorter = bench.side_by_side(partial(bench.build_afresh, many), partial(bench.build_afresh, few))
    yield compared(work, longer.seconds, shorter.seconds, Limit(12))

    bench.build(many)
    before = {log: log.stat().st_mtime_ns for log in (many / "logs").rglob("*.log")}
    with (many / "raw" / "s0" / "table.txt").open("a") as table:
        table.write("A footnote.\n")
    seconds = bench.build(many).seconds
    rerun = [log.stem for log, written in before.items() if log.stat().st_mtime_ns != written]
    yield {
        "work": "one of those sources edited",
        "measured": f"{len(rerun)} jobs in {seconds:.2f} s",
        "target": "its jobs and the summaries",
        "met": "yes" if set(rerun) == {"s0", *SUMMARY_LOGS} else "no",
    }


BENCHMARKS = {
    "book": book,
    "ten-books": ten_books,
    "large": large,
    "scaling": scaling,
    "corpus": corpus,
    "idle": idle,
    "help": start_up,
    "sources": sources,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Time each kind of work beside its reference.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; else all")
    parser.add_argument(
        "--scale", type=float, default=1, help="of the book, the large table and the workspace"
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs of which to take the median")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.scale, max(options.repeats, 1))
        names = tqdm(options.names or BENCHMARKS, leave=False, disable=None)
        results = [row for name in names for row in BENCHMARKS[name](bench)]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(markdown(pd.DataFrame(results, columns=HEADINGS).fillna("")))


if __name__ == "__main__":
    main()
