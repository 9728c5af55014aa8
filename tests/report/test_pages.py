"""What the static pages and `reconciliation.md` say."""

import base64
import json
import re
import zlib
from dataclasses import replace

import lxml.html
import numpy as np
import pandas as pd
import pytest

from comrie.files.decisions import write_decisions
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.model.result import PAIR_COLUMNS, Reconciliation
from comrie.outputs.report import write_report
from comrie.outputs.report.markdown import write_reconciliation
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.trust import trust_levels
from comrie.pipeline import build_source, check_file
from review.sample import TOWNS, add_source, table_text, trade


def relation(name, verdict, pairs):
    rows = [
        (
            f"pair {at}",
            at,
            5 + difference,
            5,
            difference,
            outcome,
            cause,
            "left",
            "book/times",
            0,
            2,
            "",
            -1,
            -1,
        )
        for at, (difference, outcome, cause) in enumerate(pairs)
    ]
    frame = pd.DataFrame(rows, columns=list(PAIR_COLUMNS))
    return Reconciliation(name, f"Title of {name}", "a", "b", "s", "x", 0.5, verdict, "", frame)


RELATIONS = (
    relation("skipped", "skipped", []),
    relation("sound", "agrees", [(0.1 + 0.2 - 0.3, "agrees", "")]),
    relation("odd", "conflicts", [(0, "agrees", ""), (-6, "conflicts", "ocr"), (2, "conflicts", "original")]),
)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    root = tmp_path_factory.mktemp("book")
    folder = add_source(root, text=table_text(header="<b>x</b> | *range* [a](b)"))
    decided = Decision(
        "times", "time_s", 14, 9, "2:55.2", "correct", "155.2", "misprint", True, "smooth", "A"
    )
    write_decisions(folder / "decisions.csv", [decided])
    return replace(build_source(root, "book"), reconciliations=RELATIONS)


def markdown(tmp_path, results, failed=None):
    write_reconciliation(results, tmp_path / "reconciliation.md", failed)
    sections = re.split(r"^#+ (.*)\n", (tmp_path / "reconciliation.md").read_text(), flags=re.MULTILINE)
    return dict(zip(sections[1::2], sections[2::2], strict=True))


def unpacked(path):
    return json.loads(zlib.decompress(base64.b64decode(path.read_text().split('"')[1])))


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_the_markdown_summarizes_a_table(result, tmp_path):
    sections = markdown(tmp_path, [result])
    assert "1 error to decide.** 88 values: " in sections["Reconciliation"]
    assert "Of 90 printed cells in 1 table, 88 published and 2" in sections["Reconciliation"]
    assert "| book/times | 1 | 90 | 86 | 1 | 0 | 1 | 1 | 0 | 1 | 0 |" in sections["Cells by status"]
    assert (
        "| 14 | time_s | 2:55.2 | 2:35.2 (estimate) | smooth | A |" in sections["Misprints in the original"]
    )
    assert re.search(r"\| range_km \|.*smoothness along x", sections["book/times"])
    assert r"| 1 | &lt;b>x&lt;/b> \| \*range\* \[a\](b) |" in sections["book/times"]


def test_a_column_with_no_check_is_not_passed_off_as_checked(result, tmp_path):
    [table] = result.tables
    unchecked = replace(table, checks_run={**table.checks_run, "time_s": ()})
    margin = table.cells["margin"].fillna(0).mask(table.cells["field"] == "time_s")
    unchecked = replace(unchecked, cells=table.cells.assign(margin=margin))
    sections = markdown(tmp_path, [replace(result, tables=(unchecked,))])
    assert ", 30 unchecked." in sections["Reconciliation"]
    assert "| time_s | none |" in sections["book/times"]


def test_conflicts_come_first_and_apart_by_cause(result, tmp_path):
    sections = markdown(tmp_path, [result])
    assert sections["Relations"].strip().splitlines()[2:] == [
        "| book/odd | Title of odd | 3 | 6 s | conflicts |  |",
        "| book/sound | Title of sound | 1 | 0 s | agrees |  |",
        "| book/skipped | Title of skipped | 0 | none | skipped |  |",
    ]
    assert re.findall(r"pair \d", sections["OCR damage"]) == ["pair 1"]
    assert re.findall(r"pair \d", sections["Disagreements in the original"]) == ["pair 2"]


def test_each_relation_with_pairs_has_a_plot(result, tmp_path):
    write_report([result], tmp_path, tmp_path)
    charts = lxml.html.parse(tmp_path / "pages" / "relations.html").xpath("//figure/script/text()")
    assert json.loads(charts[0])["difference"] == [0, -6, 2]
    assert len(charts) == 2


def test_a_failed_source_shows_nothing_of_an_earlier_build(result, tmp_path):
    write_report([result], tmp_path, tmp_path)
    failed = {"book": "raw/book/source.toml:3: <bad>"}
    write_report([result], tmp_path, tmp_path, failed)
    front = lxml.html.parse(tmp_path / "index.html")
    assert front.xpath("//h1/text() | //pre/text()") == [
        "Incomplete: 1 source failed to build",
        failed["book"],
    ]
    assert "source.toml:3" in markdown(tmp_path, [result], failed)["Failed to build"]
    assert [name for name, content in files_in(tmp_path).items() if b"book/times" in content] == []
    assert list(tmp_path.glob("pages/cells-*")) == []


