import csv
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from comrie.cli import main
from comrie.model.reading import ReadOptions
from comrie.pipeline import build_source, check_file
from comrie.recipes import load_recipe
from infer.shapes import printed, roots

SOUND = printed([("n", "root", "log"), *roots()])
MISREAD = SOUND.replace("5.4772", "5.9772")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def comrie(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_sound_table_exits_0_with_every_output():
    done = comrie("check", write("roots.txt", SOUND), "--out", "out")
    assert (done.exit_code, done.stdout.splitlines()[1]) == (0, "1 table, 90 cells: 0 errors, 0 warnings.")
    assert {"cells.parquet", "roots.parquet", "findings.csv", "index.html"} <= {
        p.name for p in Path("out").iterdir()
    }


def test_an_error_exits_1_with_its_file_and_line():
    done = comrie("check", write("./book/roots.txt", MISREAD), "--out", "out")
    assert done.exit_code == 1
    assert done.stdout.startswith("./book/roots.txt:11: ")
    cells = pd.read_parquet("out/cells.parquet").query("status != 'ok'")
    assert cells[["source", "raw", "proposal"]].to_numpy().tolist() == [
        ["./book/roots.txt", "5.9772", 5.4772]
    ]


def test_a_long_list_of_errors_says_that_it_was_cut():
    rows = [(n, "9" + root[1:] if n % 10 == 5 else root) for n, root, _ in roots(100, 399)]
    done = comrie("check", write("roots.txt", printed(rows)), "--out", "out")
    assert done.stdout.count("roots.txt:") == 25
    assert "... and 5 more; out/findings.csv has them all." in done.stdout


def test_the_summary_says_when_nothing_could_be_checked():
    done = comrie("check", write("towns.csv", "town,people\nAyr,471\nElgin,23\nOban,88\n"), "--out", "out")
    assert done.exit_code == 0
    assert "No check applies to the values of 1 table: towns" in done.stdout


def test_bad_files_are_named_and_the_others_still_run():
    bad = [
        write("empty.txt", ""),
        write("noise.txt", bytes(range(256)) * 9),
        write("words.txt", "Only words.\n"),
    ]
    done = comrie("check", *bad, "absent.txt", write("roots.txt", MISREAD), "--out", "out")
    assert done.exit_code == 2
    assert [line.partition(":")[0] for line in done.stderr.splitlines()] == [*bad, "absent.txt"]
    assert set(pd.read_parquet("out/cells.parquet")["source"]) == {"roots.txt"}


def test_files_of_one_name_keep_their_own_tables_when_checked_in_parallel():
    files = [write(f"{n}/cells.txt", printed(roots(n, n + 9))) for n in range(8)]
    assert comrie("check", *files, "--out", "out").exit_code == 0
    assert [pd.read_parquet(f"out/cells-{n + 2}.parquet").iat[0, 0] for n in range(8)] == list(range(8))


def test_out_keeps_files_that_comrie_did_not_write():
    write("roots.txt", SOUND), write("out/roots.parquet", "mine")
    before = everything()
    done = comrie("check", "roots.txt", "--out", "out")
    assert (done.exit_code, everything()) == (2, before)
    assert "roots.parquet" in done.stderr


def test_a_bad_reading_option_is_named():
    done = comrie("check", write("roots.txt", SOUND), "--out", "out", "--encoding", "runes")
    assert done.exit_code == 2
    assert "--encoding" in done.stderr


def test_decisions_are_applied():
    with Path("decided.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [
                ["format", "table", "field", "line", "start", "raw", "action", "value"],
                [1, "roots", "root", 11, 3, "5.9772", "correct", "5.4772"],
            ]
        )
    done = comrie("check", write("roots.txt", MISREAD), "--out", "out", "--decisions", "decided.csv")
    assert done.exit_code == 0
    assert pd.read_parquet("out/roots.parquet").loc[9, ["root", "root_status"]].tolist() == [
        5.4772,
        "corrected",
    ]


@pytest.mark.parametrize(
    "text",
    [
        MISREAD,
        'Table 1. "Roots" \\ more\n\n' + MISREAD.replace("root", "θ(°)") + "\nTable 2\n\n" + SOUND,
        printed(
            [
                ("N", *range(5)),
                *((n, *(f"{(n + d / 5) ** 0.5:.4f}" for d in range(5))) for n in range(20, 40)),
            ]
        ),
        printed(zip(("n", "root", "log"), *roots(1, 12), strict=True), "\t"),
    ],
    ids=["plain", "two tables", "across", "transposed"],
)
def test_an_added_file_builds_to_the_cells_that_check_gives(text):
    assert comrie("add", write("in/roots.txt", text), "--source", "book").exit_code == 0
    assert Path("raw/book/roots.txt").read_text() == text
    built, checked = build_source(Path(), "book").tables, check_file("in/roots.txt").tables
    assert [table.recipe for table in built] == [table.recipe for table in checked]
    for one, other in zip(built, checked, strict=True):
        pd.testing.assert_frame_equal(one.cells, other.cells)


def test_adding_to_a_source_keeps_what_the_curator_wrote():
    comrie("add", write("roots.txt", SOUND), "--source", "book")
    recipe = Path("raw/book/source.toml")
    edited = ("\ufeff# Mine.\n" + recipe.read_text() + "# No end of line").replace("\n", "\r\n").encode()
    recipe.write_bytes(edited)
    done = comrie("add", write("Roots.csv", SOUND.replace(" ", "!")), "--source", "book", "--delimiter", "!")
    assert done.exit_code == 0
    assert recipe.read_bytes().startswith(edited)
    tables = load_recipe(recipe).tables
    assert (list(tables), tables["roots-2"].read) == (["roots", "roots-2"], ReadOptions(delimiter="!"))


@pytest.mark.parametrize(
    ("file", "text", "source", "cause"),
    [
        ("new/roots.txt", MISREAD, "book", "a different file"),
        ("new/roots.txt", SOUND, "book", "added already"),
        ("decisions.csv", SOUND, "book", "cannot have this name"),
        ("words.txt", "Only words.\n", "other", "no table"),
        ("more.txt", SOUND, "../up", "name of a source"),
    ],
    ids=["clash", "again", "reserved", "no table", "bad source"],
)
def test_a_refused_add_changes_nothing(file, text, source, cause):
    comrie("add", write("roots.txt", SOUND), "--source", "book")
    write(file, text)
    before = everything()
    done = comrie("add", file, "--source", source)
    assert (done.exit_code, everything()) == (2, before)
    assert cause in done.stderr
