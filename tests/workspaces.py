"""Tiny workspaces, and running the real commands in them."""

import hashlib
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path

from comrie.files.decisions import write_decisions
from comrie.model.decision import Decision

PYTHON = (sys.executable, "-P", "-m")
COMRIE = (*PYTHON, "comrie")
SNAKEMAKE = (*PYTHON, "snakemake", "--cores", "all")
SUMMARIES = {"collect", "report"}

TABLE = """
[tables.{name}]
file = "fall.txt"
title = "Free fall"
key = ["time_s"]
columns = [
    {{ name = "time_s", unit = "s", decimals = 0 }},
    {{ name = "drop_m", label = "Drop", unit = "m", decimals = 1 }},
]
checks = [
    {{ kind = "step", field = "time_s" }},
    {{ kind = "smooth", fields = ["drop_m"], along = "time_s" }},
]
layout.blocks = [{{ rows = [2, 21], panels = [{{ fields = ["time_s", "drop_m"] }}] }}]
"""
RECIPE = 'format = 1\n\n[citation]\ntitle = "Falling bodies"\nauthors = ["Galilei"]\n' + TABLE.format(
    name="fall"
)
RELATION = """
[[relations]]
name = "same-fall"
kind = "equal"
left = {{ table = "fall", value = "drop_m", on = ["time_s"] }}
right = {{ table = "{other}/fall" }}
"""
TEXT = "t\tdrop\n" + "".join(f"{t}\t{4.9 * t * t:.1f}\n" for t in range(1, 21))
# 490.0 on line 11, misread.
WRONG_TEXT = TEXT.replace("490.0", "430.0")
CORRECTION = Decision("fall", "drop_m", 11, 3, "430.0", "correct", "490.0", "misread")


def add_source(root, name, text=TEXT, recipe=RECIPE, against=None):
    folder = root / "raw" / name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "fall.txt").write_text(text)
    (folder / "source.toml").write_text(recipe + (RELATION.format(other=against) if against else ""))
    return folder


def decide(root, name, *decisions):
    write_decisions(root / "raw" / name / "decisions.csv", decisions)


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def run(root, *options, command=(*COMRIE, "run"), status=0, real=False, **popen):
    """Run a build, and give its output and, as `jobs`, the jobs that wrote a log.

    Starting Python for Snakemake and each worker takes seconds. So unless it must be `real`, the command
    runs in a fork of this process, which also does the workers' jobs.
    """
    shutil.rmtree(root / "logs", ignore_errors=True)
    with tempfile.TemporaryFile("w+") as output:
        if real or popen:
            code = subprocess.call([*command, *options], cwd=root, stdout=output, stderr=output, **popen)
        else:
            code = _fork(root, *command[len(PYTHON) :], *map(str, options), output=output)
        output.seek(0)
        done = subprocess.CompletedProcess(command, code, output.read())
    assert done.returncode == status, done.stdout
    assert "Traceback" not in done.stdout and '  File "' not in done.stdout, done.stdout
    done.jobs = {str(log.relative_to(root / "logs").with_suffix("")) for log in root.glob("logs/**/*.log")}
    return done


def _fork(root, program, *arguments, output):
    import snakemake.cli

    from comrie import cli
    from comrie.workflow import jobs, worker

    one_at_a_time = threading.Lock()

    def ask(rule, cores, *arguments):
        with one_at_a_time:
            return worker.answer(getattr(jobs, rule), arguments)

    def child():
        os.chdir(root)
        for descriptor in (1, 2):
            os.dup2(output.fileno(), descriptor)
        sys.stdout = sys.stderr = output
        worker.ask, worker.start_early = ask, lambda: None
        {"comrie": cli.main, "snakemake": snakemake.cli.main}[program](list(arguments))

    _warm_up()
    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    return process.exitcode


@cache
def _warm_up():
    """Load once, and not in every fork, what a build imports on first use."""
    from comrie.outputs.report import write_report
    from comrie.outputs.tables import write_tables
    from comrie.pipeline import build_source

    with tempfile.TemporaryDirectory() as folder:
        add_source(root := Path(folder), "a", WRONG_TEXT, against="a")
        write_tables(result := build_source(root, "a"), root)
        write_report([result], root, root)


def jobs_of(name, rules=("transcribe", "validate", "publish")):
    return {f"{rule}/{name}" for rule in rules}


def published(root: Path):
    """The checksum of each file in processed/ and reports/."""
    paths = [path for top in ("processed", "reports") for path in (root / top).rglob("*") if path.is_file()]
    return {str(path.relative_to(root)): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
