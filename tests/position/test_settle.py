import math

import numpy as np
import pytest

from comrie.constraints.position.sphere import arc_deg
from comrie.layout import transcribe
from comrie.localize import localize
from comrie.model.decision import Decision
from comrie.model.errors import InputError
from comrie.notations import notation_for
from layout.placing import document, recipe

PASADENA = (34.148, -118.171)
POSITION = {"kind": "position", "latitude": "north", "longitude": "east"}
BY_DISTANCE = {"distance": "arc", "origin": PASADENA}


def judged(lines, name="book/own", decisions=(), at=(1, 2, 2, 3), decimals=None, references=None, **check):
    """Lines of serial, location and, if the check has one, distance."""
    columns = {
        "x": {"decimals": 0},
        "north": {"notation": "latitude", "decimals": decimals},
        "east": {"notation": "longitude", "decimals": decimals},
    } | ({"arc": {}} if "distance" in check else {})
    block = {"rows": (1, len(lines)), "panels": [{"fields": list(columns), "at": at[: len(columns)]}]}
    table = recipe(columns, [block], checks=[POSITION | check])
    return localize(
        transcribe(document("\n".join(lines) + "\n"), table, name), decisions, references=references
    )


def settled(lines, other=None, **options):
    alone = judged(lines, **options)
    return judged(lines, references={t.name: t for t in (alone, other)}, **options) if other else alone


def verdicts(table):
    """Status, and value or else proposal, of each coordinate."""
    cells = table.cells[table.cells["field"].isin(["north", "east"])]
    best = cells["value"].fillna(cells["proposal"])
    return [(s, None if math.isnan(v) else v) for s, v in zip(cells["status"], best, strict=True)]


def findings(table):
    return [(f.line, f.field, f.severity, f.code) for f in table.findings]


def test_arcs():
    assert arc_deg(0, 0, [0, 90, 0], [90, 0, 180]) == pytest.approx([90, 90, 180])
    assert arc_deg(10, 179.5, 10, -180.5) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("1|62S-156E|90.5", [("normalized", -6.5), ("ok", 156)]),
        ("1|62S-156E|118", [("ok", -62), ("ok", 156)]),
        ("1|195-173W|75", [("normalized", -19), ("ok", -173)]),
        ("1|24S-1712|89", [("ok", -24), ("normalized", 171)]),
        ("1|295-1771|84", [("normalized", -29), ("normalized", -177)]),
        ("1|-|84", [("blank", None), ("blank", None)]),
    ],
)
def test_the_distance_chooses_the_reading(line, expected):
    table = settled([line], **BY_DISTANCE)
    assert verdicts(table) == expected
    assert findings(table) == []


def test_only_an_unknown_fraction_has_an_uncertainty():
    table = settled(["1|6‡S-155 <u>4</u> E|91", "2|6½8-155E|91"], **BY_DISTANCE)
    cells = table.cells[table.cells["field"].isin(["north", "east"])]
    assert cells["uncertainty"].fillna(0).tolist() == [0.25, 0.5, 0, 0]


def test_a_legible_digit_is_never_changed():
    table = settled(["1|0-184E|113"], **BY_DISTANCE)
    assert verdicts(table) == [("ok", 0), ("suspect", 124)]
    assert table.values()["east"].isna().all()
    assert findings(table) == [(1, "east", "error", "position-off-distance")]


def test_a_distance_that_no_slip_in_the_position_explains_is_blamed():
    table = settled(["1|0-98½E|128"], **BY_DISTANCE)
    assert findings(table) == [(1, "arc", "warning", "distance-off-position")]
    assert table.statuses("arc").tolist() == ["doubtful"]
    assert table.values().iloc[0].tolist() == [1, 0, 98.5, 128]


def test_a_misread_distance_does_not_cost_the_position():
    table = settled(["1|13N-143E|69.5"], **BY_DISTANCE)
    assert table.values().iloc[0].tolist() == [1, 13, 143, 69.5]
    assert table.statuses("arc").tolist() == ["doubtful"]
    assert len(table.findings) == 1


