import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from comrie.files.decisions import read_decisions
from comrie.model.decision import Decision
from comrie.review.merging import merge

FIRST = Decision("times", "range_km", 8, 2, "19.45", "correct", "16.45", "misread", reason="seen", by="A")

WRITER = """
import os, signal, sys
from pathlib import Path
from comrie.model.decision import Decision
from comrie.review.merging import merge

path, start, fate = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
if fate == "killed":
    os.fsync = lambda descriptor: os.kill(os.getpid(), signal.SIGKILL)
print(flush=True)
sys.stdin.read()
for line in range(100, 120):
    merge(path, [Decision("times", "x", line, start, "1", "blank")])
"""


def run_together(path, fates):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    writers = [
        subprocess.Popen([sys.executable, "-c", WRITER, path, str(start), fate], **pipes)
        for start, fate in enumerate(fates)
    ]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.close()
        writer.stdout.close()
    return [writer.wait() for writer in writers]


@pytest.fixture
def saved(tmp_path):
    merge(tmp_path / "decisions.csv", [FIRST])
    return tmp_path / "decisions.csv"


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({}, "unchanged"),
        ({"value": "16.450", "by": "B", "cause": "unknown"}, "unchanged"),
        ({"value": "16.46"}, "conflict"),
        ({"cause": "misprint"}, "conflict"),
        ({"estimate": True}, "conflict"),
        ({"action": "blank", "value": ""}, "conflict"),
    ],
)
def test_an_earlier_decision_stands(saved, change, kind):
    before = saved.read_bytes()
    assert [(o.kind, o.earlier) for o in merge(saved, [replace(FIRST, **change)])] == [(kind, FIRST)]
    assert saved.read_bytes() == before


def test_replacing_keeps_the_order_of_the_rows(saved):
    other, changed = replace(FIRST, line=2), replace(FIRST, value="16.46")
    assert [o.kind for o in merge(saved, [other, changed], replace=True)] == ["recorded", "replaced"]
    assert read_decisions(saved) == [changed, other]


def test_concurrent_runs_lose_nothing(saved):
    assert run_together(saved, ["lives"] * 3) == [0, 0, 0]
    written = {(line, start) for line in range(100, 120) for start in range(3)}
    assert {(d.line, d.start) for d in read_decisions(saved)} == {(8, 2), *written}


def test_a_run_killed_while_writing_leaves_the_file_whole_and_unlocked(saved):
    assert run_together(saved, ["killed"]) == [-signal.SIGKILL]
    assert read_decisions(saved) == [FIRST]
    merge(saved, [replace(FIRST, line=9)])
    assert len(read_decisions(saved)) == 2
    assert list(saved.parent.iterdir()) == [saved]
