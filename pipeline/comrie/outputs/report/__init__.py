"""Pages for people: a static report that opens from a file, with no network."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path

from comrie.files.atomic import atomic_write
from comrie.model.result import SourceResult
from comrie.outputs.report.charts import relation_chart
from comrie.outputs.report.overview import Overview
from comrie.outputs.report.pages import Pages, signed
from comrie.outputs.report.queue_data import queue_data
from comrie.outputs.report.rendering import render
from comrie.outputs.report.table_data import table_data


def write_report(
    results: Sequence[SourceResult], out: Path, root: Path, failed: Mapping[str, str] | None = None
) -> None:
    """Write `index.html` and `pages/` in `out`.

    Each table's `source` is a path from `root`. `failed` gives the cause for each source that did not build.
    """
    overview = Overview(results, failed or {})
    pages = Pages(out)
    for asset in files(__name__).joinpath("static").iterdir():
        pages.write(asset.name, asset.read_text(encoding="utf-8"))
    for summary in overview.tables:
        pages.write_packed(f"cells-{summary.slug}.js", table_data(summary))
    pages.write_data("findings.js", queue_data(overview))
    for name in ("review.html", "table.html"):
        pages.write(name, render(name, overview=overview))
    if overview.relations:
        pages.write("relations.html", render("relations.html", overview=overview, chart_of=relation_chart))
    with atomic_write(out / "index.html") as partial:
        partial.write_bytes(signed("index.html", render("index.html", overview=overview)))
    pages.remove_stale()
