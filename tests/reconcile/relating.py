"""Small sources written as rows of text, taken through the real reader, layout and judge."""

from comrie.pipeline import build_source

SMOOTH = 'checks = [{ kind = "smooth", fields = ["y"], along = "x" }]'


def table(rows, extra="", **columns):
    """`rows` are tuples of cell texts. `columns` gives each column's TOML keys, by default of x and y."""
    return rows, extra, columns or {"x": "decimals = 0", "y": "decimals = 1"}


def curve(xs=range(1, 21), **changed):
    """y = 3 x + 0.2 x², with the texts of some rows replaced: `x7="10.0"`."""
    return [(str(x), changed.get(f"x{x}", f"{3 * x + 0.2 * x * x:.1f}")) for x in xs]


def write_source(root, name, relations="", **tables):
    folder = root / "raw" / name
    folder.mkdir(parents=True)
    recipe = f'format = 1\ncitation.title = "{name}"\n'
    for table_name, (rows, extra, columns) in tables.items():
        (folder / f"{table_name}.txt").write_text("".join("\t".join(row) + "\n" for row in rows))
        declared = ", ".join(f'{{ name = "{column}", {keys} }}' for column, keys in columns.items())
        recipe += (
            f'[tables.{table_name}]\nfile = "{table_name}.txt"\nkey = {list(columns)[:1]}\n'
            f"columns = [{declared}]\n{extra}\n"
            f"layout.blocks = [{{ rows = [1, {len(rows)}], panels = [{{ fields = {list(columns)} }}] }}]\n"
        )
    (folder / "source.toml").write_text(recipe + relations)


def relation(kind, body, name="r"):
    return f'[[relations]]\nname = "{name}"\nkind = "{kind}"\n{body}\n'


def equal(extra="", right="b", name="r"):
    sides = f'left = {{ table = "a", value = "y", on = ["x"] }}\nright = {{ table = "{right}" }}'
    return relation("equal", f"{sides}\n{extra}", name)


def reconcile(root, relations, **tables):
    write_source(root, "book", relations, **tables)
    return build_source(root, "book")


def findings(result):
    """Every finding, as (table, line, code)."""
    found = [finding for each in result.tables for finding in each.findings]
    return [(finding.table.partition("/")[2], finding.line, finding.code) for finding in found]


def unsound(result):
    """Every cell that is neither ok nor blank, as (table, line, status, proposal)."""
    return [
        (
            each.name.partition("/")[2],
            cell.line,
            cell.status,
            cell.proposal if cell.proposal == cell.proposal else None,
        )
        for each in result.tables
        for cell in each.cells[~each.cells["status"].isin(["ok", "blank"])].itertuples()
    ]


def conflicts(result):
    pairs = result.reconciliations[0].pairs
    return (
        pairs.loc[pairs["outcome"] == "conflicts", ["x", "cause", "culprit"]].to_records(index=False).tolist()
    )
