"""Through the whole pipeline: the files of `formats/` give their values, and `raw` stands in the file."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from comrie.pipeline import check_file

FOLDER = Path(__file__).parent / "formats"
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))}
# The times rise by 1:07 but for one step, and the total is 2 short of its column.
ALARMS = {"total-row.csv": ["64.87"], "format-h-mm.xlsx": ["14:01:00", "15:08:00", "16:15:00", "17:22:00"]}
NEED_OCR = ("fax-resolution.tif", "scan-with-notice.pdf")


@pytest.mark.parametrize("name", CASES)
def test_the_right_values_are_published(name):
    if name in NEED_OCR and not shutil.which("tesseract"):
        pytest.skip("Tesseract is not installed")
    (table,) = check_file(FOLDER / name).tables

    def published(number):
        return np.isclose(table.cells["value"], number, rtol=1e-9, atol=0).any()

    assert [number for number in CASES[name]["must_publish"] if not published(number)] == []
    assert [number for number in CASES[name].get("must_not_publish", []) if published(number)] == []
    assert [finding.raw for finding in table.findings if finding.severity != "note"] == ALARMS.get(name, [])
    if name.endswith((".html", ".md", ".tex", ".csv")):
        lines = (FOLDER / name).read_text(encoding="utf-8").split("\n")
        for line, start, raw in table.cells[["line", "start", "raw"]].itertuples(index=False):
            assert raw and lines[line - 1].startswith(raw, start)


@pytest.mark.parametrize("cell", ["655<sub>1</sub>", "6<sup>2</sup>5", "655<br>123", "<img src=a.png>"])
def test_a_cell_that_shows_no_one_number_is_lost(tmp_path, cell):
    page = (FOLDER / "hidden-span.html").read_text(encoding="utf-8").replace(">903<", f">{cell}<")
    (tmp_path / "a.html").write_text(page, encoding="utf-8")
    (table,) = check_file(tmp_path / "a.html").tables
    assert [(finding.code, finding.line) for finding in table.findings] == [("illegible", 8)]