def test_only_its_own_files_are_replaced_or_removed(result, tmp_path):
    (tmp_path / "pages").mkdir()
    (tmp_path / "pages" / "cells-notes.js").write_text("mine")
    write_report([result], tmp_path, tmp_path)
    write_report([], tmp_path, tmp_path)
    assert [path.name for path in tmp_path.glob("pages/cells-*")] == ["cells-notes.js"]
    (tmp_path / "pages" / "review.html").write_text("mine")
    with pytest.raises(InputError, match="comrie did not write this file"):
        write_report([result], tmp_path, tmp_path)


def test_two_reports_are_the_same_bytes_and_every_link_leads_somewhere(result, tmp_path):
    for out in ("one", "two"):
        write_report([result], tmp_path / out, tmp_path / out)
    assert files_in(tmp_path / "one") == files_in(tmp_path / "two")
    (tmp_path / "one" / "findings.csv").touch()
    for page in tmp_path.glob("one/**/*.html"):
        targets = {link.partition("#")[0] for link in lxml.html.parse(page).xpath("//@href | //@src")}
        assert [target for target in targets if not (page.parent / target).exists()] == ["data:,"]


def test_a_table_with_two_axes_has_a_residual_map(corpus, tmp_path):
    write_report([corpus.source("gershanik")], tmp_path, tmp_path)
    _, distances = unpacked(next(tmp_path.glob("pages/cells-gershanik-focus-*.js")))["charts"]["maps"]
    tiles = distances["tiles"]
    worst = tiles["residual"].index(min(tiles["residual"]))
    assert (distances["xs"][tiles["column"][worst]], distances["ys"][tiles["row"][worst]]) == (190, 0.08)


def checked(folder, text, name="book.md"):
    (folder / name).write_text(text, encoding="utf-8")
    return check_file(folder / name)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (trade(), "Fit to use: no error is open"),
        (TOWNS, "Not checked: nothing vouches for these values"),
        (trade() + TOWNS, "No error is open, but most values are unchecked in 1 table"),
        (trade({"4,812": "4,312"}) + TOWNS, "Not yet fit to use in full: 1 error to decide"),
    ],
)
def test_only_what_was_checked_is_fit_to_use(tmp_path, text, verdict):
    assert Overview([checked(tmp_path, text)], {}).verdict == verdict


def test_even_years_do_not_vouch_for_the_amounts_beside_them(tmp_path):
    amounts = (471, 23, 88, 950, 312, 7, 640, 199, 58, 803, 265, 14)
    text = "n,catch\n" + "".join(f"{n},{amount}\n" for n, amount in enumerate(amounts, 1901))
    overview = Overview([checked(tmp_path, text, "catch.csv")], {})
    assert overview.trust["exact"] >= 10
    assert overview.verdict == "Not checked: nothing vouches for these values"


def test_a_level_of_trust_counts_in_last_digits():
    margins = np.array([0, 0.004, 0.01, 0.1, 0.11, np.nan, 0])
    values = np.array([1, 1, 1, 1, 1, 1, np.nan])
    levels = trust_levels(values, margins, np.full(7, 0.01))
    assert levels.tolist() == ["exact", "exact", "close", "close", "loose", "unchecked", ""]


def test_findings_that_one_key_settles_come_first(result):
    [table] = result.tables
    sure = next(finding for finding in table.findings if finding.is_open_error)
    unsure = replace(sure, line=2, confidence=0.4)
    unproposed = replace(sure, line=1, proposal=None, confidence=None, repairs=())
    results = [replace(result, tables=(replace(table, findings=(unproposed, unsure, sure)),))]
    assert [finding for _, finding in Overview(results, {}).queue] == [sure, unsure, unproposed]


def test_a_book_on_one_line_is_not_repeated_for_each_table(tmp_path):
    rows = "".join(
        f"<tr><td>{name}<td>{people}" for name, people in (("Ayr", 471), ("Oban", 88), ("Wick", 23))
    )
    parts = (f"<p>{'Words. ' * 300}</p><table><tr><th>Town<th>People {n}{rows}</table>" for n in "ABCD")
    write_report([checked(tmp_path, "".join(parts), "book.html")], tmp_path, tmp_path)
    quoted = [unpacked(path)["lines"]["1"][1] for path in tmp_path.glob("pages/cells-*")]
    assert len(quoted) == 4
    assert all("Oban" in text and len(text) < 400 for text in quoted)


def test_a_column_that_a_book_repeats_is_on_the_relations_page(tmp_path):
    wheat = {"Leith": "4,812", "Hull": "7,190", "Cork": "1,578", "Bristol": "6,024", "Dundee": "958"}
    rows = "".join(f"| {port} | {amount} | {len(port) * 7} |\n" for port, amount in wheat.items())
    repeat = f"Table 9. Wheat and sugar\n\n| Port | Wheat | Sugar |\n|---|---|---|\n{rows}"
    write_report([checked(tmp_path, trade() + repeat)], tmp_path, tmp_path)
    page = lxml.html.parse(tmp_path / "pages" / "relations.html")
    assert page.xpath("//dd/a/text()") == ["Table 4. Imports of grain", "Table 9. Wheat and sugar"]
    linked = page.xpath("//td/a[contains(@href, 'cell=')]/text()")
    assert [text.split()[-1] for text in linked] == ["1,573", "1,578"]
