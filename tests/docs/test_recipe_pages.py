"""The examples in docs/recipes.md and docs/sources.md are what comrie does."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from comrie.cli import main
from comrie.localize import localize
from comrie.model.checks import CONSTRAINTS
from comrie.model.recipe import Citation, SourceRecipe, TableRecipe
from comrie.outputs.findings import write_findings
from comrie.pipeline import build_source
from tiny import cell, findings, transcribed

DOCS = Path(__file__).parents[2] / "docs"
RECIPES, SOURCES = ((DOCS / name).read_text(encoding="utf-8") for name in ("recipes.md", "sources.md"))
EXAMPLES = re.findall(
    r"^\| `(\{ kind.+?)` \| (.+?) \| `(.+?)` at `(.+?)`(?:, proposing (\d+))? \|$", RECIPES, re.MULTILINE
)


def fenced(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.mark.parametrize(("check", "printed", "code", "raw", "proposal"), EXAMPLES)
def test_example_of_a_check(check, printed, code, raw, proposal):
    rows = [row.split() for row in re.findall("`(.+?)`", printed)]
    columns = {name: {"decimals": 0} for name in "xyz"[: len(rows[0])]}
    table = localize(transcribed(rows, columns, [tomllib.loads(f"check = {check}")["check"]]))
    found = [(text, kind, value) for _, text, _, kind, value in findings(table)]
    assert found == [(raw, code, float(proposal) if proposal else None)]


def test_every_key_and_kind_of_check_is_described():
    checks = [constraint.Spec for constraint in CONSTRAINTS.values() if constraint.Spec.declarable]
    keys = {key for model in (SourceRecipe, Citation, TableRecipe, *checks) for key in model.model_fields}
    kinds = {check.model_fields["kind"].default for check in checks}
    assert [word for word in keys | kinds if f"`{word}`" not in RECIPES] == []
    assert {re.search('"(.+?)"', example[0])[1] for example in EXAMPLES} == kinds - {"position"}
    assert list(SourceRecipe(**tomllib.loads(fenced(RECIPES, "toml")[0])).tables) == ["fall"]


def typed(transcript):
    command, _, shown = transcript.partition("\n")
    result = CliRunner().invoke(main, shlex.split(command)[2:])
    assert result.exit_code == 0, result.output
    assert result.output.startswith(shown)


def test_the_worked_example_of_a_source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    add, decide = fenced(SOURCES, "console")
    Path("sines.txt").write_text(fenced(SOURCES, "text")[0])
    typed(add)
    Path("raw/handbook/source.toml").write_text(fenced(SOURCES, "toml")[0])
    (table,) = build_source(tmp_path, "handbook").tables
    assert [(line, raw, severity, value) for line, raw, severity, _, value in findings(table)] == [
        (9, ".9618", "error", 0.9613)
    ]
    assert cell(table, 7, "sin")[["value", "status"]].tolist() == [0.2419, "normalized"]
    write_findings(table.findings, tmp_path / "reports" / "findings.csv")
    typed(decide)
    (table,) = build_source(tmp_path, "handbook").tables
    assert cell(table, 9, "cos")[["value", "status"]].tolist() == [0.9613, "corrected"]
