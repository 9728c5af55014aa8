"""Tiny workspaces, and running the real commands in them."""

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from comrie.files.decisions import write_decisions
from comrie.model.decision import Decision

COMRIE = (sys.executable, "-P", "-m", "comrie")
SNAKEMAKE = (sys.executable, "-P", "-m", "snakemake", "--cores", "all")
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


def run(root, *options, command=(*COMRIE, "run"), status=0, **popen):
    """Run a build, and give its output and, as `jobs`, the jobs that wrote a log."""
    shutil.rmtree(root / "logs", ignore_errors=True)
    done = subprocess.run(
        [*command, *options], cwd=root, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **popen
    )
    assert done.returncode == status, done.stdout
    assert "Traceback" not in done.stdout and '  File "' not in done.stdout, done.stdout
    done.jobs = {str(log.relative_to(root / "logs").with_suffix("")) for log in root.glob("logs/**/*.log")}
    return done


def jobs_of(name, rules=("transcribe", "validate", "publish")):
    return {f"{rule}/{name}" for rule in rules}


def published(root: Path):
    """The checksum of each file in processed/ and reports/."""
    paths = [path for top in ("processed", "reports") for path in (root / top).rglob("*") if path.is_file()]
    return {str(path.relative_to(root)): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
