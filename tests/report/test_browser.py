"""The report as a reviewer uses it, in headless Chromium."""

import io
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageDraw

from comrie.files.decisions import read_decisions, read_export, write_decisions
from comrie.model.column import Column
from comrie.model.decision import Decision
from comrie.notations import notation_for
from comrie.outputs.report import write_report
from comrie.outputs.report.plain_data import column_data
from review.sample import TOWNS, add_source, build, comrie, finding_on, table_text, trade

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "<img src=x onerror=alert(1)></script>"
NOISE = (
    "471",
    "23",
    "88",
    "950",
    "312",
    "76",
    "640",
    "199",
    "58",
    "803",
    "265",
    "14",
    "537",
    "92",
    "728",
    "46",
    "384",
)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """The report on a file with a broken sum in one table, and another table that nothing checks."""
    folder = tmp_path_factory.mktemp("book")
    (folder / "book.md").write_text(trade({"4,812": "4,312"}) + TOWNS)
    assert comrie("check", folder / "book.md", "--out", folder / "out").exit_code == 1
    return folder / "out"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("built")
    add_source(root)
    add_source(root, "other", table_text({(5, 1): "8.30"}))
    return root, build(root)


def review(page, out, fragment=""):
    page.goto((out / "pages" / "review.html").absolute().as_uri() + fragment)
    expect(page.locator(".cell.selected")).to_have_count(1)


def press(page, keys, then):
    """Press keys, and wait for the cell that should then be selected."""
    for key in keys.split():
        page.keyboard.press(key)
    expect(page.locator("#details mark")).to_have_text(then)


def export(page, path):
    with page.expect_download() as download:
        page.keyboard.press("x")
    download.value.save_as(path)
    page.keyboard.press("Escape")
    return path


def ink_in(element):
    return (np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("L")) < 50).mean()


def listed(page):
    return page.locator("#findings code").all_inner_texts()


def test_from_the_front_page_to_the_parquet(page, built, tmp_path, monkeypatch):
    shutil.copytree(built[0], tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("findings.csv"))
    monkeypatch.chdir(tmp_path)
    page.goto((tmp_path / "reports" / "index.html").as_uri())
    expect(page.locator("h1")).to_contain_text("3 errors to decide")
    page.get_by_text("Start reviewing").click()
    page.get_by_label("Your name").fill("A")
    press(page, "Escape", then="19.45")
    page.keyboard.press("r")
    page.keyboard.type('=1+1, "clear" on the page')
    press(page, "Enter c a", then="2:55.2")
    press(page, "v 2 : 3 5 , 2 Enter", then="8.30")

    page.get_by_text("Summary").click()
    page.get_by_text("Start reviewing").click()
    press(page, "", then="8.30")
    press(page, "k", then="RISER")
    page.reload()
    press(page, "", then="RISER")
    press(page, "b", then="RISER")
    expect(page.locator("#progress")).to_have_text("4 of 4 findings decided")

    assert comrie("decide", "--from", export(page, tmp_path / "export.csv")).exit_code == 0
    first = read_decisions(Path("raw/book/decisions.csv"))[0]
    assert (first.cause, first.reason, first.by) == ("misread", '=1+1, "clear" on the page', "A")
    run = [sys.executable, "-c", "from comrie.cli import main; main()", "run", "--strict", "--cores", "1"]
    subprocess.run(run, check=True, capture_output=True)
    book = pd.read_parquet("processed/book/times.parquet").set_index("x")
    assert (book["range_km"][7], book["time_s"][13], pd.isna(book["range_km"][19])) == (16.45, 155.2, True)
    assert pd.read_parquet("processed/other/times.parquet")["range_km"][3] == 8.3

    page.reload()
    expect(page.locator("#show-decisions")).to_have_text("0 decisions")
    page.get_by_text("Summary").click()
    expect(page.locator("h1")).to_contain_text("Fit to use")
    expect(page.locator("#errata")).to_contain_text("Misread by the OCR (1)")


