"""`comrie export`."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from review.sample import TOWNS, comrie, trade

FORMULA = '=HYPERLINK("x")'
RELEASED = Path(__file__).parents[1] / "release" / "workspace"


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    (folder / "book.md").write_text(trade({"4,812": "4,312"}) + TOWNS.replace("Elgin", FORMULA))
    comrie("check", folder / "book.md", "--out", folder / "checked")
    return folder / "checked"


@pytest.fixture(autouse=True)
def beside_the_outputs(checked, tmp_path, monkeypatch):
    shutil.copytree(checked, tmp_path / "checked")
    monkeypatch.chdir(tmp_path)


def test_csv_holds_what_the_parquet_does():
    assert comrie("export").stdout == "Wrote 2 tables to exported\n"
    exported, clean = pd.read_csv("exported/book_1.csv"), pd.read_parquet("checked/book_1.parquet")
    pd.testing.assert_frame_equal(exported, clean, check_dtype=False)
    assert pd.read_csv("exported/book_2.csv")["town"][1] == "'" + FORMULA


def test_the_long_form_has_a_row_a_cell_with_its_label_and_heading():
    assert comrie("export", "--format", "long").exit_code == 0
    long = pd.read_csv("exported.csv").set_index(["row_label", "heading"])
    assert len(long) == len(pd.read_parquet("checked/cells.parquet"))
    shown = ["caption", "role", "value", "status", "checked_by"]
    assert long.loc[("Total", "Grain > Oats"), shown].tolist() == [
        "Table 4. Imports of grain",
        "total",
        8568,
        "ok",
        "sum",
    ]
    wrong = long.loc["Leith", "Grain > Wheat"]
    assert (pd.isna(wrong["value"]), wrong["raw"], wrong["proposal"]) == (True, "4,312", 4812)


def test_the_workbook_colours_flagged_cells_and_gives_their_evidence():
    assert comrie("export", "--out", "book.xlsx").exit_code == 0
    book = openpyxl.load_workbook("book.xlsx")
    assert book.sheetnames == ["Contents", "book_1", "book_2"]
    sheet = book["book_1"]
    assert [cell.value for cell in sheet[3]] == [
        "Port",
        "Grain > Wheat",
        "Grain > Oats",
        "Grain > Barley",
        "Total",
        "role",
    ]
    assert [cell.value for cell in sheet[4]] == ["Leith", None, 1307, 2655, 8774, "data"]
    flagged = [cell for row in sheet for cell in row if cell.comment or cell.fill.fill_type]
    assert [cell.coordinate for cell in flagged] == ["B4"]
    [evidence] = pd.read_csv("checked/findings.csv").query("severity == 'error'")["evidence"]
    assert evidence in flagged[0].comment.text
    assert (book["book_2"]["A5"].value, book["book_2"]["A5"].data_type) == (FORMULA, "s")


@pytest.mark.parametrize("form", ["csv", "long", "xlsx"])
def test_a_released_workspace_is_exported(form):
    done = comrie("export", RELEASED, "--format", form, "--table", "mechanics/*")
    assert done.stdout.startswith(f"Wrote {len(list(RELEASED.glob('processed/mechanics/*')))} tables")


def test_a_file_is_overwritten_only_on_request():
    Path("towns.csv").write_text("mine")
    export = ("export", "--table", "book_2", "--out", "towns.csv")
    assert (comrie(*export).exit_code, Path("towns.csv").read_text()) == (2, "mine")
    assert comrie(*export, "--replace").exit_code == 0
    assert pd.read_csv("towns.csv")["people"].tolist() == [471, 23, 88]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((".",), "no published tables"),
        (("--table", "book_9"), "no table 'book_9'"),
        (("--out", "all.csv"), "--format long"),
    ],
)
def test_what_cannot_be_exported_is_explained(arguments, cause):
    done = comrie("export", *arguments)
    assert (done.exit_code, cause in done.stderr) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["checked"]
