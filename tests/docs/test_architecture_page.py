"""The constraint that docs/architecture.md walks through works as the page says."""

import re
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).parents[1]
PAGE = (TESTS.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
USE = """
from comrie.localize import localize
from tiny import transcribed

rows = [[text, "a"] for text in ("375", "375", "875", "375", "375")]
columns = {"rate": {"decimals": 0}, "name": {"notation": "text"}}
table = localize(transcribed(rows, columns, [{"kind": "constant", "field": "rate"}]))
print([(f.code, f.proposal) for f in table.findings], table.cells["checked_by"].eq("constant").sum())
print(table.findings[0].evidence)
"""


def test_the_example_constraint_registers_finds_and_vouches():
    # Another process, so that the example stays out of this one's registry.
    code = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1] + USE
    done = subprocess.run([sys.executable, "-c", code], cwd=TESTS, capture_output=True, text=True, check=True)
    found, evidence = done.stdout.splitlines()
    assert found == "[('not-constant', 375.0)] 4"
    assert evidence.partition(" Likeliest")[0] in PAGE
