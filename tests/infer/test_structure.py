"""Statistical tables: their extent, headings, row labels, roles and captions."""

import html
import json
import re
import textwrap
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from comrie.cli import main
from comrie.model.labels import role_of
from comrie.pipeline import CheckOptions, build_source, check_file, transcribe_file
from infer.shapes import assert_values, only, printed


def cells(text):
    return [line.split("|") for line in textwrap.dedent(text).strip("\n").split("\n")]


def as_csv(rows):
    return printed(([f'"{text}"' if "," in text else text for text in row] for row in rows), ",")


def as_markdown(rows):
    return printed((["", *row, ""] for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]), "|")


def as_html(rows):
    lines = ("<tr>" + "".join(f"<td>{html.escape(text)}</td>" for text in row) + "</tr>\n" for row in rows)
    return f"<table>\n{''.join(lines)}</table>\n"


def as_padded(rows):
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return printed(([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows), "    ")


WRITERS = {"t.csv": as_csv, "t.md": as_markdown, "t.html": as_html, "t.txt": as_padded}


@pytest.fixture
def placed(tmp_path):
    """The tables of a text, placed but not validated."""

    def place(text, name="t.csv"):
        (tmp_path / name).write_text(text if isinstance(text, str) else WRITERS[name](text))
        return transcribe_file(str(tmp_path / name), CheckOptions())

    return place


def findings(table):
    return [(each.line, each.raw, each.code) for each in table.findings if each.severity != "note"]


def names(table):
    return [column.name for column in table.recipe.columns]


def paths(table):
    return [column.path or (column.label,) for column in table.recipe.columns[1:]]


def rows_of(table):
    return list(table.rows[["section", "label", "role"]].itertuples(index=False, name=None))


ACCOUNTS = cells("""
    |1931|1930
    Current assets:||
    Cash|$1,204|$1,377
    Accounts receivable, net of||
    allowance|3,410|2,988
    Total current assets|4,614|4,365
    Property:||
    Land|700|—
    Buildings|2,150|2,075
    Total property|2,850|2,075
    Total|$7,464|$6,440
""")


@pytest.mark.parametrize("name", WRITERS)
def test_sections_wrapped_labels_and_totals_in_every_format(tmp_path, name):
    table = only(tmp_path, WRITERS[name](ACCOUNTS), name)
    assert rows_of(table) == [
        ("", "Current assets:", "heading"),
        ("Current assets", "Cash", "data"),
        ("Current assets", "Accounts receivable, net of allowance", "data"),
        ("Current assets", "Total current assets", "subtotal"),
        ("", "Property:", "heading"),
        ("Property", "Land", "data"),
        ("Property", "Buildings", "data"),
        ("Property", "Total property", "subtotal"),
        ("", "Total", "total"),
    ]
    assert table.values()["column_1"].tolist() == table.rows["label"].tolist()
    assert_values(table, "column_1931", [np.nan, 1204, 3410, 4614, np.nan, 700, 2150, 2850, 7464])
    assert findings(table) == []


@pytest.mark.parametrize(
    ("text", "body"),
    [
        ("|Year Ended|\n(In millions)|April 27, 2019|April 28, 2018\nSales|$1,073|$1,095\nNet|$106|$70", 2),
        ("|2019|2018\nStaff|1950|2004\nSites|12|14\nFleet|310|288", 3),
        ("|2019|2018\nGoodwill|$1,204|$900", 1),
        ("Opening balance|$12,004\nAdditions|312\nClosing balance|$12,316", 3),
        ("|2019|2018\nOptions lapsed|—|—\nLife|4.5 years|5 years\nValue|12.40|9.77\nYield|—|—", 4),
        ("|Prepaid expenses of the year|Other\nPayments to suppliers|12|7\nPayments to agencies|19|3", 2),
        ("Town|0-4|5-9|Total\nAyr|12|31|43\nElgin|40|7|47", 2),
        ("|(13)|(14)|(15)\nAyr|12|31|8\nElgin|40|7|19", 2),
    ],
)
def test_a_small_table_has_its_whole_body_and_no_more(placed, text, body):
    rows = cells(text)
    (table,) = placed(rows)
    assert table.rows["number"].tolist() == list(range(len(rows) - body + 1, len(rows) + 1))


@pytest.mark.parametrize(
    "heading",
    [
        "|1891||1901|\nCounty|Males|Females|Males|Females",
        "||1891||1901\nCounty|Males|Females|Males|Females",
        "County > Unnamed: 0_level_1|1891 > Males|1891 > Females|1901 > Males|1901 > Females",
        "Unnamed: 0|1891|1891.1|1901|1901.1\nCounty|Males|Females|Males|Females",
    ],
)
@pytest.mark.parametrize("name", ["t.csv", "t.md"])
def test_a_heading_over_several_columns_is_in_each_path(placed, heading, name):
    (table,) = placed(cells(f"{heading}\nAyr|4,120|4,377|4,555|4,801\nBute|812|903|799|950"), name)
    assert paths(table) == [(year, sex) for year in ("1891", "1901") for sex in ("Males", "Females")]
    assert (names(table)[0], table.rows["label"].tolist()) == ("county", ["Ayr", "Bute"])


def test_a_heading_may_be_centred_over_spaced_columns(placed):
    text = """\
                       1891                 1901
        County    Males   Females      Males   Females
        Ayr       4,120     4,377      4,555     4,801
        Bute        812       903        799       950
        Fife      9,004     9,871     10,112    10,740
    """
    (table,) = placed(textwrap.dedent(text), "t.txt")
    assert paths(table) == [(year, sex) for year in ("1891", "1901") for sex in ("Males", "Females")]


def test_long_headings_give_short_and_distinct_names(placed):
    top = "Budget receipts and expenditures of the United States 1/"
    leaves = ["Receipts > Total", "Receipts > Customs 2/", "Expenditures > Total", "Expenditures > Interest"]
    heading = ["Year > Year", *(f"{top} > {leaf}" for leaf in leaves)]
    (table,) = placed([heading, *cells("1936|41|12|90|7\n1937|50|14|82|nan")], "t.md")
    assert names(table) == ["year", "receipts_total", "customs", "expenditures_total", "interest"]
    assert [column.role for column in table.recipe.columns] == ["data", "total", "data", "total", "data"]


@pytest.mark.parametrize("corner", ["", "0.0"])
@pytest.mark.parametrize("first", [0, 1, 20])
def test_a_row_of_depths_under_comment_lines_is_a_heading(placed, corner, first):
    depths = (0, 15, 35, 50, 100, 150, 200, 300)
    rows = [(f"{d:.1f}", *(f"{np.hypot(111 * d, h) / 7.9:.2f}" for h in depths)) for d in range(first, 40)]
    heading = (corner, *(f"{depth:.2f}" for depth in depths))
    (table,) = placed("# P times\n# 8 depths, in km\n" + as_padded([heading, *rows]), "t.txt")
    assert [column.label for column in table.recipe.columns] == list(heading)
    assert len(table.rows) == len(rows)


def test_a_round_first_row_of_a_function_is_data(placed):
    rows = [(n, *(f"{k + np.sqrt(n + 1) - 1:.3f}" for k in (1, 2, 3))) for n in range(12)]
    assert len(placed(printed(rows), "t.txt")[0].rows) == 12


def test_other_years_in_the_middle_start_another_table(placed):
    first, second = placed(cells("Area|2019|2018\nNorth|1,204|377\nSouth|310|988\n|2017|2016\nNorth|904|677"))
    assert (paths(first), paths(second)) == ([("2019",), ("2018",)], [("2017",), ("2016",)])


@pytest.mark.parametrize("row", ["{0}||", "||{0}", "{0}|{0}|{0}.0"])
def test_a_year_alone_is_a_section_and_no_amount(placed, row):
    sections = (f"{row.format(year)}\nSpring|12.10|9.40\nAutumn|14.00|11.20" for year in (2019, 2018))
    (table,) = placed(cells("\n".join(["Season|High|Low", *sections])))
    assert table.rows["section"].tolist() == ["", "2019", "2019", "", "2018", "2018"]


def test_months_and_days_get_their_year(tmp_path):
    labels = ["1938.", "1939.", "1940-Nov. 6....", "13....", "Dec. 4", "Jan. 8", "1941-February", "March"]
    rows = [("Period", "Sales"), *((label, str(n * n * 37 % 101)) for n, label in enumerate(labels, 3))]
    table = only(tmp_path, as_markdown(rows), "t.md")
    assert table.rows["section"].tolist() == ["", "", "1940", "1940 > Nov", "1940", "", "1941", "1941"]
    assert (table.recipe.column("period").is_text, findings(table)) == (True, [])


def test_a_year_printed_only_where_it_changes_is_the_section(placed):
    rows = cells(
        "Year|Half|Sales\n1939|First|41\n|Second|39\n|Total|80\n1940|First|37\n|Second|40\n|Total|77"
    )
    assert placed(rows)[0].rows["section"].tolist() == ["1939"] * 3 + ["1940"] * 3


def test_a_total_under_years_is_no_year(tmp_path):
    counts = [412, 187, 903, 655, 271, 738]
    rows = [("Year", "Count"), *zip(range(1901, 1907), counts, strict=True), ("Total", sum(counts))]
    table = only(tmp_path, printed(rows, ","), "t.csv")
    assert_values(table, "year", [*range(1901, 1907), np.nan])
    assert (table.rows["role"].iloc[-1], findings(table)) == ("total", [])


def test_a_worn_record_keeps_its_columns_its_decimals_and_its_mean(placed):
    random = np.random.default_rng(0)
    forms = ["9-{}", "9°{}", "9:{}", "9-{})", "9°{}|", "9-{}]"]
    rows = [
        [day, *(random.choice(forms).format(random.integers(100, 999)) for _ in range(8))]
        for day in range(1, 21)
    ]
    mean = ["Mean.", "9-527", "9-525", "9°531", "oeee", "9-540", "9-533", "9:529", "9-535"]
    (table,) = placed(printed([*rows, mean]), "t.txt")
    assert [column.decimals for column in table.recipe.columns] == [0] + [3] * 8
    assert table.recipe.layout.roles == {"mean": (21,)}


def test_years_beside_a_word_are_text(tmp_path):
    table = only(tmp_path, as_csv(cells("Year|Due\n2020|$134\n2021|110\n2022|98\nThereafter|221")), "t.csv")
    assert (table.values()["year"].tolist(), findings(table)) == (["2020", "2021", "2022", "Thereafter"], [])


def test_dittos_and_indents(placed):
    rows = [
        "Article\tTons",
        "Wool, raw\t412",
        "Do., spun\t98",
        "Iron ore\t77",
        '" bars\t31',
        "   Swedish\t12",
    ]
    (table,) = placed("\n".join([*rows, "Coal\t903\n"]), "t.tsv")
    assert table.rows["label"].tolist()[1:4] == ["Wool, spun", "Iron ore", "Iron bars"]
    assert table.rows["section"].tolist() == ["", "", "", "", "Iron bars", ""]


def test_signs_in_cells_of_their_own_go_with_their_amount(tmp_path):
    text = """<table><tr><td></td><td colspan=3>2019</td><td></td><td colspan=3>2018</td></tr>
    <tr><td>Goods</td><td>$</td><td>1,204</td><td></td><td></td><td>$</td><td>(1,377</td><td>)</td></tr>
    <tr><td>Rents</td><td colspan=2>(310</td><td>)</td><td></td><td colspan=2>2,988</td><td></td></tr>
    <tr><td>Total</td><td>$</td><td>894</td><td></td><td></td><td>$</td><td>1,611</td><td></td></tr></table>"""
    table = only(tmp_path, text, "t.html")
    assert table.values().iloc[:, 1:].to_numpy().tolist() == [[1204, -1377], [-310, 2988], [894, 1611]]
    assert findings(table) == []


SIDE_BY_SIDE = cells("""
    Tax|1940|1941|Tax.1|1940.1|1941.1
    Income:|nan|nan|Excise:|nan|nan
    Firms|130|177|Oil|26|22
    Persons|138|181|Total|26|22
    Total|268|358|nan|nan|nan
""")


def test_tables_side_by_side_keep_their_own_roles(placed):
    left, right = placed(SIDE_BY_SIDE, "t.md")
    assert names(left) == names(right) == ["tax", "column_1940", "column_1941"]
    assert left.rows["role"].tolist() == ["heading", "data", "data", "total"]
    assert rows_of(right) == [
        ("", "Excise:", "heading"),
        ("Excise", "Oil", "data"),
        ("Excise", "Total", "total"),
    ]


def test_a_statistical_table_is_not_turned_or_read_across(placed):
    wide = [("Crop", *map(str, range(1901, 1911))), ("Wheat", *(str(100 + 3 * n) for n in range(10)))]
    assert placed(wide)[0].grid.shape == (1, 11)
    months = "Jan Feb Mar Apr May June July Aug Sept Oct Nov Dec"
    index = [(1900 + n, *(f"{100 * 1.01 ** (12 * n + m):.1f}" for m in range(12))) for n in range(9)]
    assert placed(printed([("Year", months), *index]), "t.txt")[0].grid.shape == (9, 13)


PAGES = """\
3

Table 3. Crops
(In thousands of bushels)
District          Wheat   Barley
Ashby             6,350    8,050
Birkdale          6,914    5,363
Carried forward  13,264   13,413

4

AGRICULTURAL RETURNS

District          Wheat   Barley
Brought forward  13,264   13,413
Colton            2,393    7,864
Total            15,657   21,277
1/ Partly estimated.
Source: Board of Trade.

Table 4. Stock
District          Sheep   Cattle
Ashby               350      150
Birkdale            914      363
Colton              393      864
Dunmore             120      455

5
More of the text follows here.
"""


def test_a_table_runs_over_a_page_and_has_its_caption(placed):
    crops, stock = (table.recipe for table in placed(PAGES, "t.txt"))
    assert (crops.title, crops.notes, crops.page) == ("Table 3. Crops", ("(In thousands of bushels)",), 3)
    assert crops.footnotes == {"1": "Partly estimated.", "Source": "Board of Trade."}
    assert crops.layout.roles == {"carried": (8, 15), "total": (17,)}
    assert (stock.title, stock.notes, stock.page) == ("Table 4. Stock", (), 4)


def test_the_example_in_the_manual(placed):
    page = (Path(__file__).parents[2] / "docs/structure.md").read_text(encoding="utf-8")
    (table,) = placed(re.search(r"```text\n(.*?)```", page, re.DOTALL)[1], "t.txt")
    shown = re.findall(r"^\|(.*?)\| (.+?) \| (data|heading|total) \|", page, re.MULTILINE)
    assert rows_of(table) == [tuple(map(str.strip, row)) for row in shown]
    assert (names(table)[1], paths(table)[0]) == ("column_1906_home", ("1906", "Home"))
    declared = tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])["tables"]["imports"][
        "layout"
    ]
    assert table.recipe.layout.model_dump(mode="json", include=set(declared)) == declared


