from importlib.metadata import version

import yaml
from click.testing import CliRunner

from comrie.cli import COMMANDS, main
from comrie.recipes import load_source
from comrie.workspace import bundled, source_names


def comrie(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def files(root):
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
    }


def test_init_makes_an_empty_workspace(tmp_path):
    assert comrie("init", tmp_path / "new").exit_code == 0
    assert source_names(tmp_path / "new") == []
    assert set(files(tmp_path / "new")) == {
        *("Snakefile", ".gitignore", ".gitattributes"),
        *("profiles/default/config.yaml", "profiles/slurm/config.yaml"),
    }


def test_example_copies_the_corpus_byte_for_byte_and_can_be_repeated(tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    assert [comrie("init", tmp_path, "--example").exit_code for _ in range(2)] == [0, 0]
    assert files(tmp_path / "raw") == files(bundled() / "raw") | files(bundled() / "examples")
    assert (tmp_path / "Snakefile").read_text() == "mine"


def test_example_never_mixes_with_a_different_source_of_the_same_name(tmp_path):
    (tmp_path / "raw/merino").mkdir(parents=True)
    (tmp_path / "raw/merino/source.toml").write_text("mine")
    result = comrie("init", tmp_path, "--example")
    assert (result.exit_code, "differs from the example's" in result.stderr) == (2, True)
    assert files(tmp_path) == {"raw/merino/source.toml": b"mine"}


def test_an_error_of_the_system_is_a_plain_message(tmp_path):
    (tmp_path / "file").touch()
    result = comrie("init", tmp_path / "file/below")
    assert result.exit_code == 2
    assert result.stderr == f"{tmp_path}/file/below/raw: Not a directory. Put that right and run again.\n"


def test_every_listed_command_loads():
    assert {name: comrie(name, "--help").exit_code for name in COMMANDS} == dict.fromkeys(COMMANDS, 0)


def test_version_and_citation_agree_with_the_package():
    citation = yaml.safe_load((bundled() / "CITATION.cff").read_text())
    assert comrie("--version").output == f"comrie, version {version('comrie')}\n"
    assert citation["version"] == version("comrie")
    printed = [load_source(bundled(), name).citation.title for name in source_names(bundled())]
    assert [reference["title"] for reference in citation["references"]] == printed
