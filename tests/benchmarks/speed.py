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

import numpy as np
import pandas as pd
from tqdm import tqdm

from .commands import COMRIE, FINISHED, Usage, markdown, run

ROWS = 100_000
COLUMNS = 10
WRONG_SHARE = 0.01
SOURCES = 200
SOURCE_ROWS = 50
MOST_MEGABYTES = 2048
SUMMARY_LOGS = {"collect", "report"}

Result = dict[str, str]


def write_table(path: Path, rows: int) -> Path:
    """A key and nine smooth columns, with a digit changed in one cell in a hundred."""
    random = np.random.default_rng(0)
    x = np.arange(1, rows + 1)
    curves = [50 * k + x / 100 + 20 * np.sin(x / (100 + 30 * k)) for k in range(1, COLUMNS)]
    cells = [x.astype(str).tolist(), *(np.char.mod("%.3f", curve).tolist() for curve in curves)]
    for at in random.choice(rows * COLUMNS, round(rows * COLUMNS * WRONG_SHARE), replace=False):
        column, row = cells[at % COLUMNS], at // COLUMNS
        text = column[row]
        place = random.choice([i for i, glyph in enumerate(text) if glyph.isdigit()])
        column[row] = text[:place] + str((int(text[place]) + random.integers(1, 10)) % 10) + text[place + 1 :]
    headings = ["x", *(f"f{k}" for k in range(1, COLUMNS))]
    path.write_text("".join(" ".join(row) + "\n" for row in [headings, *zip(*cells, strict=True)]))
    return path


def result(
    work: str, measured: str, target: str, is_met: bool, reference: str = "", ratio: str = ""
) -> Result:
    met = "yes" if is_met else "no"
    return {
        "work": work,
        "measured": measured,
        "reference": reference,
        "ratio": ratio,
        "target": target,
        "met": met,
    }


def compared(work: str, measured: float, reference: float, most: float, unit: str = "s") -> Result:
    ratio = measured / reference
    amounts = [f"{amount:.{2 if unit == 's' else 0}f} {unit}" for amount in (measured, reference)]
    return result(work, amounts[0], f"{most}x", ratio <= most, amounts[1], f"{ratio:.2f}x")


class Bench:
    """A scratch folder, and the measurements that several benchmarks share."""

    def __init__(self, folder: Path, scale: float, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        self.rows, self.sources = max(round(ROWS * scale), 200), max(round(SOURCES * scale), 10)

    def side_by_side(self, *works: Callable[[], Usage]) -> list[Usage]:
        """The median of each. They take turns, since a shared machine's speed drifts."""
        turns = [[work() for work in works] for _ in range(self.repeats)]
        return [Usage(*map(median, zip(*runs, strict=True))) for runs in zip(*turns, strict=True)]

    def scratch(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def check(self, table: Path) -> Usage:
        return run([COMRIE, "check", table, "--out", self.scratch()], accept=FINISHED)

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

    def against_imports(self, name: str, work: Callable[[], Usage], most: float) -> Result:
        imports = partial(run, [sys.executable, "-c", "import pandas, pandera.pandas"])
        ours, reference = self.side_by_side(work, imports)
        return compared(name, ours.seconds, reference.seconds, most)

    @cached_property
    def example(self) -> Path:
        root = self.scratch()
        run([COMRIE, "init", root, "--example"])
        return root


def large(bench: Bench) -> Iterator[Result]:
    script = [sys.executable, Path(__file__).with_name("hampel_script.py"), bench.table]
    ours, reference = bench.side_by_side(
        partial(bench.check, bench.table), partial(run, [*script, bench.folder / "hampel.parquet"])
    )
    work = f"`check`, {bench.rows * COLUMNS:,} cells"
    yield compared(f"{work}, against the Hampel script", ours.seconds, reference.seconds, 5)
    peak = f"{ours.megabytes:.0f} MB"
    yield result(f"{work}: memory", peak, f"{MOST_MEGABYTES} MB", ours.megabytes <= MOST_MEGABYTES)


def scaling(bench: Bench) -> Iterator[Result]:
    small = write_table(bench.folder / "tenth.txt", bench.rows // 10)
    whole, tenth = bench.side_by_side(partial(bench.check, bench.table), partial(bench.check, small))
    yield compared("`check`, against a tenth of the size", whole.seconds, tenth.seconds, 12)
    yield compared("`check`, against a tenth of the size: memory", whole.megabytes, tenth.megabytes, 12, "MB")


def corpus(bench: Bench) -> Iterator[Result]:
    yield bench.against_imports("the corpus from nothing", partial(bench.build_afresh, bench.example), 20)


def idle(bench: Bench) -> Iterator[Result]:
    built = shutil.copytree(bench.example, bench.scratch() / "built")
    bench.build(built)
    yield bench.against_imports("the corpus with nothing to do", partial(bench.build, built), 2)


def start_up(bench: Bench) -> Iterator[Result]:
    yield bench.against_imports("`comrie --help`", partial(run, [COMRIE, "--help"]), 0.25)


def sources(bench: Bench) -> Iterator[Result]:
    many, few = bench.workspace_of(bench.sources), bench.workspace_of(bench.sources // 10)
    work = f"{bench.sources} sources, against {bench.sources // 10}"
    longer, shorter = bench.side_by_side(partial(bench.build_afresh, many), partial(bench.build_afresh, few))
    yield compared(work, longer.seconds, shorter.seconds, 12)

    bench.build(many)
    before = {log: log.stat().st_mtime_ns for log in (many / "logs").rglob("*.log")}
    with (many / "raw" / "s0" / "table.txt").open("a") as table:
        table.write("A footnote.\n")
    seconds = bench.build(many).seconds
    rerun = [log.stem for log, written in before.items() if log.stat().st_mtime_ns != written]
    measured, is_met = f"{len(rerun)} jobs in {seconds:.2f} s", set(rerun) == {"s0", *SUMMARY_LOGS}
    yield result("one of those sources edited", measured, "its jobs and the summaries", is_met)


BENCHMARKS = {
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
    parser.add_argument("--scale", type=float, default=1, help="of the large table and the large workspace")
    parser.add_argument("--repeats", type=int, default=3, help="runs of which to take the median")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.scale, max(options.repeats, 1))
        names = tqdm(options.names or BENCHMARKS, leave=False, disable=None)
        results = [row for name in names for row in BENCHMARKS[name](bench)]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(markdown(pd.DataFrame(results)))


if __name__ == "__main__":
    main()
