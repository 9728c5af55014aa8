"""Rows and columns that one book prints in several tables."""

import random

import pytest

from comrie.pipeline import check_file

PLACES = [f"{a}{b}" for a in ("Ash", "Birk", "Cald", "Dun", "Elm", "Fern", "Glen", "Hart") for b in ("by",)]


def figures(seed):
    chance = random.Random(seed)
    return [chance.randrange(11111, 99999) for _ in PLACES]


def markdown(rows):
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def by_place(total=False, **columns):
    rows = [["Parish", *columns], *map(list, zip(PLACES, *columns.values(), strict=True))]
    return [*rows, ["Total", *map(sum, columns.values())]] if total else rows


@pytest.fixture
def check(tmp_path):
    def run(*tables):
        (tmp_path / "book.md").write_text(
            "\n\nSome words stand between the tables.\n\n".join(map(markdown, tables))
        )
        return check_file(tmp_path / "book.md")

    return run


def found(result):
    return [(t.name, f.severity.value, f.code, f.raw, f.proposal) for t in result.tables for f in t.findings]


ACRES = figures(0)
MISREAD = [*ACRES[:3], ACRES[3] // 1000 * 1000 + (ACRES[3] + 500) % 1000, *ACRES[4:]]


@pytest.mark.parametrize("turned", [False, True])
def test_a_repeated_column_or_row_vouches(check, turned):
    second = by_place(Mills=figures(2), Acres=ACRES)
    result = check(
        by_place(Acres=ACRES, Wells=figures(1)), list(zip(*second, strict=True)) if turned else second
    )
    assert (found(result), [(r.verdict, len(r.pairs)) for r in result.reconciliations]) == (
        [],
        [("agrees", 8)],
    )
    assert [sorted(t.cells["value"][t.cells["checked_by"] == "repeat"]) for t in result.tables] == [
        sorted(ACRES)
    ] * 2


def test_a_difference_that_nothing_settles_is_one_alarm(check):
    result = check(by_place(Acres=ACRES, Wells=figures(1)), by_place(Mills=figures(2), Acres=MISREAD))
    assert found(result) == [
        ("book_1", "warning", "differs-from-repeat", str(ACRES[3]), MISREAD[3]),
        ("book_2", "note", "differs-from-repeat", str(MISREAD[3]), ACRES[3]),
    ]


def test_the_copy_that_its_sum_upholds_is_not_doubted(check):
    result = check(by_place(True, Acres=ACRES, Wells=figures(1)), by_place(Mills=figures(2), Acres=MISREAD))
    assert found(result) == [("book_2", "warning", "differs-from-repeat", str(MISREAD[3]), ACRES[3])]


def test_a_revised_figure_is_expected_to_differ(check):
    revised = [*ACRES[:3], f"{MISREAD[3]} r", *ACRES[4:]]
    result = check(by_place(Acres=ACRES, Wells=figures(1)), by_place(Mills=figures(2), Acres=revised))
    assert (found(result), [each.verdict for each in result.reconciliations]) == ([], ["expected difference"])


def test_other_figures_are_no_repeat(check):
    assert (
        check(
            by_place(Acres=ACRES, Wells=figures(1)), by_place(Acres=figures(3), Wells=figures(2))
        ).reconciliations
        == ()
    )
