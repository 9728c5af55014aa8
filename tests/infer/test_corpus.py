"""With no recipe, the corpus's files give the errors that their recipes do."""

from pathlib import Path

import pytest

from comrie.pipeline import check_file

RAW = Path(__file__).parents[2] / "raw"


@pytest.mark.parametrize(
    ("file", "errors"),
    [
        ("gershanik/focus.txt", [(47, "3°93"), (65, "23°74"), (99, "19°51"), (107, "09:38.6")]),
        ("merino/distance.txt", [(22, "6.7")]),
        ("gutenberg-richter/origin-times.txt", [(8, "22 06")]),
        ("gutenberg-richter/ratio.txt", []),
        ("nelson/table-01.txt", []),
    ],
)
def test_errors(file, errors):
    found = [finding for table in check_file(RAW / file).tables for finding in table.findings]
    assert [(finding.line, finding.raw) for finding in found if finding.is_open_error] == errors
