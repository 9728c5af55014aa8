"""The statistical example gives one result with its recipe and without."""

import pytest
from click.testing import CliRunner

from comrie.cli import main
from comrie.pipeline import build_source, check_file


@pytest.mark.parametrize("has_recipe", [True, False])
def test_its_three_errors_are_found_and_no_other(tmp_path, has_recipe):
    assert CliRunner().invoke(main, ["init", str(tmp_path), "--example"]).exit_code == 0
    result = (
        build_source(tmp_path, "harbour") if has_recipe else check_file(tmp_path / "raw/harbour/imports.txt")
    )
    (table,) = result.tables
    alarms = [(each.raw, each.proposal) for each in table.findings if each.severity != "note"]
    assert alarms == [("9,816", 9316)]
    mended = table.cells.query("status == 'normalized'")
    assert mended[["raw", "value"]].to_numpy().tolist() == [["7.741", 7741], ["12,O93", 12093]]
    assert table.values()["article"][4] == "Sugar, refined"
