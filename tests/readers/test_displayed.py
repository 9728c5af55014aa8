"""Each kind of markup, in each text format that can have it, gives what a person would see."""

import pytest

from readers.samples import TABLE, html, latex, markdown, raws, read, rows


def shown(folder, name, text):
    """The middle cell of the table's second row."""
    return rows(read(folder, name, text))[-2][1]


def around(cell):
    return [["x", "y", "z"], ["1", cell, "2"], ["3", "4", "5"]]


IN_HTML = {
    "655<sup>1</sup>": "655¹",
    "<sup>a</sup>655": "ᵃ655",
    '655<sup><a href="#n">12,3</a></sup>': "655¹²,³",
    "3.1&times;10<sup>&minus;3</sup>": "3.1×10⁻³",
    "CO<sub>2</sub>": "CO₂",
    '655<span style="vertical-align: super">1</span>': "655¹",
    '655<font style="font-size:7pt;vertical-align:top">(1)</font>': "655⁽¹⁾",
    '655<span style="position:relative;top:-3pt;font-size:70%">1</span>': "655¹",
    '<span style="vertical-align:top">655</span>': "655",
    '<span style="DISPLAY : none">0655</span>655': "655",
    '<span style="visibility:hidden">00</span>655': "655",
    '<span style="visibility:hidden">0<b style="visibility:visible">6</b></span>55': "655",
    '<span style="font-size:0">9</span><span style="opacity:0.0">9</span>655': "655",
    '<span style="opacity:0.5;font-size:0.8em">655</span>': "655",
    '<span style="position:absolute;left:-9999px">9</span>655': "655",
    '<span hidden><span>1</span>2</span><span class="sr-only">3</span>655': "655",
    "<del>600</del><ins>655</ins>": "655",
    '<s>600</s><span style="text-decoration:line-through">1</span>655': "655",
    "<ruby>655<rp>(</rp><rt>7</rt><rp>)</rp></ruby>": "655",
    "6<!-- 9 -->5<wbr>5&shy;&#8203;": "655",
    "655<br>12": "655  12",
    "<p>655<p>12": "655  12",
    "<div>Total</div><div>exports</div>": "Total exports",
    '655<span style="display:block">12</span>': "655  12",
    "<math><semantics><mn>412</mn> <annotation>412</annotation></semantics></math>": "412",
    "<math><mo>-</mo> <msup><mn>10</mn><mrow><mo>-</mo><mn>2</mn></mrow></msup></math>": "-10⁻²",
    "<math><mn>6</mn><mfrac><mn>3</mn><mn>4</mn></mfrac></math>": r"6\frac{3}{4}",
    "<math>10^{2}</math>": "10²",
    r"\(10^{-2}\)": "10⁻²",
    "655$^{1}$": "655¹",
    "$5 to $6": "$5 to $6",
    '<img src="a.png" alt="655">': "\ufffc",
    '<img src="flag.png" alt="1">655': "655",
    '<img src="spacer.gif" width=1>': "",
    "&lt;0.1": "<0.1",
}


@pytest.mark.parametrize("cell", IN_HTML)
@pytest.mark.parametrize(("name", "write"), [("a.html", html), ("a.md", markdown)])
def test_html_in_a_cell(tmp_path, name, write, cell):
    assert shown(tmp_path, name, write(around(cell))) == IN_HTML[cell]


IN_MARKDOWN = {
    "655[^1]": "655¹",
    "655[^note]": "655ⁿᵒᵗᵉ",
    "10^-2^": "10⁻²",
    "H~2~O": "H₂O",
    "~~600~~ 655": "655",
    r"**9.64**\*": "9.64*",
    "**655**<sup>1</sup>": "655¹",
    "[655](tables/2.html)": "655",
    "655[^1^](#n1)": "655¹",
    "![655](cell.png)": "\ufffc",
    r"$3.17 \times 10^{-3}$": "3.17×10⁻³",
    r"\$1,200": "$1,200",
    "4*7*1": "4*7*1",
    "12**": "12**",
    "<5": "<5",
    "a<b": "a<b",
    "$5-$6": "$5-$6",
}


@pytest.mark.parametrize("cell", IN_MARKDOWN)
def test_markdown_in_a_cell(tmp_path, cell):
    document = read(tmp_path, "a.md", markdown(around(cell)))
    assert rows(document) == around(IN_MARKDOWN[cell])
    assert raws(document) == around(cell)


