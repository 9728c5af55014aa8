"""`comrie.check`, and what `comrie check` prints."""

from pathlib import Path

import lxml.html
import pandas as pd
import pytest

import comrie
from review import sample
from review.sample import TOWNS, trade

MISREAD = trade({"4,812": "4,312"})


@pytest.fixture(autouse=True)
def beside_a_book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.md").write_text(MISREAD + TOWNS)


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*.*")}


def alarms(result):
    return result.findings.query("severity != 'note'")[["raw", "proposal"]].to_numpy().tolist()


def test_it_is_silent_writes_nothing_and_saves_what_the_command_does(capfd):
    result = comrie.check(Path("book.md"))
    assert alarms(result) == [["4,312", 4812]]
    assert (capfd.readouterr(), list(Path().iterdir())) == (("", ""), [Path("book.md")])
    assert result.save("saved") == Path("saved/index.html")
    sample.comrie("check", "book.md")
    assert files_in("saved") == files_in("checked")
    assert list(result.tables) == ["book_1", "book_2"]
    for name, frame in {**result.tables, "cells": result.cells}.items():
        pd.testing.assert_frame_equal(frame, saved := pd.read_parquet(f"saved/{name}.parquet"))
        assert frame.attrs == saved.attrs
    saved = pd.read_csv("saved/findings.csv", dtype=result.findings.dtypes.to_dict())
    pd.testing.assert_frame_equal(result.findings, saved)


@pytest.mark.parametrize("as_text", [False, True])
def test_a_frame_with_headings_of_two_levels(as_text):
    rows = [line.strip("| ").replace(" 1/", "").split(" | ") for line in MISREAD.splitlines()[6:12]]
    columns = [
        ("Port", "Port"),
        ("Grain", "Wheat"),
        ("Grain", "Oats"),
        ("Grain", "Barley"),
        ("Total", "Total"),
    ]
    typed = [[name, *(int(text.replace(",", "")) for text in texts)] for name, *texts in rows]
    frame = pd.DataFrame(rows if as_text else typed, columns=pd.MultiIndex.from_tuples(columns))
    before, result = frame.copy(), comrie.check(frame)
    assert alarms(result) == [["4,312" if as_text else "4312", 4812]]
    assert ["Grain", "Oats"] in result.tables["frame"].attrs["paths"].values()
    assert result.save("saved").is_file() and frame.equals(before)


def test_a_witness_may_be_a_file_or_a_frame():
    Path("towns.md").write_text(TOWNS)
    Path("other.csv").write_text("Town,People,Houses\nAyr,471,93\nElgin,28,7\nOban,88,31\n")
    for witness in ("other.csv", [pd.read_csv("other.csv")]):
        result = comrie.check("towns.md", witness=witness)
        assert [raw for raw, _ in alarms(result)] == ["23"]
        assert (result.cells["checked_by"] == "witness").sum() == 5


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("absent.txt", {}, "absent.txt"),
        (pd.DataFrame(), {}, "empty"),
        ("book.md", {"encoding": "runes"}, "no known encoding"),
        ("book.md", {"decimal": "dot"}, "point"),
    ],
)
def test_bad_input_is_an_input_error(source, options, cause):
    with pytest.raises(comrie.InputError, match=cause):
        comrie.check(source, **options)


def test_a_notebook_shows_the_findings_with_input_as_text():
    Path("book.md").write_text(MISREAD.replace("Imports of grain", "Imports of &lt;img src=x&gt; grain"))
    result = comrie.check("book.md")
    shown = lxml.html.fromstring(result._repr_html_())
    assert all(text in shown.text_content() for text in ("<img src=x>", "4,312", "4,812", "proved exactly"))
    assert shown.xpath("//img") == []
    assert "1 error" in repr(result)


def test_the_command_prints_a_short_line_a_finding_and_leads_the_summary_with_trust():
    lines = sample.comrie("check", "book.md").stdout.splitlines()
    exact = (pd.read_parquet("checked/cells.parquet")["margin"] == 0).sum()
    assert lines == [
        "book.md:7: broken-sum: 4,312 -> 4,812: a look-alike digit (3 for 8)",
        "",
        f"29 values: {exact} proved exactly, {23 - exact} to within 10 units of the last digit, 6 unchecked.",
        "2 tables, 39 cells: 1 error, 0 warnings.",
        "No check applies to the values of 1 table: book_2",
        "The report is checked/index.html",
    ]


def test_a_folder_stands_for_its_files_but_not_for_the_last_results():
    for name in ("part/page 10.md", "part/page 9.md", ".git/config", "part/Thumbs.db"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(TOWNS)
    for _ in range(2):
        assert sample.comrie("check", ".").exit_code == 1
        sources = pd.read_parquet("checked/cells.parquet")["source"].unique().tolist()
        assert sources == ["book.md", "part/page 9.md", "part/page 10.md"]
    Path("empty").mkdir()
    assert "no file to check" in sample.comrie("check", "empty").stderr
