import shutil
from pathlib import Path

import pytest

from comrie.files.decisions import read_decisions
from comrie.localize.locating import decisions_by_file
from comrie.model.errors import InputError
from review.sample import add_source, build, comrie, finding_on, table_text

DECISIONS_FILE = Path("raw/book/decisions.csv")
HEADER = "source,format,table,field,line,start,raw,action,value\n"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("built")
    add_source(root)
    return root, build(root)


@pytest.fixture
def ids(built, tmp_path, monkeypatch):
    """The findings' ids by line, in a fresh copy of the workspace that is the current folder."""
    root, results = built
    shutil.copytree(root, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return {line: finding_on(results, line).id for line in (8, 14, 20)}


def recorded():
    return [(d.table, d.field, d.line, d.action, d.value, d.estimate) for d in read_decisions(DECISIONS_FILE)]


def export(*rows):
    Path("export.csv").write_text(HEADER + "".join(f"{row}\n" for row in rows))
    return "export.csv"


def test_accepting_is_published_by_the_next_build(ids):
    result = comrie("decide", ids[8][:6], "--accept", "--cause", "misread", "--reason", "-seen-", "--by", "A")
    assert result.exit_code == 0
    [decision] = read_decisions(DECISIONS_FILE)
    assert (decision.value, decision.cause, decision.reason, decision.by) == (
        "16.45",
        "misread",
        "-seen-",
        "A",
    )
    results = build(Path())
    assert results[0].tables[0].values()["range_km"][6] == 16.45
    assert finding_on(results, 8).decided


@pytest.mark.parametrize(
    ("line", "options", "expected"),
    [
        (14, ["--value", "2:35.2"], ("time_s", 14, "correct", "155.2", False)),
        (14, ["--value", "155.2", "--estimate"], ("time_s", 14, "correct", "155.2", True)),
        (8, ["--keep"], ("range_km", 8, "confirm", "", False)),
        (20, ["--blank"], ("range_km", 20, "blank", "", False)),
        (20, ["--accept"], ("range_km", 20, "correct", "56.05", True)),
    ],
)
def test_each_action(ids, line, options, expected):
    assert comrie("decide", ids[line], *options).exit_code == 0
    assert recorded() == [("times", *expected)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--keep"], "has no reading to confirm"),
        (["--value", "nan"], "neither a plain number nor"),
        (["--keep", "--blank"], "goes with one of"),
        ([], "goes with one of"),
    ],
)
def test_what_cannot_stand_is_not_recorded(ids, options, cause):
    result = comrie("decide", ids[20], *options)
    assert (result.exit_code, DECISIONS_FILE.exists()) == (2, False)
    assert cause in result.output


def test_an_unknown_id_is_refused(ids):
    assert "no finding has an id that begins with 'zzzz'" in comrie("decide", "zzzz", "--keep").output


def test_a_conflict_is_shown_and_needs_replace(ids):
    comrie("decide", ids[8], "--keep", "--by", "A")
    result = comrie("decide", ids[8], "--accept")
    assert result.exit_code == 1
    assert "raw/book/decisions.csv:2 has: keep the reading; by A" in result.output
    assert recorded() == [("times", "range_km", 8, "confirm", "", False)]
    assert "had: keep the reading" in comrie("decide", ids[8], "--accept", "--replace").output
    assert recorded() == [("times", "range_km", 8, "correct", "16.45", False)]


def test_bulk_acceptance_and_its_dry_run(ids):
    assert "would record raw/book/times.txt:8" in comrie("decide", "--accept-above", 0.9, "--dry-run").output
    comrie("decide", "--accept-above", 1)
    assert not DECISIONS_FILE.exists()
    comrie("decide", "--accept-above", 0.9)
    assert [(line, value) for _, _, line, _, value, estimate in recorded() if not estimate] == [
        (8, "16.45"),
        (14, "155.2"),
    ]


def test_merging_twice_changes_nothing(ids):
    file = export("raw/book/times.txt,1,times,range_km,8,2,'19.45,correct,16.45")
    comrie("decide", "--from", file)
    before = DECISIONS_FILE.read_bytes(), DECISIONS_FILE.stat().st_mtime_ns
    result = comrie("decide", "--from", file)
    assert (result.exit_code, result.output) == (0, "0 recorded, 1 already recorded.\n")
    assert (DECISIONS_FILE.read_bytes(), DECISIONS_FILE.stat().st_mtime_ns) == before


def test_bad_rows_are_named_and_the_rest_merged(ids):
    file = export(
        "raw/book/times.txt,1,times,range_km,8,2,19.4,confirm,",
        "raw/book/times.txt,1,times,range_km,20,3,'RISER,blank,",
        "../elsewhere.txt,1,times,range_km,8,2,'19.45,confirm,",
    )
    result = comrie("decide", "--from", file)
    assert result.exit_code == 2
    assert "export.csv:2: stale decision" in result.output
    assert "export.csv:4: no recipe here reads ../elsewhere.txt" in result.output
    assert recorded() == [("times", "range_km", 20, "blank", "", False)]


@pytest.mark.parametrize("checked_as", ["gone/times.txt", "Scan 1.txt"])
def test_decisions_from_before_the_recipe_find_their_cells(ids, checked_as):
    Path("Scan 1.txt").write_text(table_text())
    assert comrie("decide", "--from", export(f"{checked_as},1,scan,c2,8,2,'19.45,confirm,")).exit_code == 0
    assert recorded() == [("times", "range_km", 8, "confirm", "", False)]


def test_a_file_that_two_sources_hold_is_not_guessed(ids):
    add_source(Path(), "reprint")
    result = comrie("decide", "--from", export("times.txt,1,scan,c2,8,2,'19.45,confirm,"))
    assert "is both range_km of book/times and range_km of reprint/times" in result.output
    assert not DECISIONS_FILE.exists()


def test_check_gives_decisions_to_their_own_file_only(ids):
    file = Path(export("a/times.txt,1,times,c2,8,2,'19.45,confirm,"))

    def counts(*sources):
        return [len(decisions) for decisions in decisions_by_file(file, sources).values()]

    assert counts("a/times.txt", "b/times.txt") == [1, 0]
    assert counts("moved/times.txt", "other.txt") == [1, 0]
    with pytest.raises(InputError, match="none about the files to check"):
        counts("other.txt")
