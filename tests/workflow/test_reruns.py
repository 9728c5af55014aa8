import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd

import comrie
from comrie.workspace import PACKAGE
from workspaces import (
    CORRECTION,
    SNAKEMAKE,
    SUMMARIES,
    TABLE,
    TEXT,
    add_source,
    decide,
    edit,
    jobs_of,
    published,
    run,
)

EVERY_JOB = jobs_of("first") | jobs_of("second") | jobs_of("lone") | SUMMARIES
CHECKING = ("validate", "publish")


def test_first_build_runs_every_job_and_ends_with_the_verdict(first_build):
    root, done = first_build
    assert done.jobs == EVERY_JOB
    assert "1 error to decide" in done.stdout
    assert (root / "logs/validate/lone.log").read_text() == "lone/fall: 39 ok, 1 suspect\n"
    assert pd.read_csv(root / "reports/findings.csv")[["table", "line", "proposal"]].values.tolist() == [
        ["lone/fall", 11, 490.0]
    ]


def test_second_run_does_nothing_under_either_command(built):
    assert run(built).jobs == set()
    assert "Nothing to be done" in run(built, command=SNAKEMAKE).stdout


def test_an_edit_that_keeps_the_date_and_size_counts(built):
    assert "1 error to decide" in run(built, "--strict", status=1).stdout
    text = built / "raw/lone/fall.txt"
    was = text.stat()
    edit(text, "430.0", "490.0")
    os.utime(text, ns=(was.st_atime_ns, was.st_mtime_ns))
    assert run(built, "--strict").jobs == jobs_of("lone") | SUMMARIES
    (built / "processed/cells.parquet").unlink()
    assert run(built).jobs == {"collect"}


def test_editing_a_text_reruns_its_source_and_those_checked_against_it(built):
    text = built / "raw/first/fall.txt"
    edit(text, "drop", "fall")
    # A file restored from a backup is older than what was built from its successor.
    os.utime(text, (0, 0))
    assert run(built).jobs == jobs_of("first") | jobs_of("second", CHECKING) | SUMMARIES


def test_editing_a_recipe_reruns_only_its_source(built):
    edit(built / "raw/second/source.toml", "Free fall", "Fall")
    assert run(built, command=SNAKEMAKE).jobs == jobs_of("second") | SUMMARIES
    assert comrie.load("second/fall", built).attrs["title"] == "Fall"


def test_adding_and_deleting_a_ledger_checks_again_and_moves_strict(built):
    before = published(built)
    decide(built, "lone", CORRECTION)
    assert run(built, "--strict").jobs == jobs_of("lone", CHECKING) | SUMMARIES
    assert comrie.load("lone/fall", built).loc[9, ["drop_m", "drop_m_status"]].tolist() == [
        490.0,
        "corrected",
    ]

    (built / "raw/lone/decisions.csv").unlink()
    assert run(built, "--strict", status=1).jobs == jobs_of("lone", CHECKING) | SUMMARIES
    assert published(built) == before
    assert "1 undecided" in run(built, "strict", command=SNAKEMAKE, status=1).stdout


def test_nothing_is_trusted_once_snakemakes_records_are_deleted(built):
    shutil.rmtree(built / ".snakemake")
    assert run(built).jobs == EVERY_JOB


def test_a_related_sources_ledger_is_an_input(built):
    decide(built, "first", replace(CORRECTION, raw="490.0", action="confirm", value=""))
    assert run(built).jobs == jobs_of("first", CHECKING) | jobs_of("second", CHECKING) | SUMMARIES


def test_editing_the_package_reruns_everything_and_changes_no_byte(built, tmp_path):
    before = published(built)
    package = shutil.copytree(PACKAGE, tmp_path / "edited/comrie")
    with (package / "notations/glyphs.py").open("a") as module:
        module.write("# edited\n")
    assert (
        run(built, command=SNAKEMAKE, env={**os.environ, "PYTHONPATH": str(package.parent)}).jobs == EVERY_JOB
    )
    assert published(built) == before


def test_published_files_that_were_deleted_or_changed_come_back(built):
    before = published(built)
    (built / "processed/lone/fall.parquet").unlink()
    (built / "reports/findings.csv").write_text("spoiled")
    assert run(built).jobs == {"publish/lone"} | SUMMARIES
    assert published(built) == before


def test_removed_tables_and_sources_leave_no_parquet_but_the_users_own(built):
    shutil.rmtree(built / "raw/first")
    shutil.copy(built / "processed/lone/fall.parquet", built / "processed/lone/my-copy.parquet")
    add_source(built, "lone", recipe='format = 1\ncitation.title = "A"\n' + TABLE.format(name="renamed"))
    run(built)
    assert {name for name in published(built) if name.endswith(".parquet")} == {
        f"processed/{name}.parquet" for name in ("cells", "second/fall", "lone/renamed", "lone/my-copy")
    }
    assert not (built / "processed/first").exists()
    package = json.loads((built / "processed/datapackage.json").read_text())
    assert [each["name"] for each in package["resources"]] == ["cells", "lone-renamed", "second-fall"]


def test_odd_names_stay_text_in_a_workspace_that_has_only_raw(tmp_path):
    root = tmp_path / "my {work} $(touch made)"
    names = ["Båth 1979", "a;b 'c' $(touch made) `touch made` {x} [1]*", "-n", "100%20"]
    for name in names:
        add_source(root, name)
    (root / "pandas.py").write_text("raise SystemExit('imported from the workspace')")
    run(root, "--cores", "1", real=True)
    assert all(len(comrie.load(f"{name}/fall", root)) == len(TEXT.splitlines()) - 1 for name in names)
    assert list(tmp_path.rglob("made")) == []
    assert run(root).jobs == set()


def test_options_reach_snakemake(unbuilt):
    done = run(unbuilt, "-n", "--until", "transcribe")
    assert "dry-run" in done.stdout
    assert published(unbuilt) == {}


def test_planning_and_help_import_nothing_heavy():
    def imports(statement):
        code = f"import sys; {statement}; print(*sys.modules)"
        return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())

    heavy = {"pandas", "pyarrow"}
    assert not imports("import comrie.workflow.session") & heavy
    help_text = "from comrie.cli import main; main(['--help'], standalone_mode=False)"
    assert not imports(help_text) & {*heavy, "numpy", "pydantic", "snakemake"}


def test_a_command_limits_threads_before_numpy_loads():
    code = (
        "import os, sys; from comrie.cli import main; os.environ.pop('OPENBLAS_NUM_THREADS', None);"
        "is_numpy = lambda event, arguments: event == 'import' and arguments[0] == 'numpy';"
        "sys.addaudithook(lambda *event: is_numpy(*event) and print(os.getenv('OPENBLAS_NUM_THREADS')));"
        "main(['check', '--help'])"
    )
    assert "None" not in subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
