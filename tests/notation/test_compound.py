import random

import numpy as np
import pytest
from pydantic import ValidationError

from comrie.localize import localize
from comrie.model.column import compounds
from comrie.model.recipe import TableRecipe
from comrie.notations import notation_for
from infer.shapes import findings, only, printed
from layout.placing import place

NAMES = [kind + what for kind in ("Rent", "Road", "Farm", "Mill") for what in ("", " dues", " wages")]


def amounts(*radices):
    rng = random.Random(3)
    return [(rng.randrange(1, 3000), *map(rng.randrange, radices)) for _ in NAMES]


STERLING = amounts(20, 12)


def wholes(table):
    return [table.values()[name].tolist() for name in compounds(table.recipe.columns)]


def in_pounds(rows):
    return pytest.approx([pounds + shillings / 20 + pence / 240 for pounds, shillings, pence in rows])


def recipe(**whole):
    whole = {"name": "amount", "notation": "compound", "of": ["l", "s", "d"], "radices": [20, 12]} | whole
    layout = {"blocks": [{"rows": [1, 2], "panels": [{"fields": ["l", "s", "d"]}]}]}
    return TableRecipe(file="t", columns=[*({"name": name} for name in "lsd"), whole], layout=layout)


def declared(lines, at=None, **keys):
    whole = {"notation": "compound", "of": ["l", "s", "d"], "radices": [20, 12], "symbols": ["£", "s", "d"]}
    columns = {"l": {"thousands": ","}, "s": {}, "d": {}, "amount": whole | keys}
    panel = {"fields": ["l", "s", "d"]} | ({"at": at} if at else {})
    return localize(place(lines, columns, [panel], key=()))


@pytest.mark.parametrize("gap", ["\t", " "])
@pytest.mark.parametrize("heading", [("£", "s.", "d."), ("&", "Ss.", "da."), ("L", "B", "a")])
def test_parts_in_columns_of_their_own(tmp_path, gap, heading):
    rows = [(name, f"{parts[0]:,}", *parts[1:]) for name, parts in zip(NAMES, STERLING, strict=True)]
    table = only(tmp_path, printed([("Head", *heading), *rows], gap))
    assert wholes(table) == [in_pounds(STERLING)]
    assert table.cells["value"].dropna().tolist().count(STERLING[0][0]) == 1
    assert [weight for parts in compounds(table.recipe.columns).values() for _, weight in parts] == [
        240,
        12,
        1,
    ]
    assert findings(table) == []


@pytest.mark.parametrize(
    "form",
    ["£{:,} {}s. {}d.", "£{} {}s {}d", "{} {} {}", "£{}.{}.{}", "£{}/{}/{}", "{}l. {}s. {}d.", "£{}-{}-{}"],
)
def test_parts_in_one_cell(tmp_path, form):
    rows = [(name, form.format(*parts)) for name, parts in zip(NAMES, STERLING, strict=True)]
    table = only(tmp_path, printed([("Head", "Cost"), *rows], "\t"))
    assert list(table.values())[1:] == ["cost_pounds", "cost_shillings", "cost_pence", "cost"]
    assert table.values()["cost_pence"].tolist() == [pence for _, _, pence in STERLING]
    assert wholes(table) == [in_pounds(STERLING)]
    assert findings(table) == []