def test_without_evidence_a_guess_is_withheld():
    table = settled(["1|628-155E", "2|24S-1712", "3|195-169E", "4|62S-156E"])
    assert [status for status, _ in verdicts(table)] == [
        *("lost", "ok", "ok", "lost"),
        *("normalized", "ok", "ok", "ok"),
    ]
    assert findings(table) == [
        (1, "north", "warning", "ambiguous"),
        (2, "east", "warning", "ambiguous"),
    ]


@pytest.mark.parametrize("text", ["TOS-TOTE", "0", "41N"])
def test_what_is_no_location_is_one_finding(text):
    table = settled([f"1|{text}"])
    assert verdicts(table) == [("lost", None)] * 2
    assert findings(table) == [(1, "north", "warning", "illegible")]


def test_a_listing_by_key_settles_corrects_and_estimates():
    other = judged(["1|6½S-155E|91", "2|22S-169½E|89", "3|25½N-125E|96"], "book/list", **BY_DISTANCE)
    table = settled(
        ["1|628-155E", "2|225-1671E", "3|SELNE 195E"], other, listed=[{"table": "list", "on": ["x"]}]
    )
    assert verdicts(table) == [
        *(("normalized", -6.5), ("ok", 155)),
        *(("normalized", -22), ("suspect", 169.5)),
        *(("lost", 25.5), ("lost", 125)),
    ]
    assert findings(table) == [
        (2, "east", "error", "position-differs"),
        (3, "north", "warning", "illegible"),
    ]
    assert table.checks_run["north"] == ("book/list",)


def test_a_listing_without_a_key_settles_but_never_accuses():
    other = judged(["7|6½S-155E", "8|22S-169E"], "book/list")
    table = settled(["1|628-155E", "2|22S-109E"], other, listed=[{"table": "book/list"}])
    assert verdicts(table) == [("normalized", -6.5), ("ok", 155), ("ok", -22), ("ok", 109)]
    assert findings(table) == []


def test_a_decision_stands_and_helps_its_partner():
    decision = Decision("own", "east", 1, 2, "62S-156E", "correct", "156.5")
    table = settled(["1|62S-156E|90.5"], decisions=[decision], **BY_DISTANCE)
    assert verdicts(table) == [("normalized", -6.5), ("corrected", 156.5)]
    assert findings(table) == [(1, "east", "note", "decided")]


def test_confirming_a_damaged_text_upholds_the_settled_reading():
    decision = Decision("own", "east", 1, 2, "24S-1712", "confirm")
    table = settled(["1|24S-1712|89"], decisions=[decision], **BY_DISTANCE)
    assert verdicts(table) == [("ok", -24), ("confirmed", 171)]


def test_two_copies_that_differ_by_a_digit_are_doubted():
    table = settled(
        ["1|22S-109E"], judged(["1|22S-169E"], "book/list"), listed=[{"table": "list", "on": ["x"]}]
    )
    assert verdicts(table) == [("ok", -22), ("doubtful", 109)]
    assert findings(table) == [(1, "east", "warning", "position-differs")]


def test_a_decided_error_keeps_its_finding_and_is_closed():
    decision = Decision("own", "east", 1, 2, "0-184E", "correct", "124")
    (before,) = settled(["1|0-184E|113"], **BY_DISTANCE).findings
    table = settled(["1|0-184E|113"], decisions=[decision], **BY_DISTANCE)
    assert verdicts(table) == [("ok", 0), ("corrected", 124)]
    assert [(f.id, f.decided) for f in table.findings] == [(before.id, True)]


def test_coordinates_in_cells_of_their_own():
    table = settled(["1|62S|156E|90.5", "2|195||75", "3|???|173W|75"], at=(1, 2, 3, 4), **BY_DISTANCE)
    assert verdicts(table) == [
        *(("normalized", -6.5), ("ok", 156)),
        *(("normalized", -19), ("blank", None)),
        *(("lost", None), ("ok", -173)),
    ]
    assert findings(table) == [(3, "north", "warning", "illegible")]


