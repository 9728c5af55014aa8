// The list of findings, and its filters.
"use strict";

comrie.queue = (() => {
  const { html, fill, byId, count, reveal } = comrie.dom;
  const { data, decisions } = comrie;
  const WINDOW = 150;
  const SEVERITIES = ["error", "warning", "note"];
  const filters = byId("filters");
  const rank = (finding) => finding.decided * SEVERITIES.length + SEVERITIES.indexOf(finding.severity);
  const every = [...data.findings].sort((a, b) => rank(a) - rank(b));
  let listed = [];
  let current = null;

  const tableOf = (finding) => data.tableBySlug.get(finding.slug);
  const isSettled = (finding) =>
    finding.decided || Boolean(decisions.pendingOn(tableOf(finding).source, finding));

  function passes(finding, name, wanted) {
    return (
      !wanted ||
      (name === "severity" ? wanted.split(" ").includes(finding.severity) : finding[name] === wanted)
    );
  }

  function filter() {
    const chosen = [...new FormData(filters)];
    listed = every.filter((finding) => chosen.every(([name, wanted]) => passes(finding, name, wanted)));
  }

  function item(finding) {
    const settled = isSettled(finding);
    const attributes = {
      href: `#finding=${finding.id}`,
      class: settled ? "settled" : finding.severity,
      "aria-current": finding === current,
    };
    const change = finding.raw
      ? html("code", {}, finding.raw, finding.proposal && ` → ${finding.proposal}`)
      : html("span", {}, finding.code);
    const place = tableOf(finding).name + (finding.line ? `:${finding.line}` : "");
    return html(
      "li",
      {},
      html(
        "a",
        attributes,
        change,
        html("b", {}, settled ? "✓ decided" : finding.severity),
        html("small", { title: finding.code }, place),
      ),
    );
  }

  function progress() {
    const tables = data.tables.filter((table) => passes(table, "slug", filters.elements.slug.value));
    const total = tables.reduce((sum, table) => sum + table.findings, 0);
    const held = every.filter((finding) => passes(finding, "slug", filters.elements.slug.value)).length;
    const cut =
      held < total &&
      html(
        "span",
        { class: "cut" },
        `Cut to the worst ${held.toLocaleString("en")} of ${count(total, "finding")}; findings.csv has them all.`,
      );
    return [
      listed.length
        ? `${listed.filter(isSettled).length} of ${count(listed.length, "finding")} decided`
        : "No finding passes these filters.",
      cut,
    ];
  }

  function draw() {
    const around = listed.indexOf(current);
    const [from, to] = [Math.max(0, around - WINDOW), Math.max(0, around) + WINDOW];
    const more = (text, at) => html("li", {}, html("a", { href: `#finding=${listed[at].id}` }, text));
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
      data.tables.map((table) => [table.slug, table.name]).sort((a, b) => a[1].localeCompare(b[1])),
    );
    offer("status", present("status"));
    offer("code", present("code"));
    filters.addEventListener("change", ({ target }) => {
      filter();
      // Asking for a status or code that only notes have should show them.
      if (!listed.length && ["status", "code"].includes(target.name)) choose({ severity: "" });
      target.blur();
      draw();
      onFilter(listed.includes(current) ? current : listed[0], filters.elements.slug.value);
    });
    filter();
  }

  function choose(choices) {
    for (const [name, value] of Object.entries(choices)) filters.elements[name].value = value;
    filter();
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
    choices: () => Object.fromEntries(new FormData(filters)),
  };
})();
