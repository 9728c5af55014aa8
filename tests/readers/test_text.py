import pytest

from comrie.model.document import TOKEN_COLUMNS, UNPLACED
from comrie.model.errors import InputError
from readers.samples import FILES, TABLE, delimited, html, latex, markdown, raws, read, rows

WORDS = [UNPLACED] * 3


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_cells(tmp_path, name):
    document = read(tmp_path, name, FILES[name])
    assert rows(document) == TABLE
    assert rows(document, "column") == [[0, 1, 2]] * len(TABLE)
    assert tuple(document.tokens.columns[: len(TOKEN_COLUMNS)]) == TOKEN_COLUMNS


def test_a_file_mixes_words_and_tab_cells(tmp_path):
    document = read(tmp_path, "a.txt", "Δ in  km\n\n𝑥\t\t 1 38 \n\t\t2\n")
    assert rows(document) == [["Δ", "in", "km"], ["𝑥", "", "1 38"], ["", "", "2"]]
    assert rows(document, "column") == [WORDS, [0, 1, 2], [0, 1, 2]]
    assert rows(document, "row") == rows(document, "line") == [[1] * 3, [3] * 3, [4] * 3]


@pytest.mark.parametrize("text", ["1 2 3\t\n4 5 6\n", "\t1 2 3\n\t4 5 6\n", "\t\t1 2 3\t\n4 5 6\t\n"])
def test_tabs_at_the_ends_of_spaced_lines_part_nothing(tmp_path, text):
    assert rows(read(tmp_path, "a.txt", text), "column") == [WORDS, WORDS]


def test_lines_are_counted_as_an_editor_counts_them(tmp_path):
    document = read(tmp_path, "a.txt", "\ufeffa\r\nb\rc\fd\u2028e\nf")
    assert document.tokens["line"].tolist() == [1, 2, 3, 3, 3, 4]
    assert document.tokens["start"].tolist() == [0, 0, 0, 2, 4, 0]


@pytest.mark.parametrize(
    "text",
    [
        "1 2.0 | 3.0\n2 2.1 3.1\n3 2.2 3.2 |\n4 2.3 3.3\n",
        "1 | 2.0 3.0\n2 | 2.1 3.1\n3 | 2.2 3.2\n4 | 2.3 3.3\n",
        "1 2.0\n2 2.1\n3 2.2\n4 | 2.3\n5 | 2.4\n6 | 2.5\n7 2.6\n8 2.7\n",
        "| 1   2.0 | 3   4.0 |\n|---------+---------|\n| 2   2.1 | 4   4.1 |\n".replace("|---", "+---"),
    ],
)
def test_bars_that_do_not_part_every_column_leave_words(tmp_path, text):
    assert set(read(tmp_path, "a.txt", text).tokens["column"]) == {UNPLACED}


def test_a_box_places_spanning_headings_by_their_bars(tmp_path):
    text = "+---+-------+\n|   | time  |\n| x | P | S |\n+===+===+===+\n| 1 |   | 3 |\n+---+---+---+\n"
    document = read(tmp_path, "a.txt", text)
    assert rows(document) == [["", "time"], ["x", "P", "S"], ["1", "", "3"]]
    assert rows(document, "span")[0] == [1, 2]


def test_a_double_rule_is_no_empty_column(tmp_path):
    assert rows(read(tmp_path, "a.txt", "1 || 2\n3 || 4\n5 || 6\n")) == [["1", "2"], ["3", "4"], ["5", "6"]]


def test_markdown_without_outer_bars_with_emphasis_and_escapes(tmp_path):
    document = read(tmp_path, "a.md", "# Logs\n\nx | \\|y\\|\n:-:|--:\n**1** | 2*\n3 |\n")
    assert rows(document) == [["#", "Logs"], ["x", "|y|"], ["1", "2*"], ["3", ""]]
    assert raws(document)[1] == ["x", "\\|y\\|"]