def test_decimal_degrees():
    table = settled(["1|19.25-173.1W|74.7", "2|65S-156.0E|90.6"], decimals=1, **BY_DISTANCE)
    assert verdicts(table) == [("normalized", -19.2), ("ok", -173.1), ("normalized", -6.5), ("ok", 156)]


@pytest.mark.parametrize(
    ("check", "message"),
    [
        ({"latitude": "east"}, "takes east for a latitude"),
        ({"listed": [{"table": "list", "on": ["arc"]}], **BY_DISTANCE}, "no column 'arc' in book/list"),
    ],
)
def test_a_bad_check_names_its_cause(check, message):
    with pytest.raises(InputError, match=message):
        settled(["1|6S-155E|91"], judged(["1|6S-155E"], "book/list"), **check)


def test_a_distance_needs_an_origin():
    with pytest.raises(ValueError, match="go together"):
        judged(["1|6S-155E|91"], distance="arc")


MISREADINGS = {"S": "SS58", "E": "EEEEE£1", "W": "WWWWW₩1", "¼": "¼4‡1", "½": "½22‡15", "¾": "¾34‡2"}


def test_a_catalogue_of_random_places():
    """Anywhere on the globe, with more damage than the corpus has, and nothing to go on but the distance."""
    random = np.random.default_rng(11)
    count = 400
    truth = np.column_stack([random.integers(-65, 65, count), random.integers(-179, 179, count)])
    truth = truth + random.choice([0, 0.25, 0.5, 0.75], (count, 2), p=[0.45, 0.1, 0.35, 0.1])
    arcs = np.round(2 * (arc_deg(*truth.T, *PASADENA) + random.normal(0, 0.4, count))) / 2
    shapes = judged(["1|6S-155E"]).recipe
    north, east = (notation_for(shapes.column(name)) for name in ("north", "east"))
    lines = []
    for row, (latitude, longitude) in enumerate(truth):
        printed = f"{north.format(latitude)}-{east.format(longitude)}"
        seen = "".join(random.choice(list(MISREADINGS.get(glyph, glyph))) for glyph in printed)
        lines.append(f"{row + 1}|{seen}|{arcs[row]:g}")
    table = settled(lines, **BY_DISTANCE)

    right = np.abs(table.best_values()[["north", "east"]].to_numpy() - truth) <= 0.75
    clean = np.isin(np.column_stack([table.statuses("north"), table.statuses("east")]), ["ok", "normalized"])
    assert right.all(axis=1).mean() >= 0.95
    assert (clean & ~right).mean() <= 0.01


def test_a_change_beyond_the_margin_is_a_finding():
    random = np.random.default_rng(5)
    places = np.column_stack([random.integers(1, 60, 12), random.integers(1, 179, 12)])
    rows = np.column_stack([places, arc_deg(*places.T, *PASADENA).round()])

    def table_of(rows):
        lines = [
            f"{n}|{abs(a):g}{'NS'[int(a < 0)]}-{abs(b):g}{'EW'[int(b < 0)]}|{c:g}"
            for n, (a, b, c) in enumerate(rows)
        ]
        return settled(lines, **BY_DISTANCE)

    sound = table_of(rows)
    margins = np.column_stack(
        [sound.by_row(name, sound.cells["margin"]) for name in ("north", "east", "arc")]
    )
    assert (findings(sound), np.isfinite(margins).all()) == ([], True)
    moved = 0
    for column, limit in enumerate((90, 180, 180)):
        for sign in (1, -1):
            # A third of the rows at a time, so that the rest still give the spread.
            changed = rows.copy()
            changed[::3, column] += sign * np.floor(margins[::3, column] + 1)
            changed = np.where(np.abs(changed[:, [column]]) < limit, changed, rows)
            lines = set(np.flatnonzero((changed != rows).any(axis=1)) + 1)
            assert {finding.line for finding in table_of(changed).findings} == lines
            moved += len(lines)
    assert moved >= 8