@pytest.mark.parametrize(
    ("heading", "form", "radices"),
    [
        ("Tons\tCwt.\tQrs.", "{}\t{}\t{}", (20, 4)),
        ("Tons\tcwts.\tqrs.\tlbs.", "{}\t{}\t{}\t{}", (20, 4, 28)),
        ("Tons\tCwt.\tars.", "{}\t{}\t{}", (20, 4)),
        ("Tons\tewt.\tqrs.", "{}\t{}\t{}", (20, 4)),
        ("A.\tR.\tP.", "{}\t{}\t{}", (4, 40)),
        ("Rs.\ta.\tp.", "{}\t{}\t{}", (16, 12)),
        ("Weight", "{} tons {} cwt. {} qrs.", (20, 4)),
        ("Depth", "{} ft. {} in.", (12,)),
        ("Weight (tons cwt. qrs.)", "{} {} {}", (20, 4)),
    ],
)
def test_other_units(tmp_path, heading, form, radices):
    parts = amounts(*radices)
    rows = [(name, 10 + at**3 % 17, form.format(*parts[at])) for at, name in enumerate(NAMES)]
    table = only(tmp_path, printed([("Head", "Count", heading), *rows], "\t"))
    expected = []
    for *larger, rest in parts:
        for part, radix in zip(reversed(larger), reversed(radices), strict=True):
            rest = part + rest / radix
        expected.append(rest)
    assert wholes(table) == [pytest.approx(expected)]
    assert findings(table) == []


def test_small_counts_under_headings_of_their_own_are_no_amount(tmp_path):
    rows = [(name, *parts) for name, parts in zip(NAMES, STERLING, strict=True)]
    assert wholes(only(tmp_path, printed([("Parish", "People", "Schools", "Inns"), *rows], "\t"))) == []


def test_a_dash_is_a_nil_part_and_a_part_over_its_radix_is_withheld():
    table = declared(["1,200|3|6", "7|-|-", "-|10|-", "5|41|0", "£2|10s.|6d."])
    assert table.values()["amount"].fillna(-1).tolist() == [1200.175, 7, 0.5, -1, 2.525]
    assert [(finding.raw, finding.field) for finding in table.findings] == [("41", "s")]


def test_parts_left_out_of_one_cell():
    lines = ["£12", "3s. 6d.", "3/6", "10/-", "£1 0s. 4½d.", "-£2 10s. 0d.", "6d.", "£3.4.5.6"]
    table = declared([f"Item|{line}" for line in lines], at=[2, 2, 2], together=True, fractions=True)
    assert table.values()["amount"].fillna(99).tolist() == [12, 0.175, 0.175, 0.5, 1.01875, -2.5, 0.025, 99]
    assert {finding.line for finding in table.findings} == {8}


def test_the_whole_is_shown_as_printed():
    whole = notation_for(recipe(symbols=["£", "s", "d"]).column("amount"))
    assert whole.format(np.float64(1200.175)) == "£1,200 3s. 6d."
    assert whole.describe() == {"radices": [20, 12], "marks": [" ", "s. ", "d."], "perUnit": 240}


def test_a_recipe_is_the_same_after_it_is_written_out():
    assert TableRecipe.model_validate_json(recipe().model_dump_json()).model_dump() == recipe().model_dump()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"radices": [20]}, "one for each but the first"),
        ({"radices": [20, 1]}, "greater than or equal to 2"),
        ({"symbols": ["£"]}, "for each part"),
        ({"of": ["l", "s", "pence"]}, "there is no column 'pence'"),
        ({"of": ["l", "s", "amount"]}, "must be printed columns"),
    ],
)
def test_a_faulty_declaration_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        recipe(**keys)


def test_a_total_in_pounds_shillings_and_pence_chooses_a_damaged_part(tmp_path):
    pence = sum(240 * pounds + 12 * shillings + pence for pounds, shillings, pence in STERLING)
    rows = [[name, *parts] for name, parts in zip(NAMES, STERLING, strict=True)]
    total = ["Total", pence // 240, pence % 240 // 12, pence % 12]
    assert findings(only(tmp_path, printed([("Head", "£", "s.", "d."), *rows, total], "\t"))) == []
    rows[4][2] = "1T"
    table = only(tmp_path, printed([("Head", "£", "s.", "d."), *rows, total], "\t"))
    assert STERLING[4][1] == 17
    assert table.cells.query("raw == '1T'")[["status", "value"]].to_numpy().tolist() == [["normalized", 17]]
    assert findings(table) == []
