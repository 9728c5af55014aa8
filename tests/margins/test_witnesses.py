"""A second transcription: aligned by content, it vouches where it agrees and gives one finding where not."""

import math
import random

import pytest
from click.testing import CliRunner

from comrie import InputError
from comrie.cli import main
from comrie.model.recipe import WitnessFile
from comrie.pipeline import CheckOptions, build_source, check_file

NAMES = [
    f"{a}{b}"
    for a in ("Ash", "Birk", "Cald", "Dun", "Elm", "Fern")
    for b in ("by", "ford", "ham", "ley", "ton")
]
HEADINGS = ["Place", "Height", "Acres", "Wells", "Depth"]


def noise(seed=0, names=NAMES):
    chance = random.Random(seed)
    return [
        [
            name,
            str(chance.randrange(20, 2000)),
            str(chance.randrange(500, 90000)),
            str(chance.randrange(1, 60)),
            f"{chance.uniform(10, 200):.1f}",
        ]
        for name in names
    ]


def changed(rows, *places):
    """With the first digit of each of these cells one higher."""
    rows = [list(row) for row in rows]
    for row, column in places:
        rows[row][column] = str(int(rows[row][column][0]) % 9 + 1) + rows[row][column][1:]
    return rows


def csv(rows, headings=HEADINGS):
    return "".join(",".join(row) + "\n" for row in [headings, *rows])


def html(rows):
    return (
        "<table>"
        + "".join("<tr>" + "".join(f"<td>{c}</td>\n" for c in row) + "</tr>" for row in rows)
        + "</table>"
    )


def wrapped(rows):
    words = [word for row in rows for word in row]
    return "".join(" ".join(words[at : at + 7]) + "\n" for at in range(0, len(words), 7))


FORMS = {
    "the same": csv,
    "html": html,
    "other line breaks": wrapped,
    "a cell a line": lambda rows: "".join(f"{word}\n" for row in rows for word in row),
    "columns reordered": lambda rows: csv([[row[at] for at in (0, 4, 3, 1, 2)] for row in rows]),
    "a column added": lambda rows: csv(
        [[*row[:3], str(900 + 37 * at), *row[3:]] for at, row in enumerate(rows)]
    ),
    "rows added": lambda rows: csv([*rows[:9], *noise(5)[:3], *rows[9:]]),
    "rows reordered": lambda rows: csv(rows[15:] + rows[:15]),
    "transposed": lambda rows: "".join(",".join(column) + "\n" for column in zip(*rows, strict=True)),
    "among other tables": lambda rows: csv(noise(1)) + "\n" + csv(rows) + "\n" + csv(noise(2)),
    "decimal commas": lambda rows: "".join(";".join(row).replace(".", ",") + "\n" for row in rows),
}


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *others):
        names = [f"witness{number}.txt" for number in range(len(others))]
        for name, content in zip(["own.csv", *names], [text, *others], strict=True):
            (tmp_path / name).write_text(content)
        (table,) = check_file(
            "own.csv", CheckOptions(witnesses=tuple(WitnessFile(file=n) for n in names))
        ).tables
        return table

    return run


def found(table):
    return [(f.line - 2, f.severity.value, f.code, f.proposal) for f in table.findings]


def vouched(table):
    numbers = table.cells[table.cells["field"] != "place"]
    assert (numbers["margin"].notna() == (numbers["checked_by"] == "witness")).all()
    return int((numbers["margin"] == 0).sum())


@pytest.mark.parametrize("form", FORMS)
def test_noise_that_differs_in_four_cells_gives_four_findings(check, form):
    places = [(0, 1), (7, 3), (20, 2), (29, 4)]
    rows, other = noise(), changed(noise(), *places)
    table = check(csv(rows), FORMS[form](other))
    assert found(table) == [
        (row, "warning", "differs-from-witness", float(other[row][at])) for row, at in places
    ]
    assert vouched(table) == 4 * len(rows) - 4


