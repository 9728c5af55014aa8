import shutil

import pytest
from click.testing import CliRunner

from comrie.cli import main
from workspaces import WRONG_TEXT, add_source, run


@pytest.fixture(scope="session")
def first_build(tmp_path_factory):
    """Three sources: `second` is checked against `first`, and `lone` has an undecided error."""
    root = tmp_path_factory.mktemp("built")
    assert CliRunner().invoke(main, ["init", str(root)]).exit_code == 0
    add_source(root, "first")
    add_source(root, "second", against="first")
    add_source(root, "lone", WRONG_TEXT)
    return root, run(root, real=True)


@pytest.fixture
def built(first_build, tmp_path):
    return shutil.copytree(first_build[0], tmp_path / "workspace")


@pytest.fixture
def unbuilt(first_build, tmp_path):
    made = shutil.ignore_patterns(".comrie", ".snakemake", "logs", "processed", "reports")
    return shutil.copytree(first_build[0], tmp_path / "unbuilt", ignore=made)
