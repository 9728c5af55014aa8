"""The outputs in git are what the code and the decisions in git give."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner
from frictionless import Package

from comrie.cli import main
from workspaces import published, run

ROOT = Path(__file__).parents[2]
REBUILD = "Run `make` and commit the outputs."
# The last digits of a probability depend on the machine's linear algebra.
TOLERANCES = {"confidence": 1e-3}


def build_example(root, *options):
    assert CliRunner().invoke(main, ["init", str(root), "--example"]).exit_code == 0
    # The statistical example is no part of the corpus.
    shutil.rmtree(root / "raw/harbour")
    run(root, *options, real=True)
    return root


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return build_example(tmp_path_factory.mktemp("fresh"))


def assert_same_values(committed, rebuilt, name):
    assert list(committed) == list(rebuilt), REBUILD
    for column in committed:
        pd.testing.assert_series_equal(
            committed[column],
            rebuilt[column],
            rtol=1e-12,
            atol=TOLERANCES.get(column, 1e-9),
            obj=f"{name} {column}",
        )


def test_committed_tables_equal_a_fresh_build(fresh):
    names = sorted(path.relative_to(fresh) for path in fresh.glob("processed/**/*.parquet"))
    assert names == sorted(path.relative_to(ROOT) for path in ROOT.glob("processed/**/*.parquet")), REBUILD
    for name in names:
        assert pq.read_schema(ROOT / name).equals(pq.read_schema(fresh / name), check_metadata=True), name
        assert_same_values(pd.read_parquet(ROOT / name), pd.read_parquet(fresh / name), name)


def test_committed_summaries_equal_a_fresh_build(fresh):
    package, findings = "processed/datapackage.json", "reports/findings.csv"
    assert json.loads((ROOT / package).read_bytes()) == json.loads((fresh / package).read_bytes()), REBUILD
    assert_same_values(pd.read_csv(ROOT / findings), pd.read_csv(fresh / findings), findings)
    account = "reports/reconciliation.md"
    assert (ROOT / account).read_text() == (fresh / account).read_text(), REBUILD


def test_every_raw_file_is_published_in_a_valid_package(fresh):
    cells = pd.read_parquet(fresh / "processed/cells.parquet")
    assert set(cells["source"]) == {path.relative_to(ROOT).as_posix() for path in ROOT.glob("raw/*/*.txt")}
    assert Package(fresh / "processed/datapackage.json").validate().flatten(["message"]) == []


def test_no_output_names_a_folder_of_this_machine(fresh):
    for name in published(fresh):
        content = (fresh / name).read_bytes()
        assert bytes(fresh) not in content and bytes(ROOT / "pipeline") not in content, name


@pytest.mark.slow
def test_two_builds_of_the_corpus_are_byte_identical(fresh, tmp_path):
    assert published(build_example(tmp_path, "--cores", "1")) == published(fresh)