def test_a_finding_shows_both_readings(check):
    rows = noise()
    other = changed(rows, (3, 2))
    (finding,) = check(csv(rows), csv(other)).findings
    assert (
        finding.evidence
        == f"This has {rows[3][2]!r}, and witness0.txt:5 has {other[3][2]!r}. Nothing says which is right."
    )


def test_what_the_witness_lacks_is_left_as_it_was(check):
    rows = noise()
    other = [[*row[:2], *row[3:]] for row in [*rows[:10], *noise(9)[:2], *rows[12:25]]]
    table = check(csv(rows), csv(other, ["Place", "Height", "Wells", "Depth"]))
    assert (found(table), vouched(table), set(table.cells["status"])) == ([], 3 * 23, {"ok"})


def test_a_majority_chooses(check):
    rows = noise()
    table = check(csv(changed(rows, (4, 2))), csv(changed(rows, (9, 1))), html(rows))
    assert found(table) == [
        (4, "error", "differs-from-witness", float(rows[4][2])),
        (9, "note", "differs-from-witness", float(rows[9][1])),
    ]


def test_the_curve_chooses(check):
    rows = [[str(x), f"{math.sqrt(x):.4f}"] for x in range(100, 140)]
    table = check(csv(changed(rows, (10, 1)), ["x", "root"]), csv(changed(rows, (25, 1)), ["x", "root"]))
    assert found(table) == [
        (10, "error", "off-curve", 10.4881),
        (25, "note", "differs-from-witness", 11.1803),
    ]
    assert "'10.4881'" in table.findings[0].evidence


def test_a_witness_offers_what_was_lost_or_dropped(check):
    rows, damaged = noise(), noise()
    damaged[5][2], damaged[8][2] = "#?~", ""
    table = check(csv(damaged), csv(rows))
    assert [(row, severity, proposal) for row, severity, _, proposal in found(table)] == [
        (at, "warning", float(rows[at][2])) for at in (5, 8)
    ]
    assert table.cells["value"][table.cells["proposal"].notna()].isna().all()


def test_a_witness_of_something_else_is_refused(check):
    with pytest.raises(InputError, match=r"witness0.txt: this witness has none of the tables of own.csv"):
        check(csv(noise()), csv(noise(3)))
    assert [f.code for f in check(csv(noise()), csv(noise(3)), csv(noise())).findings] == [
        "witness-unmatched"
    ]


def test_add_keeps_the_witness_and_run_agrees_with_check(check, tmp_path):
    checked = check(csv(noise()), html(changed(noise(), (2, 2))))
    (tmp_path / "raw").mkdir()
    done = CliRunner().invoke(main, ["add", "own.csv", "--source", "s", "--witness", "witness0.txt"])
    assert done.exit_code == 0, done.output
    (built,) = build_source(tmp_path, "s").tables
    assert (found(built), vouched(built)) == (found(checked), vouched(checked))
    assert len(built.findings) == 1


def test_short_numbers_are_matched_past_one_that_differs(check):
    rows, headings = (
        [["Ayr", "471", "93"], ["Elgin", "23", "7"], ["Oban", "88", "31"]],
        ["Town", "Ships", "Boats"],
    )
    table = check(csv(rows, headings), csv([*rows[:2], ["Oban", "83", "31"]], headings))
    assert found(table) == [(2, "warning", "differs-from-witness", 83.0)]


def test_a_witness_settles_a_sum_that_cannot_name_its_culprit(check):
    rows = [[name, row[2], row[1]] for name, row in zip(NAMES[:8], noise(), strict=False)]
    rows.append(["Total", *(str(sum(int(row[at]) for row in rows)) for at in (1, 2))])
    headings = ["Place", "Acres", "Houses"]
    table = check(csv(changed(rows, (2, 1)), headings), csv(changed(rows, (5, 2)), headings))
    assert [(row, severity, proposal) for row, severity, _, proposal in found(table)] == [
        (2, "error", float(rows[2][1])),
        (5, "note", float(rows[5][2])),
    ]


def test_a_second_engine_needs_an_image(check):
    check(csv(noise()))
    with pytest.raises(InputError, match="there is no page image for a second engine"):
        check_file("own.csv", CheckOptions(second_engine=True))
