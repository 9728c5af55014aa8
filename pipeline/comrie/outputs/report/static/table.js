// The page of the table that the address names: its curves, findings, errata, checks and the text set aside.
"use strict";

(() => {
  const { html, fill, count } = comrie.dom;
  const { badge, columnName, notes } = comrie.labels;
  const { data } = comrie;
  const main = document.querySelector("main");

  const aside = (...text) => html("p", { class: "aside" }, text);
  const cut = (...text) => html("p", { class: "cut" }, text);
  const code = (text, kind) => html("code", { class: kind }, text);
  const section = (id, heading, hint, ...content) =>
    html("section", { id }, html("h2", {}, heading, " ", html("small", {}, hint)), content);

  // `columns` gives each heading the class of its cells.
  function list(columns, rows) {
    const kinds = Object.values(columns);
    const head = Object.entries(columns).map(([name, kind]) => html("th", { class: kind }, name));
    const body = rows.map((row) =>
      html(
        "tr",
        {},
        row.map((cell, at) => html("td", { class: kinds[at] }, cell)),
      ),
    );
    return html(
      "div",
      { class: "scroll" },
      html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, body)),
    );
  }

  function heading(table) {
    const { entry, about } = table;
    const tally = (counts) =>
      html(
        "p",
        { class: "counts" },
        Object.entries(counts).map(
          ([name, cells]) => cells > 0 && html("span", {}, `${cells.toLocaleString("en")} `, badge(name)),
        ),
      );
    const link = (text, more, kind) =>
      html("a", { class: `button ${kind}`, href: `review.html#table=${entry.slug}${more}` }, text);
    return html(
      "section",
      { class: "heading" },
      html(
        "div",
        {},
        html("h1", {}, entry.label),
        notes(table),
        html("p", {}, about.description),
        aside(
          code(entry.name),
          `: ${count(about.rows, "row")} and ${count(entry.cells, "cell")} from `,
          code(entry.source),
          `. ${about.citation}`,
        ),
        tally(entry.trust),
        tally(about.counts),
      ),
      link("Open the printed table →", "", "primary"),
      entry.trust.unchecked > 0 && link("Proofread the unchecked →", "&list=unchecked", ""),
    );
  }

  function findings(table) {
    const own = data.findings.filter(({ slug }) => slug === table.slug);
    const item = ({ id, line, raw, proposal, decided, severity, code: kind }) =>
      html(
        "li",
        {},
        html("a", { href: `review.html#finding=${id}` }, line ? `line ${line}` : "table"),
        html(
          "span",
          { class: "change" },
          raw && code(raw.slice(0, 40), !decided && severity),
          proposal && [" → ", code(proposal)],
          html("span", { class: "tag" }, `${decided ? "decided" : severity} · ${kind}`),
        ),
        html("span", {}, table.findings[id].evidence),
      );
    const group = (name, areNotes) => {
      const shown = own.filter(({ severity }) => (severity === "note") === areNotes);
      const summary = html("summary", {}, `${name} (${shown.length})`);
      return (
        shown.length > 0 &&
        html(
          "details",
          { open: !areNotes },
          summary,
          html("ul", { class: "findings short" }, shown.map(item)),
        )
      );
    };
    return [
      own.length ? [group("Errors and warnings", false), group("Notes", true)] : aside("None."),
      own.length < table.entry.findings &&
        cut(
          `Cut to the worst ${own.length} of ${count(table.entry.findings, "finding")}. findings.csv has them all.`,
        ),
    ];
  }

  const errata = ({ slug, about }) =>
    list(
      {
        Line: "whole",
        Column: "",
        "OCR text": "whole",
        Published: "whole",
        Cause: "",
        Reason: "prose",
        By: "whole",
      },
      about.errata.map((each) => [
        html("a", { href: `review.html#table=${slug}&cell=${each.cell}` }, String(each.line)),
        each.heading,
        code(each.raw),
        [code(each.published || "blank"), each.estimate && " (estimate)"],
        each.cause,
        each.reason,
        each.by,
      ]),
    );

  const checks = ({ columns }) =>
    list(
      { Column: "prose", Name: "whole", Notation: "", "Checks that ran": "prose" },
      Object.values(columns).map((column) => [
        html("span", { title: column.description }, columnName(column)),
        code(column.name),
        column.notation,
        column.checks,
      ]),
    );

  const setAside = ({ about }) => [
    about.setAside.length
      ? list(
          { Line: "figure", Text: "prose", Because: "" },
          about.setAside.map(([line, text, reason]) => [String(line), code(text), reason]),
        )
      : aside("Nothing."),
    about.setAsideCut > 0 && cut(`Cut: ${count(about.setAsideCut, "later piece")} of text not listed.`),
  ];

  function show(table) {
    const figures = (kind, charts) =>
      charts.map((chart) => [html("figure", { "data-chart": kind }), kind, chart]);
    const [curves, maps] = [figures("curve", table.charts.curves), figures("map", table.charts.maps)];
    const nodes = (entries) => entries.map(([figure]) => figure);
    const footnotes = Object.entries(table.about.footnotes);
    document.title = `${table.entry.label} · comrie`;
    main.dataset.table = table.slug;
    fill(
      main,
      heading(table),
      curves.length > 0 &&
        section(
          "curves",
          "Curves",
          "select a mark to see its cell",
          html("div", { class: "charts" }, nodes(curves)),
          table.charts.cut > 0 && cut(`${count(table.charts.cut, "more column")} not drawn.`),
        ),
      maps.length > 0 &&
        section(
          "residuals",
          "Residuals",
          "each cell less what the checks expect, in standard deviations",
          nodes(maps),
        ),
      section("findings", "Findings", "", findings(table)),
      table.about.errata.length > 0 && section("errata", "Errata", "", errata(table)),
      section("checks", "Columns, and the checks that each had", "", checks(table)),
      footnotes.length > 0 &&
        section("footnotes", "Footnotes", "", list({ Mark: "whole", Note: "prose" }, footnotes)),
      section("set-aside", "Set aside", "all the text that is in no cell", setAside(table)),
    );
    comrie.charts.drawAll([...curves, ...maps]);
  }

  function followAddress() {
    const slug = location.hash.slice(1) || data.tables[0]?.slug;
    const say = (text) => fill(main, html("h1", {}, text));
    if (!data.tableBySlug.has(slug)) return say("That table is not in this report.");
    return data.load(slug).then(show, () => say(`cells-${slug}.js is missing. Build the report again.`));
  }

  addEventListener("hashchange", followAddress);
  followAddress();
})();
