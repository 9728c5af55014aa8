import os
import random
import resource
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import pandas as pd
import psutil
import pytest

import comrie
from comrie.files.atomic import PARTIAL_SUFFIX
from comrie.workspace import bundled
from workspaces import (
    COMRIE,
    CORRECTION,
    RECIPE,
    SNAKEMAKE,
    TABLE,
    WRONG_TEXT,
    add_source,
    decide,
    edit,
    published,
    run,
)


def start(root):
    return subprocess.Popen(
        [*COMRIE, "run"], cwd=root, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True
    )


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.005)


@pytest.mark.parametrize(("command", "status"), [((*COMRIE, "run"), 2), (SNAKEMAKE, 1)])
def test_bad_recipe_stops_with_its_line_and_loses_nothing(built, command, status):
    before = published(built)
    edit(built / "raw/lone/source.toml", "label =", "lable =")
    output = run(built, command=command, status=status).stdout
    assert (
        "raw/lone/source.toml:13: 'lable' is not a key of tables.fall.columns[2]. Did you mean 'label'?"
        in output
    )
    assert published(built) == before


def test_stale_decision_stops_with_its_line(built):
    decide(built, "lone", replace(CORRECTION, raw="431.0"))
    assert "raw/lone/decisions.csv:2: " in run(built, status=2).stdout


def test_a_folder_without_raw_is_refused_and_left_alone(tmp_path):
    assert "comrie init" in run(tmp_path, status=2).stdout
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("broken", ["source.toml", "decisions.csv"])
def test_keep_going_builds_the_others_and_shows_nothing_old_as_current(built, broken):
    before, original = published(built), (built / "raw/first/source.toml").read_text()
    (built / "raw/first" / broken).write_text("nonsense")
    for name in ("second", "lone"):
        edit(built / "raw" / name / "source.toml", "Free fall", "Edited")
    run(built, "--keep-going", status=2)

    assert [comrie.load(f"{name}/fall", built).attrs["title"] for name in ("second", "lone")] == [
        "Edited"
    ] * 2
    assert set(pd.read_parquet(built / "processed/cells.parquet")["table"]) == {"second/fall", "lone/fall"}
    findings = pd.read_csv(built / "reports/findings.csv")
    assert findings.loc[findings["code"] == "source-failed", "table"].tolist() == ["first"]
    assert "first/fall" not in (built / "processed/datapackage.json").read_text()
    for report in ("index.html", "reconciliation.md"):
        assert "1 source failed" in (built / "reports" / report).read_text()
    with pytest.warns(UserWarning, match="from an earlier build"):
        comrie.load("first/fall", built)

    (built / "raw/first" / broken).unlink()
    (built / "raw/first/source.toml").write_text(original)
    for name in ("second", "lone"):
        edit(built / "raw" / name / "source.toml", "Edited", "Free fall")
    run(built)
    assert published(built) == before


def test_a_write_that_the_disk_refuses_is_explained_and_loses_nothing(built):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    before = published(built)
    (built / "raw/lone/fall.txt").write_text(WRONG_TEXT + "A long footnote.\n" * 10_000)
    output = run(built, status=2, preexec_fn=limit_files).stdout
    assert ".comrie/transcribed/lone.zip: the file is larger than this disk or account allows." in output
    assert published(built) == before


def test_a_second_live_run_waits_and_finds_nothing_to_do(unbuilt, first_build):
    with start(unbuilt) as first:
        wait_for(unbuilt / ".comrie/transcribed", first)
        os.killpg(first.pid, signal.SIGSTOP)
        with start(unbuilt) as second:
            waited = any(line.startswith(b"Waiting for another run") for line in second.stdout)
            os.killpg(first.pid, signal.SIGCONT)
            first.communicate()
            assert b"Nothing to be done" in second.stdout.read()
    assert (waited, first.returncode, second.returncode) == (True, 0, 0)
    assert published(unbuilt) == published(first_build[0])


def test_a_job_that_is_killed_is_reported(unbuilt):
    with start(unbuilt) as build:
        wait_for(unbuilt / ".comrie/transcribed", build)
        while not (workers := [p for p in psutil.Process(build.pid).children() if "-P" in p.cmdline()]):
            time.sleep(0.005)
        workers[0].kill()
        output = build.communicate()[0].decode()
    assert (build.returncode, "was stopped (status -9)" in output, "Traceback" in output) == (2, True, False)


@pytest.mark.parametrize("kills", [2, pytest.param(20, marks=pytest.mark.slow)])
def test_a_killed_build_leaves_whole_files_and_the_next_recovers(built, tmp_path, kills):
    old = published(built)
    decide(built, "lone", CORRECTION)
    edit(built / "raw/first/source.toml", "Free fall", "Edited")
    reference = shutil.copytree(built, tmp_path / "reference")
    began = time.monotonic()
    run(reference, real=True)
    duration, new = time.monotonic() - began, published(reference)

    chance = random.Random(1)
    for attempt in range(kills):
        root = shutil.copytree(built, tmp_path / str(attempt))
        with start(root) as build:
            # Start-up writes nothing, so most kills are timed from the first job that ends.
            if attempt % 4 != 3:
                (root / "logs/transcribe/first.log").unlink()
                wait_for(root / "logs/transcribe/first.log", build)
            time.sleep(chance.uniform(0, duration / (1 if attempt % 4 == 3 else 8)))
            # Every other kill spares the workers, which must then end by themselves.
            (os.kill if attempt % 2 else os.killpg)(build.pid, signal.SIGKILL)
        found = {name: sha for name, sha in published(root).items() if not name.endswith(PARTIAL_SUFFIX)}
        assert old.keys() & new.keys() <= found.keys()
        assert [name for name, sha in found.items() if sha not in (old.get(name), new.get(name))] == []
        run(root)
        assert published(root) == new


def test_a_killed_job_leaves_none_of_the_processes_that_shared_its_tables(tmp_path):
    add_source(tmp_path, "book", WRONG_TEXT, RECIPE + "".join(TABLE.format(name=f"t{n}") for n in range(30)))
    shutil.copytree(bundled() / "profiles", tmp_path / "profiles")
    if len(os.sched_getaffinity(0)) < 2:
        pytest.xfail("one core is not shared")
    with start(tmp_path) as build:
        while not (forks := [f for w in psutil.Process(build.pid).children() for f in w.children()]):
            assert build.poll() is None, build.stdout.read()
            time.sleep(0.005)
        forks[0].parent().kill()
        # The forks share this pipe, so it ends only when they do.
        assert b"was stopped (status -9)" in build.communicate(timeout=120)[0]
