import math

import numpy as np
import pytest

from comrie.model.errors import InputError
from infer.shapes import assert_values, checked, checks, findings, only, printed, roots

HEAD = ("n", "root", "log")
PROSE = "In 1931 the values were computed again, to 7 places, and 12 of them were found to differ.\n"


def labels(table):
    return [column.label for column in table.recipe.columns]


def assert_roots(table, rows):
    np.testing.assert_allclose(table.values(), np.array(rows, float))
    assert findings(table) == []


@pytest.mark.parametrize("gap", [" ", "\t", ",", " | "])
def test_a_table_among_prose_has_its_title_and_headings(tmp_path, gap):
    text = PROSE * 2 + "\nTABLE 4. Roots\n\n" + printed([HEAD, *roots()], gap) + "\n" + PROSE
    table = only(tmp_path, text)
    assert (table.recipe.title, labels(table), table.recipe.key) == ("TABLE 4. Roots", list(HEAD), ("n",))
    assert_roots(table, roots())


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("head", [("Years", "2%", "3%"), ("t", "100", "200"), ("", "10", "20")])
def test_a_heading_of_figures_is_no_row(tmp_path, head, gap):
    table = only(tmp_path, printed([head, *roots()], gap))
    assert labels(table) == list(head)
    assert_roots(table, roots())


def test_a_table_needs_no_heading(tmp_path):
    assert_roots(only(tmp_path, printed(roots())), roots())


def test_headings_of_several_rows_are_joined(tmp_path):
    head = [("", "Func-", "Natural"), ("n", "tion", "log"), ("", "(m)", "")]
    assert labels(only(tmp_path, printed([*head, *roots()], "\t"))) == ["n", "Function (m)", "Natural log"]


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("between", ["\n", "\n- 12 -\n\n", "\n12\n\nTABLE 4 (cont.)\n\n"])
@pytest.mark.parametrize("head", [[], [HEAD]])
def test_a_continuation_is_the_same_table(tmp_path, gap, between, head):
    text = printed([HEAD, *roots(1, 15)], gap) + between + printed([*head, *roots(16, 30)], gap)
    assert_roots(only(tmp_path, text), roots())


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("between", ["\n", "\nTABLE 5\n", PROSE * 3])
def test_a_key_that_starts_again_starts_another_table(tmp_path, gap, between):
    others = [(n, f"{math.sqrt(n + 40):.4f}", f"{math.log(n + 40):.3f}") for n in range(1, 16)]
    first, second = checked(
        tmp_path, printed([HEAD, *roots()], gap) + between + printed([HEAD, *others], gap)
    )
    assert (first.name, second.name) == ("table_1", "table_2")
    assert_roots(first, roots())
    assert_roots(second, others)


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("head", [[], [HEAD * 3]])
def test_panels_side_by_side_are_one_series(tmp_path, gap, head):
    rows = roots(1, 41)
    lines = [sum(rows[at::15], ()) for at in range(15)]
    assert_roots(only(tmp_path, printed([*head, *lines], gap)), rows)


def test_panels_that_repeat_a_key_where_they_join_declare_no_key(tmp_path):
    lines = [left + right for left, right in zip(roots(0, 15), roots(15, 30), strict=True)]
    table = only(tmp_path, printed([HEAD * 2, *lines]))
    assert table.recipe.key == ()
    assert_roots(table, roots(0, 15) + roots(15, 30))


def test_panels_may_run_down_through_a_page_break(tmp_path):
    lines = [left + right for left, right in zip(roots(1, 20), roots(21, 40), strict=True)]
    text = printed([HEAD * 2, *lines[:10]], "\t") + "\nTABLE 1 (cont.)\n\n" + printed(lines[10:], "\t")
    assert_roots(only(tmp_path, text), roots(1, 40))


def test_columns_that_only_rise_one_above_another_are_no_panels(tmp_path):
    rows = [(n, 11 * n + 100, 13 * n + 230, n * n) for n in range(10, 110, 10)]
    assert only(tmp_path, printed(rows)).values().shape == (10, 4)


def log_rows(form, count=15):
    return [[n, *(form(math.log10(n + d / 10) - 1) for d in range(10))] for n in range(30, 30 + count)]


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("differences", [0, 3])
def test_a_log_table_is_one_series_across_its_rows(tmp_path, gap, differences):
    rows = log_rows(lambda log: f"{log:.4f}"[2:])
    rows = [[*row, *(round(434 * d / row[0]) for d in range(1, differences + 1))] for row in rows]
    right, rows[4][10] = rows[4][10], "5478"
    table = only(tmp_path, printed([("N", *range(10), *range(1, differences + 1)), *rows], gap))
    assert_values(table, "argument", np.arange(300, 450) / 10)
    assert findings(table) == [(6, "5478", float(right))]


