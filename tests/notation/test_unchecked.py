"""With nothing to check a damaged text by, no mark, range or unclear letter becomes a number."""

import pytest

from comrie.pipeline import check_file

NAMES = ["Ash", "Birk", "Cald", "Dun", "Elm", "Fern", "Glen", "Hart", "Ivy"]


def published(tmp_path, texts):
    rows = [
        f"{name}\t{917 * (at * at % 7) + 41}\t{text}\n"
        for at, (name, text) in enumerate(zip(NAMES, texts, strict=False))
    ]
    (tmp_path / "t.tsv").write_text("Place\tAcres\tFigure\n" + "".join(rows))
    (table,) = check_file(tmp_path / "t.tsv").tables
    clean = table.cells.query("field == 'figure' and status in ('ok', 'normalized') and value.notna()")
    return dict(zip(clean["raw"], clean["value"], strict=True)), table


AMOUNTS = ["9,084", "20,110", "1,956", "424,833", "7,711", "18,699"]


@pytest.mark.parametrize(("text", "allowed"), [("rl,397", 1397), ("ri5,367", 15367), ("38n,868", None)])
def test_a_mark_or_an_unclear_letter_is_no_digit(tmp_path, text, allowed):
    values, _ = published(tmp_path, [*AMOUNTS, text])
    assert values.pop(text, None) in (allowed, None)
    assert list(values) == AMOUNTS


def test_ranges_among_decimals_are_no_decimals(tmp_path):
    values, _ = published(tmp_path, ["4.25", "13.50", "7.75", "6.10", "3-10", "0-6", "15-30", "7-14", "2-5"])
    assert [text for text in values if "-" in text] == []


def test_a_garbled_not_available_is_blank(tmp_path):
    values, table = published(tmp_path, [*AMOUNTS, "na.a", "n.a.a"])
    assert (list(values), [f.code for f in table.findings if f.severity != "note"]) == (AMOUNTS, [])