def test_with_no_workspace_each_export_is_all_that_is_needed(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Page 1.txt").write_text(table_text())
    check = ("check", "Page 1.txt", "--out", "out")
    assert comrie(*check).exit_code == 1
    review(page, Path("out"))
    press(page, "a", then="2:55.2")
    assert comrie(*check, "--decisions", export(page, Path("first.csv"))).exit_code == 1

    page.evaluate("localStorage.clear()")
    review(page, Path("out"))
    press(page, "a", then="RISER")
    assert comrie(*check, "--decisions", export(page, Path("second.csv"))).exit_code == 0
    cells = pd.read_parquet("out/cells.parquet")
    assert sorted(cells["value"][cells["status"] == "corrected"]) == [16.45, 155.2]

    Path("raw").mkdir()
    assert comrie("add", "Page 1.txt", "--source", "book").exit_code == 0
    assert comrie("decide", "--from", "second.csv").exit_code == 0
    cells = build(Path())[0].tables[0].cells
    assert sorted(cells["value"][cells["status"] == "corrected"]) == [16.45, 155.2]


@pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not on PATH")
def test_a_finding_on_a_scan_shows_its_crop(page, tmp_path):
    scan = Image.new("L", (950, 1000), "white")
    for row, line in enumerate(table_text({(8, 1): "19.45"}).splitlines()[:18]):
        for column, cell in enumerate([*line.split("\t")[:2], ("count", *NOISE)[row]]):
            ImageDraw.Draw(scan).text((200 + 250 * column, 50 + 50 * row), cell, anchor="ra", font_size=32)
    scan.save(tmp_path / "scan.png", dpi=(300, 300))
    comrie("check", tmp_path / "scan.png", "--out", tmp_path / "out")
    review(page, tmp_path / "out")
    expect(page.locator("#details mark")).to_have_text("19.45")
    assert ink_in(page.locator("#details .crop rect")) > 0.02
    page.select_option("[name=list]", "unchecked")
    expect(page.locator("#findings a", has_text="950").locator(".crop")).to_have_count(1)
    assert page.locator("#findings .crop").count() == len(listed(page)) >= len(NOISE)
    assert ink_in(page.locator("#findings .crop").first) > 0.02


def test_a_link_opens_its_finding_with_all_the_evidence(page, built):
    root, results = built
    finding = finding_on(results, 14)
    review(page, root / "reports", f"#finding={finding.id}")
    expect(page.locator("#details h2")).to_contain_text("2:55.2 → 2:35.2")
    expect(page.locator(".evidence")).to_have_text(finding.evidence)
    assert page.locator(".repairs code").all_inner_texts() == [repair.printed for repair in finding.repairs]
    plot = page.locator(".plot").last
    assert [plot.locator(part).count() for part in (".band", ".suspect", ".proposal", ".dot")] == [
        1,
        1,
        1,
        10,
    ]
    assert page.locator(".cell.selected").get_attribute("data-mark") == "✕"


def test_filters(page, built):
    review(page, built[0] / "reports")
    assert listed(page) == ["19.45 → 16.45", "2:55.2 → 2:35.2", "8.30 → 8.80", "RISER → 56.05"]
    page.select_option("[name=severity]", "warning")
    assert listed(page) == ["RISER → 56.05"]
    page.select_option("[name=severity]", "")
    page.select_option("[name=status]", "suspect")
    page.select_option("[name=slug]", label="Range (other/times)")
    assert listed(page) == ["8.30 → 8.80"]
    page.select_option("[name=code]", "illegible")
    assert listed(page) == []


def test_undo_amend_and_decide_a_cell_with_no_finding(page, built, tmp_path):
    review(page, built[0] / "reports")
    press(page, "b", then="2:55.2")
    press(page, "u", then="19.45")
    press(page, "ArrowUp", then="13.80")
    press(page, "v x Enter", then="13.80")
    expect(page.locator("#show-decisions")).to_have_text("0 decisions")
    press(page, "Backspace 1 3 . 8 1 Enter", then="13.80")
    press(page, "c c e", then="13.80")
    [(source, decision)] = read_export(export(page, tmp_path / "export.csv"))
    assert (source, decision.raw, decision.value) == ("raw/book/times.txt", "13.80", "13.81")
    assert (decision.cause, decision.estimate) == ("misprint", True)


def test_a_finding_of_several_cells_is_decided_in_turn_or_at_once(page, built, tmp_path):
    result = built[1][0]
    first, second = finding_on([result], 8), finding_on([result], 14)
    table = replace(result.tables[0], findings=(replace(first, cells=first.cells + second.cells),))
    write_report([replace(result, tables=(table,))], tmp_path, built[0])
    review(page, tmp_path)
    press(page, "b", then="2:55.2")
    press(page, "u", then="19.45")
    press(page, "Shift+A", then="19.45")
    exported = read_export(export(page, tmp_path / "export.csv"))
    assert [decision.value for _, decision in exported] == ["16.45", "155.2"]


def test_the_page_reads_what_each_notation_prints(page, built):
    review(page, built[0] / "reports")
    cases = [
        (Column(name="a", decimals=2, point="°"), 19.87),
        (Column(name="a", decimals=1, point=",", thousands="."), 1234.5),
        (Column(name="a", decimals=0, thousands=","), 1234),
        (Column(name="a", decimals=1, carry=100), 1207.5),
        (Column(name="a", decimals=5, carry=0.01), 0.30535),
        (Column(name="a", notation="minutes", decimals=1, carry=60), 576.6),
        (Column(name="a", notation="hours", decimals=0), 85178),
        (Column(name="a", notation="degrees", decimals=0), -19.5),
    ]
    parse = "([text, column, near]) => comrie.notation.parse(text, column, near)"
    for column, value in cases:
        for form in set(notation_for(column).forms(value)) - {"1207", "1234"}:
            assert page.evaluate(parse, [form, column_data(column), value * 1.001]) == value, form


def test_markup_stays_text_on_every_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = "=<img src=x onerror=alert(1)>'#%.txt"
    raw = "=😀" + MARKUP.replace("1", "")
    text = table_text({(8, 1): raw, (8, 2): "1:52.8"}, MARKUP)
    saved = add_source(tmp_path, text=text, file=file, label=MARKUP) / "decisions.csv"
    write_decisions(saved, [Decision("times", "x", 2, 0, "1", "confirm", reason=MARKUP, by=MARKUP)])
    build(tmp_path)
    for path in sorted(tmp_path.glob("reports/**/*.html")):
        page.goto(path.as_uri())
        expect(page.locator("main")).to_contain_text("<img src=x")
        assert page.locator("img").count() == 0
    review(page, tmp_path / "reports")
    press(page, "", then="1:52.8")
    press(page, "n b", then="1:52.8")
    assert comrie("decide", "--from", export(page, tmp_path / "export.csv")).exit_code == 0
    assert [decision.raw for decision in read_decisions(saved)] == ["1", raw]


def test_a_large_table_is_cut_and_says_so(page, tmp_path, monkeypatch):
    monkeypatch.setattr(import_module("comrie.outputs.report.table_data"), "MOST_CELLS", 20)
    monkeypatch.setattr("comrie.outputs.report.summary.MOST_FINDINGS", 1)
    add_source(tmp_path, text=table_text({(8, 1): "16.95", (20, 1): "96.05"}))
    build(tmp_path)
    review(page, tmp_path / "reports")
    assert listed(page) == ["96.05 → 56.05"]
    expect(page.locator("#progress")).to_contain_text("Cut to the worst 1 of 2 findings")
    expect(page.locator("#print")).to_contain_text("Cut to 15 of 90 cells")
    assert page.locator("#grid tbody th").all_inner_texts() == ["18", "19", "20", "21", "22"]


def test_no_page_is_wider_than_a_phone(page, built):
    page.set_viewport_size({"width": 360, "height": 700})
    for path in built[0].glob("reports/**/*.html"):
        page.goto(path.as_uri())
        expect(page.locator("main h1")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path.name


def test_a_broken_sum_is_shown_as_a_sum(page, book):
    review(page, book)
    across = page.locator(".sum", has_text="Across Leith")
    assert across.locator("td").all_inner_texts() == ["4,312", "+ 1,307", "+ 2,655", "8,274", "8,774", "500"]
    assert page.locator(".sum", has_text="Down Grain › Wheat").locator("tbody th").count() == 5
    assert page.locator(".cell.sum-total").all_inner_texts() == ["8,774", "20,557"]
    assert (page.locator(".cell.sum-part").count(), page.locator(".plot").count()) == (7, 0)
    across.get_by_text("1,307").click()
    expect(page.locator("#details mark")).to_have_text("1,307")
    expect(across).to_be_visible()


def test_the_printed_table_has_its_caption_headings_roles_and_footnotes(page, book):
    review(page, book)
    expect(page.locator("#print-heading")).to_contain_text("Table 4. Imports of grain")
    expect(page.locator("#print-heading")).to_contain_text("In bushels")
    expect(page.locator("#grid th[colspan='3']")).to_have_text("Grain")
    expect(page.locator("#grid tr.role-total th")).to_have_text("total 12")
    page.locator(".cell", has_text="946").click()
    expect(page.locator("#details .facts")).to_contain_text("1/: Includes rye.")


def test_trust_is_shown_by_a_mark_as_well_as_a_colour(page, book):
    review(page, book)
    cell = page.locator(".cell", has_text="2,468")
    shown = "cell => [getComputedStyle(cell, '::after').content, getComputedStyle(cell).backgroundColor]"
    before = cell.evaluate(shown)
    page.keyboard.press("t")
    expect(page.locator("#trust-legend")).to_contain_text("proved exactly", use_inner_text=True)
    mark, colour = cell.evaluate(shown)
    assert (before[0], mark in ('"="', '"±"'), colour != before[1]) == ('""', True, True)
    page.select_option("[name=slug]", label="Table 10. People of some towns")
    assert page.locator(".cell", has_text="471").evaluate(shown)[0] == '"○"'


def test_proofread_cells_count_as_checked(page, book, tmp_path):
    page.goto((book / "index.html").as_uri())
    page.get_by_text("Proofread the unchecked").click()
    expect(page.locator("#progress")).to_contain_text("0 of 6 cells proofread")
    assert listed(page) == ["471", "93", "23", "7", "88", "31"]
    press(page, "", then="471")
    press(page, "Shift+K", then="23")
    press(page, "k", then="7")
    page.reload()
    expect(page.locator("#progress")).to_have_text("3 of 6 cells proofread")
    decisions = export(page, tmp_path / "export.csv")
    done = comrie("check", book.parent / "book.md", "--out", tmp_path / "out", "--decisions", decisions)
    assert ", 3 unchecked." in done.stdout


def test_the_list_of_tables_is_searched_and_sorted(page, book):
    page.goto((book / "index.html").as_uri())
    captions = page.locator("#tables tbody th a:visible")
    both = ["Table 4. Imports of grain", "Table 10. People of some towns"]
    expect(captions).to_have_text(both)
    page.get_by_role("button", name="unchecked").click()
    expect(captions).to_have_text(both[::-1])
    page.get_by_role("button", name="Table").click()
    expect(captions).to_have_text(both)
    page.get_by_label("Search the tables").fill("TOWNS people")
    expect(captions).to_have_text(both[1:])
    captions.click()
    expect(page.locator("h1")).to_have_text(both[1])
    expect(page.locator("#checks tbody tr")).to_have_count(3)


def test_a_sum_with_no_clear_culprit_is_settled_at_any_of_its_cells(page, tmp_path):
    lines = trade({"4,812": "4,949"}).splitlines(keepends=True)
    (tmp_path / "book.md").write_text("".join(line for line in lines if not line.startswith("| Total")))
    comrie("check", tmp_path / "book.md", "--out", tmp_path / "out")
    review(page, tmp_path / "out")
    expect(page.locator(".sum .blamed")).to_have_count(4)
    page.locator(".sum").get_by_text("2,655").click()
    press(page, "", then="2,655")
    press(page, "v 2 5 1 8 Enter", then="2,655")
    expect(page.locator("#progress")).to_have_text("1 of 1 finding decided")