@pytest.mark.parametrize("write", [markdown, html, latex])
def test_tables_among_prose_are_blocks(tmp_path, write):
    document = read(tmp_path, "a.md", f"if a<b\n\n{write(TABLE)}\n\n{write(TABLE)}\n\nthe end\n")
    assert rows(document) == [["if", "a<b"], *TABLE, *TABLE, ["the", "end"]]
    assert [row[0] for row in rows(document, "block")] == [UNPLACED, *[0] * 6, *[1] * 6, UNPLACED]


def test_html_and_latex_tables_share_a_file(tmp_path):
    assert rows(read(tmp_path, "a.md", f"{latex(TABLE)}\n{html(TABLE)}\n{markdown(TABLE)}")) == TABLE * 3


def test_html_spans_keep_later_cells_in_their_columns(tmp_path):
    page = "<table><tr><th rowspan=2>x<th colspan='2'>time<tr><th>P<th>S"
    page += "<tr><td>1<td>2<td rowspan=0>3<tr><td>4<td>5"
    document = read(tmp_path, "a.html", page)
    assert rows(document) == [["x", "time"], ["", "P", "S"], ["1", "2", "3"], ["4", "5", ""]]
    assert rows(document, "column") == [[0, 1], *[[0, 1, 2]] * 3]
    assert rows(document, "span")[0] == [1, 2]


def test_html_cells_lose_what_wraps_them_and_keep_what_is_inside(tmp_path):
    cells = ["\n <b>1.5</b>&nbsp;", "&nbsp;", "&minus;2", "4<sup>·</sup>7", "<!-- 9 -->8", "&#x; &#"]
    page = f"<!DOCTYPE html><title>No</title><script>'<td>'</script><p>One</p><p>Two</p>{html([cells])}"
    expected = [["One"], ["Two"], ["1.5", "", "&minus;2", "4<sup>·</sup>7", "8", "&#x; &#"]]
    document = read(tmp_path, "a.txt", page)
    assert raws(document) == expected
    assert rows(document)[2] == ["1.5", "", "−2", "4·7", "8", "&#x; &#"]


def test_a_cell_on_two_lines_is_one_token(tmp_path):
    document = read(tmp_path, "a.html", html([["time\n  in s", "x"]]))
    assert (rows(document), rows(document, "column")) == ([["time in s", "x"]], [[0, 1]])
    assert raws(document) == [["time", "x"]]


def test_a_table_that_frames_another_is_page_layout(tmp_path):
    assert rows(read(tmp_path, "a.html", html([["Menu", html(TABLE)]]))) == [["Menu"], *TABLE]


def test_preformatted_html_is_plain_text(tmp_path):
    assert rows(read(tmp_path, "a.html", f"<pre>{delimited(TABLE, '  ')}</pre>")) == TABLE


def test_latex_rules_comments_and_wrappers(tmp_path):
    text = r"""% \begin{tabular}{l}
\begin{tabular}[t]{|r|rr|} \toprule
\multirow{2}{*}{$x$} & \multicolumn{2}{c}{\textbf{P \& S}} \\ \cmidrule(lr){2-3}
 & 4% & {\bf 5\%} \\[2pt] \hline % a & comment
1 & $-2$ & \phantom{0}3
"""
    document = read(tmp_path, "a.tex", text)
    assert rows(document)[1:] == [["x", "P & S"], ["", "4%", "5%"], ["1", "-2", "3"]]
    assert raws(document)[1:] == [["$x$", r"P \& S"], ["", "4%", r"5\%"], ["1", "$-2$", "3"]]
    assert rows(document, "span")[1] == [1, 2]


def test_a_broken_formula_does_not_stop_the_tables_around_it(tmp_path):
    text = "\\begin{array}{cc} \\frac{1 & 2 \\end{array}\n\n" + markdown(TABLE)
    assert rows(read(tmp_path, "a.md", text))[1:] == TABLE


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.tex", "\\begin{tabular}{rr}\n1 & {2 \\\\\n\\end{tabular}", "cannot be parsed"),
        ("a.html", "<table><tr><td>1<!-- <td>2</table>", "never closed"),
    ],
)
def test_broken_markup_is_refused_and_not_cut_short(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, name, text)
