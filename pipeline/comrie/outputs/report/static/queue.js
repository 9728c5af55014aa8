// The list of findings, or of cells to proofread, and its filters.
"use strict";

comrie.queue = (() => {
  const { html, fill, byId, count, reveal } = comrie.dom;
  const { data, decisions } = comrie;
  const WINDOW = 150;
  // Tables are opened until the list of cells to proofread is this long.
  const MOST_PROOFREAD = 5000;
  const filters = byId("filters");
  const every = data.findings;
  const proofreading = new Map();
  let listed = [];
  let current = null;
  let latestFilter = null;

  const tableOf = (finding) => data.tableBySlug.get(finding.slug);
  const isSettled = (finding) =>
    finding.decided ||
    decisions.answers(finding.id) ||
    Boolean(decisions.pendingOn(tableOf(finding).source, finding));

  function passes(finding, name, wanted) {
    return (
      !wanted ||
      (name === "severity" ? wanted.split(" ").includes(finding.severity) : finding[name] === wanted)
    );
  }

  const levels = () => filters.elements.list.value.split(" ").filter(Boolean);
  const chosenTables = () =>
    data.tables.filter((table) => passes(table, "slug", filters.elements.slug.value));
  const toProofread = (table) => levels().reduce((sum, level) => sum + table.trust[level], 0);

  // A cell to proofread stands in the list as a finding does. It has no id.
  async function cellEntries(slug) {
    const table = await data.load(slug);
    if (!proofreading.has(slug)) {
      const entry = (cell) => ({
        ...cell,
        table,
        slug,
        cell: cell.position,
        severity: cell.trust,
        decided: cell.status === "corrected",
        proposal:
          cell.status === "normalized" ? comrie.notation.format(cell.value, table.columns[cell.field]) : "",
      });
      const entries = table.cells.filter((cell) => cell.trust).map(entry);
      proofreading.set(
        slug,
        entries.sort((a, b) => a.line - b.line || a.start - b.start),
      );
    }
    return proofreading.get(slug).filter(({ trust }) => levels().includes(trust));
  }

  async function filter() {
    const request = (latestFilter = {});
    const { list, ...chosen } = choices();
    filters.classList.toggle("proofreading", Boolean(list));
    const found = list
      ? []
      : every.filter((finding) => Object.entries(chosen).every((each) => passes(finding, ...each)));
    let room = MOST_PROOFREAD;
    const tables = chosenTables().filter((table) => {
      const fits = room > 0 && toProofread(table) > 0;
      room -= toProofread(table);
      return fits;
    });
    if (tables.some(({ slug }) => !proofreading.has(slug)))
      byId("progress").textContent = "Opening the tables…";
    found.push(...(await Promise.all(tables.map(({ slug }) => cellEntries(slug).catch(() => [])))).flat());
    if (request === latestFilter) listed = found;
  }

  const choices = () => Object.fromEntries(new FormData(filters));
  const addressOf = ({ id, slug, cell }) =>
    id
      ? `#finding=${id}`
      : `#${new URLSearchParams({ table: slug, cell, list: filters.elements.list.value })}`;

  function item(finding) {
    const settled = isSettled(finding);
    const attributes = {
      href: addressOf(finding),
      class: settled ? "settled" : finding.severity,
      "aria-current": finding === current,
    };
    const change =
      finding.raw || finding.proposal
        ? html("code", {}, finding.shown ?? finding.raw, finding.proposal && ` → ${finding.proposal}`)
        : html("span", {}, finding.code);
    const place = (finding.line ? `${finding.line} · ` : "") + tableOf(finding).label;
    return html(
      "li",
      {},
      html(
        "a",
        attributes,
        finding.table && comrie.crops.alone(finding.table, finding),
        change,
        html("b", {}, settled ? "✓ decided" : finding.severity),
        html("small", { title: place }, place),
      ),
    );
  }

  function progress() {
    const cut = (text) => html("span", { class: "cut" }, text);
    const settled = listed.filter(isSettled).length;
    if (levels().length) {
      const total = chosenTables().reduce((sum, table) => sum + toProofread(table), 0);
      return [
        total ? `${settled} of ${count(listed.length, "cell")} proofread` : "No cell needs proofreading.",
        listed.length < total &&
          cut(`Cut from ${count(total, "cell")}. Choose a table, or see cells.parquet.`),
      ];
    }
    const total = chosenTables().reduce((sum, table) => sum + table.findings, 0);
    const held = every.filter((finding) => passes(finding, "slug", filters.elements.slug.value)).length;
    return [
      listed.length
        ? `${settled} of ${count(listed.length, "finding")} decided`
        : "No finding passes these filters.",
      held < total &&
        cut(
          `Cut to the worst ${held.toLocaleString("en")} of ${count(total, "finding")}; findings.csv has them all.`,
        ),
    ];
  }

  function draw() {
    const around = listed.indexOf(current);
    const [from, to] = [Math.max(0, around - WINDOW), Math.max(0, around) + WINDOW];
    const more = (text, at) => html("li", {}, html("a", { href: addressOf(listed[at]) }, text));
    const list = fill(
      byId("findings"),
      from > 0 && more(`${from} earlier…`, from - 1),
      listed.slice(from, to).map(item),
      to < listed.length && more(`${listed.length - to} more…`, to),
    );
    fill(byId("progress"), progress());
    const selected = list.querySelector("[aria-current]");
    if (selected) reveal(selected, list, 40);
  }

  // The nearest listed finding in a direction that is wanted, going round at the ends.
  function step(direction, wanted = () => true) {
    const at = listed.indexOf(current);
    const turned = [...listed.slice(at + 1), ...listed.slice(0, Math.max(at, 0))];
    return (direction > 0 ? turned : turned.reverse()).find(wanted);
  }

  function start(onFilter) {
    const offer = (name, pairs) =>
      filters.elements[name].append(...pairs.map(([value, text]) => html("option", { value }, text)));
    const present = (name) =>
      [...new Set(every.map((finding) => finding[name]))]
        .filter(Boolean)
        .sort()
        .map((value) => [value, value]);
    offer(
      "slug",
      data.tables
        .map((table) => [table.slug, table.label])
        .sort((a, b) => a[1].localeCompare(b[1], "en", { numeric: true })),
    );
    offer("status", present("status"));
    offer("code", present("code"));
    filters.addEventListener("change", async ({ target }) => {
      await filter();
      // Asking for a status or code that only notes have should show them.
      if (!listed.length && ["status", "code"].includes(target.name)) await choose({ severity: "" });
      target.blur();
      draw();
      onFilter(listed.includes(current) ? current : listed[0], filters.elements.slug.value);
    });
  }

  function choose(chosen) {
    for (const [name, value] of Object.entries(chosen)) filters.elements[name].value = value;
    return filter();
  }

  return {
    start,
    draw,
    choose,
    step,
    // The place in the list is kept while the reviewer looks at cells with no finding.
    moveTo: (finding) => (current = finding ?? current),
    first: () => listed.find((finding) => !isSettled(finding)) ?? listed[0],
    nextOpen: () => step(1, (finding) => !isSettled(finding)),
    choices,
    addressOf,
    // The cells that are listed for proofreading, in one table.
    cellsIn: (table) => listed.filter((entry) => entry.table === table),
  };
})();