@pytest.mark.parametrize("gap", [" ", "\t"])
@pytest.mark.parametrize("joint", ["", " "])
def test_a_log_table_may_print_its_leading_figures_only_when_they_change(tmp_path, gap, joint):
    logs = [round(1e5 * (math.log10(n) - 3)) for n in range(3000, 3200)]
    texts = [f"{log % 1000:03}" for log in logs]
    for at, log in enumerate(logs):
        if not at or (at % 10 == 0 and log // 1000 != logs[at - 10] // 1000):
            texts[at] = f"{log // 1000}{joint}{texts[at]}"
    rows = [(300 + row, *texts[10 * row : 10 * row + 10]) for row in range(20)]
    table = only(tmp_path, printed([("N", *range(10)), *rows], gap))
    assert_values(table, "value", logs)


def test_a_grid_of_two_arguments_is_not_read_across(tmp_path):
    rows = [(n, *(f"{(1 + rate / 100) ** n:.4f}" for rate in range(1, 6))) for n in range(1, 21)]
    assert only(tmp_path, printed([("n", *range(1, 6)), *rows])).values().shape == (20, 6)


@pytest.mark.parametrize("band", [1, 5, 30])
def test_one_cell_a_line(tmp_path, band):
    rows = roots()
    cells = [row[at] for top in range(0, 30, band) for at in range(3) for row in rows[top : top + band]]
    table = only(tmp_path, "".join(f"{cell} \n\n" for cell in (*HEAD, *cells)))
    assert labels(table) == list(HEAD)
    assert_roots(table, rows)


def test_one_column_alone(tmp_path):
    table = only(tmp_path, printed([("root",), *((row[1],) for row in roots())]))
    assert checks(table) == [("smooth", "root")]


def test_a_table_printed_along_its_rows(tmp_path):
    assert_roots(only(tmp_path, printed(zip(HEAD, *roots(1, 12), strict=True), "\t")), roots(1, 12))


def test_names_with_spaces_are_one_column(tmp_path):
    names = ["De Bilt", "Kew", "St. Louis", "Rio de Janeiro", "Uccle", "La Paz"]
    rows = [(name, f"{7.3 * at * at % 5:.1f}", 17 * at % 11) for at, name in enumerate(names)]
    table = only(tmp_path, printed([("Station", "a", "b"), *rows]))
    assert (table.values()["station"].tolist(), findings(table)) == (names, [])


def test_columns_that_start_late_keep_their_place(tmp_path):
    rows = [(f"{n:>3}", root if n > 10 else " " * 6, log) for n, root, log in roots()]
    table = only(tmp_path, printed([("  n", "  root", "  log"), *rows], "  "))
    assert_values(table, "root", [root if n > 10 else np.nan for n, root, _ in roots()])
    assert findings(table) == []


def test_a_long_table_with_a_heading_on_every_page(tmp_path):
    pages = [printed([HEAD, *roots(top, top + 49)]) for top in range(1, 3000, 50)]
    table = only(tmp_path, "\n".join(pages))
    assert checks(table) == [("step", "n"), ("smooth", "root log")]
    assert_roots(table, roots(1, 3000))


@pytest.mark.parametrize(
    "text",
    [
        PROSE * 9,
        PROSE + printed((f"{n}.", "The reduction of the observations", 7 * n) for n in range(1, 9)),
        PROSE
        + printed([("Chapter on methods", 3), ("The instruments used", 9), ("General results", 14)], "\t"),
        PROSE * 6 + "0\n10\n20\n30\n40\n" + PROSE * 6,
        "a,b\nx,y\nz,w\n",
        "12\n",
        printed((f"{n}/ Except $10,000 at 96.{n}5 and $5,000 at 95.{n}2.",) for n in range(1, 9)),
    ],
)
def test_prose_contents_and_axis_ticks_are_no_tables(tmp_path, text):
    with pytest.raises(InputError, match="no table"):
        checked(tmp_path, text)


def test_a_row_of_means_is_published_with_its_role_and_lies_on_no_curve(tmp_path):
    table = only(tmp_path, printed([HEAD, *roots(), ("Mean", "5.9134", "3.538")]))
    assert_roots(table, [*roots(), (np.nan, 5.9134, 3.538)])
    assert table.rows["role"].tolist() == ["data"] * 30 + ["mean"]


@pytest.mark.parametrize("first", [("London", 958863, 1138815), ("London", 5, 7), ("Under ten", 90, 4)])
def test_a_first_row_that_is_unlike_the_rest_is_still_data(tmp_path, first):
    rows = [first, ("Ayr", 471, 512), ("Elgin", 230, 198), ("Oban", 88, 96), ("Wick", 301, 340)]
    table = only(tmp_path, printed([("Town", "Then", "Now"), *rows], "\t"))
    assert table.values().to_numpy().tolist() == list(map(list, rows))


def test_years_head_the_columns_of_a_table_of_names(tmp_path):
    rows = [("Station", 1901, 1902, 1903), ("Kew", 2141, 1628, 1326), ("Ayr", 1747, 1838, 1198)]
    assert labels(only(tmp_path, printed(rows, ","), "rain.csv")) == ["Station", "1901", "1902", "1903"]


def test_differences_between_the_lines_are_not_taken_for_keys(tmp_path):
    lines = [line for row in roots() for line in (row[:2], [round(5000 / float(row[1]))])]
    table = only(tmp_path, printed([("n", "root", "d"), *lines[:-1]]))
    np.testing.assert_allclose(
        table.values()[["n", "root"]].dropna(how="all"), np.array(roots(), float)[:, :2]
    )


@pytest.mark.parametrize("gap", [" ", "\t"])
def test_falling_figures_above_the_columns_are_headings(tmp_path, gap):
    rows = [(n, *(f"{k * math.sqrt(n + 5):.3f}" for k in (1, 2, 3))) for n in range(1, 21)]
    table = only(tmp_path, printed([("n", ".10", ".05", ".01"), *rows], gap))
    assert [column.label for column in table.recipe.columns] == ["n", ".10", ".05", ".01"]
    assert findings(table) == []


@pytest.mark.parametrize("gap", [" ", "   "])
def test_degrees_printed_only_where_the_minutes_start_again(tmp_path, gap):
    angles = [(degree, minute) for degree in range(20, 26) for minute in range(0, 60, 10)]
    rows = [(*(() if m else (d,)), m, f"{math.sin(math.radians(d + m / 60)):.4f}") for d, m in angles]
    table = only(tmp_path, printed([("Deg", "Min", "Sine"), *rows], gap))
    key = table.values().iloc[:, 0].tolist()
    assert key == pytest.approx([d + m / 60 for d, m in angles])
    assert findings(table) == []


def test_a_row_with_no_legible_key_and_specks_on_its_values_is_kept(tmp_path):
    rows = [list(row) for row in roots()]
    rows[10] = ["SQ", f"{rows[10][1]})", f"({rows[10][2]}"]
    rows[11][0] = "I2)"
    table = only(tmp_path, printed([("n", "root", "log"), *rows]))
    assert table.values()["root"].tolist() == [float(row[1]) for row in roots()]


def test_one_cell_a_line_with_whole_bands_of_spaced_points(tmp_path):
    rows = roots()
    bands = [[row[at] for row in rows[top : top + 5]] for top in range(0, 30, 5) for at in range(3)]
    bands[4], bands[11] = ([text.replace(".", " . ") for text in bands[at]] for at in (4, 11))
    lines = [*HEAD, *(cell for band in bands for cell in band)]
    assert_roots(only(tmp_path, "".join(f"{line}\n" for line in lines)), rows)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("t.md", lambda cells: f"| {' | '.join(cells)} |\n"),
        ("t.csv", lambda cells: ",".join(cells) + "\n"),
        ("semicolons.csv", lambda cells: ";".join(cells) + "\n"),
        ("t.html", lambda cells: f"<tr><td>{'</td><td>'.join(cells)}</td></tr>\n"),
    ],
)
def test_an_angle_in_three_columns_that_follows_no_curve(tmp_path, name, row):
    angles = np.random.default_rng(0).integers((0, 0, 0), (90, 60, 60), (12, 3))
    rows = [["No", "°", "′", "″"], *([str(n), *map(str, parts)] for n, parts in enumerate(angles, 1))]
    text = "".join(map(row, rows))
    table = only(tmp_path, f"<table>{text}</table>" if name == "t.html" else text, name)
    np.testing.assert_allclose(table.values().iloc[:, 1], angles @ (1, 1 / 60, 1 / 3600))
