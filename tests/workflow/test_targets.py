"""Published files as Snakemake targets."""

import shlex
from dataclasses import replace

import pytest

import comrie
from workspaces import CORRECTION, SNAKEMAKE, decide, edit, jobs_of, published, run

LONE = "processed/lone/fall.parquet"
OWN_RULE = """

rule copy:
    input:
        "processed/lone/fall.parquet",
    output:
        "copy.parquet",
    shell:
        "cp {input} {output}"
"""


def test_a_table_is_built_with_only_what_it_needs(unbuilt, first_build):
    table = "processed/second/fall.parquet"
    assert run(unbuilt, table, command=SNAKEMAKE).jobs == jobs_of("second") | {"transcribe/first"}
    assert published(unbuilt) == {table: published(first_build[0])[table]}


def test_every_published_file_is_the_output_of_a_rule(built):
    listed = {line.split("\t")[0] for line in run(built, "--summary").stdout.splitlines()}
    assert {name for name in published(built) if not name.startswith("reports/pages/")} <= listed


def test_a_users_rule_follows_the_table_that_it_depends_on(built):
    with (built / "Snakefile").open("a") as snakefile:
        snakefile.write(OWN_RULE)
    assert run(built, "copy.parquet", command=SNAKEMAKE).jobs == set()
    decide(built, "lone", CORRECTION)
    assert run(built, "copy.parquet", command=SNAKEMAKE).jobs == jobs_of("lone", ("validate", "publish"))
    assert (built / "copy.parquet").read_bytes() == (built / LONE).read_bytes()
    assert comrie.load("lone/fall", built).loc[9, "drop_m"] == 490


@pytest.mark.parametrize("fault", ["recipe", "decision"])
def test_an_old_table_is_kept_after_a_failure_and_never_called_up_to_date(built, fault):
    before = published(built)
    if fault == "recipe":
        edit(built / "raw/lone/source.toml", "label =", "lable =")
    else:
        decide(built, "lone", replace(CORRECTION, raw="431.0"))
    for _ in range(2):
        assert "raw/lone/" in run(built, LONE, status=2).stdout
    assert published(built) == before


def test_a_job_that_dies_before_it_starts_leaves_its_files_and_is_done_again(built, tmp_path):
    """As when a queued job is cancelled. Snakemake's own update() would delete the table here."""
    edit(built / "raw/lone/source.toml", "Free fall", "Edited")
    run(built, "--until", "validate")
    before, written = published(built), (built / LONE).stat().st_mtime_ns
    (tmp_path / "submit").write_text("echo 1")
    (tmp_path / "status").write_text("echo failed")
    run(
        built,
        *(LONE, "--executor", "cluster-generic", "--jobs", "1", "--seconds-between-status-checks", "1"),
        *("--cluster-generic-submit-cmd", shlex.join(["sh", str(tmp_path / "submit")])),
        *("--cluster-generic-status-cmd", shlex.join(["sh", str(tmp_path / "status")])),
        status=2,
    )
    assert (published(built), (built / LONE).stat().st_mtime_ns) == (before, written)
    assert run(built, LONE).jobs == {"publish/lone"}
    assert comrie.load("lone/fall", built).attrs["title"] == "Edited"