def two_line_rows():
    values = [[f"{np.sqrt(n + 20) * (9 - k / 7):.2f}" for k in range(7)] for n in range(20)]
    lines = [line for n, row in enumerate(values) for line in ([str(n), *row[:4]], ["", *row[4:], ""])]
    return np.array(values, float), lines


@pytest.mark.parametrize("write", [as_padded, lambda lines: printed(filter(None, line) for line in lines)])
def test_a_record_of_two_lines_is_one_row(tmp_path, write):
    values, lines = two_line_rows()
    table = only(tmp_path, write(lines))
    np.testing.assert_allclose(table.values().iloc[:, 1:], values)
    assert all(table.lines[c.line - 1][c.start :].startswith(c.raw) for c in table.cells.itertuples())
    assert findings(table) == []


def test_a_record_that_lost_a_line_leaves_the_rest_in_step(tmp_path):
    values, lines = two_line_rows()
    table = only(tmp_path, as_padded(lines[:11] + lines[12:]))
    np.testing.assert_allclose(table.values().iloc[6:, 1:], values[6:])


def test_a_name_may_stand_on_the_line_above_its_amounts(placed):
    towns = ["Ashby", "Birkdale", "Colton", "Dunmore"]
    lines = (f"{town}\n{' ' * 12}{n}50    {n}12\n" for n, town in enumerate(towns, 3))
    (table,) = placed("Parish    Wheat   Oats\n" + "".join(lines), "t.txt")
    assert (table.rows["label"].tolist(), names(table)) == (towns, ["parish", "wheat", "oats"])