IN_LATEX = {
    "$10^2$": "10²",
    "655$^{a,b}$": "655ᵃ,ᵇ",
    r"655\textsuperscript{1}": "655¹",
    r"655\tnote{2}": "655²",
    r"655\footnotemark[3]": "655³",
    r"655\footnote{In 1904, 12 more.}": "655*",
    r"655\raisebox{1ex}{\tiny 1}": "655¹",
    r"0.12\sym{**}": "0.12**",
    r"CO$_2$": "CO₂",
    r"$12^{\circ} 30^{\prime}$": "12°30′",
    r"$12^{\rm h}30^{\mathrm{m}}$": "12ʰ30ᵐ",
    r"\( - 3.17 \)": "-3.17",
    r"$-$3.17": "-3.17",
    r"$1{,}234$": "1,234",
    r"1\,234": "1 234",
    r"$3.1 \pm 0.2$": "3.1±0.2",
    r"$6\frac{3}{4}$": r"6\frac{3}{4}",
    r"\num[round-mode=off]{3.17e3}": "3.17e3",
    r"\SI{3.17}{\kilo\metre\per\second}": "3.17 km/s",
    r"\qty{5}{\percent}": "5%",
    r"\ang{10;20;30}": "10°20′30″",
    r"\cellcolor[rgb]{0.9,0.9,1} 655": "655",
    r"\textcolor{red!50}{655}": "655",
    r"{\color{red}\bfseries 655}": "655",
    r"\rule{0pt}{2.5ex}655\hspace*{2mm}": "655",
    r"\sout{600}655\phantom{00}": "655",
    r"\iffalse 600 \fi 655": "655",
    r"655\cite{smith1904}": "655",
    r"\makecell{655\\12}": "655  12",
    r"\begin{tabular}[c]{@{}c@{}}Total\\ exports\end{tabular}": "Total exports",
    "Total%\n  s": "Totals",
    r"Bogot\'a": "Bogotá",
    r"\$12": "$12",
    "$12": "$12",
    r"655\own{1}": r"655\own{1}",
}


@pytest.mark.parametrize("cell", IN_LATEX)
def test_latex_in_a_cell(tmp_path, cell):
    assert rows(read(tmp_path, "a.tex", latex(around(cell)))) == around(IN_LATEX[cell])


@pytest.mark.parametrize(
    "rule",
    [
        r"\cmidrule[0.5pt](lr){2-3}",
        r"\cmidrule(l{2pt}r{2pt}){1-2}\morecmidrules\cmidrule{3-3}",
        r"\hdashline[2pt/1pt]",
        r"\cdashline{1-2}",
        r"\specialrule{.1em}{.05em}{.05em}",
        r"\hhline{|=|~|-|}",
        r"\arrayrulecolor{gray}\Xhline{2pt}",
        r"\rowcolor[gray]{0.9}[2pt][2pt]",
        r"\noalign{\vskip 2mm}\addlinespace[3pt]",
    ],
)
def test_rules_and_colours_leave_the_next_key_alone(tmp_path, rule):
    document = read(tmp_path, "a.tex", latex(TABLE).replace("70 &", f"{rule}\n70 &"))
    assert rows(document) == raws(document) == TABLE


