"""Run comrie as its users do, and print results as Markdown."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

COMRIE = Path(sys.executable).with_name("comrie")
# `comrie check` exits 1 when it finds errors.
FINISHED = (0, 1)


class Usage(NamedTuple):
    seconds: float
    # The peak of the largest single process.
    megabytes: float


def run(command: Sequence[str | Path], folder: Path | None = None, accept: Sequence[int] = (0,)) -> Usage:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        said = output.read()
    if process.returncode not in accept or "Traceback" in said:
        raise SystemExit(f"{Path(command[0]).name} {command[1]} exited {process.returncode}:\n{said[-2000:]}")
    return Usage(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(object).to_numpy().tolist()]
    cells = [[f"{cell:.4f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in cells)