@pytest.mark.parametrize(
    ("role", "labels"),
    [
        (
            "total",
            ["Total....", "TOTAL receipts", "Tota1", "All causes, total", "Summe", "Insgesamt", "Итого"],
        ),
        ("subtotal", ["Sub-total", "Sous-total", "Zwischensumme"]),
        ("mean", ["Mean", "Annual average", "Moyenne", "Average for the year", "Mean, 1871-1890"]),
        ("carried", ["Carried forward", "Balance b/f", "À reporter", "Übertrag", "Suma y sigue"]),
        ("data", ["Average price", "Sum insured", "Totnes", "Means of financing", "Transport", "Report"]),
    ],
)
def test_what_a_label_says_of_its_role(role, labels):
    assert {label: role_of(label) for label in labels} == dict.fromkeys(labels, role)


def test_the_parquet_has_roles_sections_paths_and_notes(tmp_path):
    heading = cells("|(In millions)|\n|At June 30,|")
    (tmp_path / "t.csv").write_text(as_csv([*heading, *ACCOUNTS]))
    CliRunner().invoke(main, ["check", str(tmp_path / "t.csv"), "--out", str(tmp_path / "out")])
    frame = pd.read_parquet(tmp_path / "out/t.parquet")
    assert frame.query("role == 'data'")["at_june_30_1931"].sum() == 7464
    assert frame["section"].dropna().unique().tolist() == ["Current assets", "Property"]
    assert frame.attrs["notes"] == ["(In millions)"]
    assert json.dumps(frame.attrs["paths"]["at_june_30_1930"]) == '["At June 30,", "1930"]'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", as_csv(ACCOUNTS)),
        ("t.md", as_markdown(SIDE_BY_SIDE)),
        ("t.txt", PAGES),
        ("t.txt", as_padded(two_line_rows()[1])),
    ],
    ids=["sections", "side by side", "pages", "records"],
)
def test_the_added_recipe_builds_to_what_check_gives(tmp_path, monkeypatch, name, text):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    assert CliRunner().invoke(main, ["add", name, "--source", "book"]).exit_code == 0
    for built, checked in zip(build_source(tmp_path, "book").tables, check_file(name).tables, strict=True):
        assert built.recipe.model_dump() == checked.recipe.model_dump()
        # A sum that is declared vouches for more than one that one wrong cell would have hidden.
        pd.testing.assert_frame_equal(
            *(t.cells.drop(columns=["margin", "checked_by"]) for t in (built, checked))
        )