@pytest.mark.parametrize(
    ("columns", "row", "expected"),
    [
        ("lr@{.}lr", "a & 3 & 17 & 5", ["a", "3.17", "5"]),
        ("@{}l*{2}{r@{,}l}@{}", "a & 3 & 17 & $-4$ & 05", ["a", "3,17", "-4,05"]),
        (r"p{2cm}|r@{$\,\pm\,$}l", "a & 3.1 & 0.2", ["a", "3.1±0.2"]),
        (r">{\bfseries}lr@{}l", "a & 655 & $^{1}$", ["a", "655¹"]),
        ("lr@{.}lr", r"a & \multicolumn{2}{c}{--} & 5", ["a", "–", "5"]),
        ("lr@{.}lr", "a & & & 5", ["a", "", "5"]),
        ("lr@{.}lr", "a & & 5 & 5", ["a", ".5", "5"]),
        (r"l@{}r@{\quad}l@{\extracolsep{\fill}}r", "a & 3 & 17 & 5", ["a", "3", "17", "5"]),
    ],
)
def test_columns_that_print_as_one(tmp_path, columns, row, expected):
    document = read(tmp_path, "a.tex", f"\\begin{{tabular}}{{{columns}}}\n{row} \\\\\n\\end{{tabular}}")
    assert rows(document) == [expected]
    assert rows(document, "column") == [list(range(len(expected)))]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.html", "<table><tfoot><tr><td>T<td>3<tbody><tr><td>a<td>1<tr><td>b<td>2<thead><tr><td>k<td>v"),
        (
            "a.tex",
            r"""\begin{longtable}{lr} k & v \\ \endfirsthead k & (cont.) \\ \endhead
            over & \\ \endfoot T & 3 \\ \endlastfoot a & 1 \\ b & 2 \\ \end{longtable}""",
        ),
        (
            "a.tex",
            r"\begin{tabular}{lr}\toprule k & v\\ \midrule a & 1\\ b & 2\\ \midrule T & 3\end{tabular}",
        ),
        ("a.md", "| k | v |\n|---|---|\n| a | 1 |\n| b | 2 |\n| T | 3 |\n"),
        ("a.html", "<table><tr><th>k<th>v<tr><th>a<td>1<tr><th>b<td>2<tr><th>T<td>3"),
    ],
)
def test_headings_come_first_and_footers_last(tmp_path, name, text):
    document = read(tmp_path, name, text)
    assert rows(document) == raws(document) == [["k", "v"], ["a", "1"], ["b", "2"], ["T", "3"]]
    assert [row[0] for row in rows(document, "heading")] == [True, False, False, False]


def test_a_pages_style_sheet_hides_and_raises(tmp_path):
    sheet = """<style>td .key, tr.old, td:last-child { display: none } .n { vertical-align: super }
    #back { display: inline } .off { display: none !important } td:hover, td::after { display: none }
    @media print { td { display: none } } @media screen { i { visibility: hidden } }</style>"""
    body = """<table><tr class=old><td>9<td>9<td>9
    <tr><td><b class=key>0</b>1<i>0</i><td><b class=key id=back>2</b><b class=n>1</b><td>9
    <tr><td hidden>9<td>3<b class=off style="display:inline">0</b><td>4<td>9</table>"""
    assert rows(read(tmp_path, "a.html", sheet + body)) == [["1", "2¹"], ["3", "4"]]


def test_preformatted_text_is_rendered_too(tmp_path):
    page = "<html><pre>1  655<sup>1</sup>  <b>3</b>.17\n2  &minus;4  <span hidden>9</span>5</pre>"
    assert rows(read(tmp_path, "a.html", page)) == [["1", "655¹", "3.17"], ["2", "−4", "5"]]


@pytest.mark.parametrize(
    "off", ["<!--\n{}\n-->", "\\iffalse\n{}\n\\fi", "\\begin{{comment}}\n{}\\end{{comment}}"]
)
@pytest.mark.parametrize("write", [markdown, latex])
def test_a_table_that_is_commented_out_is_not_read(tmp_path, off, write):
    assert rows(read(tmp_path, "a.md", f"{off.format(write(around('9')))}\n\n{latex(TABLE)}")) == TABLE


@pytest.mark.parametrize("mark", ["\t", ",", " "])
def test_ocr_models_write_raised_text_in_plain_files_too(tmp_path, mark):
    text = "".join(mark.join(row) + "\n" for row in [*TABLE, ["655<sup>1</sup>", "$10^{2}$", "4^7"]])
    assert rows(read(tmp_path, "a.csv" if mark == "," else "a.txt", text))[-1] == ["655¹", "10²", "4^7"]


def test_a_cell_on_several_lines_stands_at_the_line_with_most_of_it(tmp_path):
    document = read(tmp_path, "a.html", html(around("<span\n lang=en>-</span><span\n lang=en>8.42</span>")))
    assert (rows(document)[1], raws(document)[1]) == (["1", "-8.42", "2"], ["1", "8.42", "2"])


def test_line_breaks_and_quotes_in_a_quoted_label(tmp_path):
    document = read(tmp_path, "a.csv", 'k,v\r\n"Total\r\nexports",1\r\n"the ""Big"" one","2\n3"\nlast,4\n')
    assert rows(document)[1:] == [["Total exports", "1"], ['the "Big" one', "2  3"], ["last", "4"]]
    assert raws(document)[1:] == [["exports", "1"], ['the ""Big"" one', "2"], ["last", "4"]]
