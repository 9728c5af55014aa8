"""A small workspace with known damage, for the tests of deciding and of the report."""

import json

from click.testing import CliRunner

from comrie.cli import main
from comrie.outputs.findings import write_findings
from comrie.outputs.report import write_report
from comrie.pipeline import build_source

# (line, column from 0): what the OCR gave for 16.45, 2:35.2, 56.05 and 81.25.
DAMAGE = {(8, 1): "19.45", (14, 2): "2:55.2", (20, 1): "RISER", (26, 1): "8I.25"}

RECIPE = """
[tables.{name}]
file = {file}
title = {label}
key = ["x"]
columns = [
    {{ name = "x", decimals = 0 }},
    {{ name = "range_km", label = {label}, unit = "km", decimals = 2 }},
    {{ name = "time_s", unit = "s", notation = "minutes", decimals = 1 }},
]
checks = [
    {{ kind = "step", field = "x" }},
    {{ kind = "smooth", fields = ["range_km", "time_s"], along = "x" }},
]
layout.blocks = [{{ rows = [2, 31], panels = [{{ fields = ["x", "range_km", "time_s"] }}] }}]
"""

TRADE = """Table 4. Imports of grain

(In bushels)

| Port | Grain > Wheat | Grain > Oats | Grain > Barley | Total |
|---|---|---|---|---|
| Leith | 4,812 | 1,307 | 2,655 | 8,774 |
| Hull | 7,190 | 946 1/ | 3,081 | 11,217 |
| Cork | 1,573 | 2,468 | 519 | 4,560 |
| Bristol | 6,024 | 731 | 1,842 | 8,597 |
| Dundee | 958 | 3,116 | 2,297 | 6,371 |
| Total | 20,557 | 8,568 | 10,394 | 39,519 |

1/ Includes rye.

"""
TOWNS = """Table 10. People of some towns

| Town | People | Houses |
|---|---|---|
| Ayr | 471 | 93 |
| Elgin | 23 | 7 |
| Oban | 88 | 31 |

"""


def trade(damage=None):
    """A table whose rows and columns add up."""
    text = TRADE
    for printed, misread in (damage or {}).items():
        text = text.replace(printed, misread)
    return text


def table_text(damage=DAMAGE, header="x\trange\ttime"):
    lines = [header]
    for x in range(1, 31):
        minutes, seconds = divmod(20 + 10.4 * x, 60)
        cells = [str(x), f"{x * 2 + x * x / 20:.2f}", f"{minutes:.0f}:{seconds:04.1f}"]
        lines.append("\t".join(damage.get((x + 1, column), cell) for column, cell in enumerate(cells)))
    return "\n".join(lines) + "\n"


def add_source(root, name="book", text=None, file="times.txt", label="Range"):
    folder = root / "raw" / name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text(text or table_text(), encoding="utf-8")
    table = RECIPE.format(name="times", file=json.dumps(file), label=json.dumps(label))
    (folder / "source.toml").write_text(f'format = 1\ncitation.title = "A book"\n{table}', encoding="utf-8")
    return folder


def build(root):
    """Write the reports as a run does, without starting Snakemake."""
    results = [build_source(root, folder.name) for folder in sorted((root / "raw").iterdir())]
    findings = [finding for result in results for table in result.tables for finding in table.findings]
    write_findings(findings, root / "reports" / "findings.csv")
    write_report(results, root / "reports", root)
    return results


def finding_on(results, line):
    return next(finding for finding in results[0].tables[0].findings if finding.line == line)


def comrie(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
