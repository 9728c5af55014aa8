// The table in its printed arrangement.
"use strict";

comrie.grid = (() => {
  const { html, fill, byId, count, reveal } = comrie.dom;
  const { format } = comrie.notation;
  const { columnName, pathOf, notes } = comrie.labels;
  const { data, decisions } = comrie;
  // A browser lays out this many cells with no delay; a larger table is drawn around the selection.
  const MOST_DRAWN = 2000;
  const pane = byId("grid");
  let table, rows, drawn, select;

  function printedRows({ cells }) {
    const sorted = [...cells].sort(
      (a, b) => a.print_block - b.print_block || a.print_row - b.print_row || a.print_column - b.print_column,
    );
    const found = [];
    for (const cell of sorted) {
      const last = found.at(-1)?.[0];
      if (last?.print_block === cell.print_block && last.print_row === cell.print_row)
        found.at(-1).push(cell);
      else found.push([cell]);
    }
    return found;
  }

  function cellNode(cell, beside) {
    // Two cells may be read from one text, as a latitude and a longitude are.
    const repeated = beside && beside.start === cell.start && beside.raw === cell.raw;
    const text = repeated ? "″" : cell.shown || cell.raw;
    const { mark } = data.statuses[cell.status];
    const tip = `${columnName(table.columns[cell.field])}, ${[cell.status, cell.trust].filter(Boolean).join(", ")}: ${format(cell.text ?? cell.value, table.columns[cell.field]) || "null"}`;
    const attributes = {
      class: `cell ${cell.status}`,
      "data-mark": cell.status === "blank" && (text || table.rows[cell.row].role === "heading") ? "" : mark,
      "data-trust": cell.trust || null,
      "data-trust-mark": data.levels[cell.trust]?.mark,
      title: tip,
      click: () => select(cell),
    };
    const node = html("span", attributes, text);
    drawn.set(cell, node);
    return node;
  }

  // The headings above a printed column, from the top: its panel's labels, then the path of its fields.
  function levelsOf(block, column, fields) {
    const { labels = {} } =
      table.panelLabels.find((each) => each.block === block && each.column === column) ?? {};
    const panel = Object.entries(labels).map(
      ([name, value]) => `${table.columns[name].heading} ${format(value, table.columns[name])}`,
    );
    const paths = fields.map((field) => pathOf(table.columns[field]));
    const last = [...new Set(paths.map((path) => path.at(-1)))].join(" / ");
    return [...panel, ...paths[0].slice(0, -1), last];
  }

  // Neighbours with the same headings above share them, and a column's last heading reaches down to the figures.
  function head(columns) {
    const depth = Math.max(...columns.map(({ levels }) => levels.length));
    const rows = Array.from({ length: depth }, () => html("tr"));
    rows[0].append(html("th", { rowspan: depth }, "line"));
    const above = (levels, level) => level < levels.length - 1 && JSON.stringify(levels.slice(0, level + 1));
    columns.forEach(({ levels, kind }, at) =>
      levels.forEach((text, level) => {
        const shared = above(levels, level);
        if (!shared)
          rows[level].append(html("th", { scope: "col", rowspan: depth - level, class: kind }, text));
        else if (at && shared === above(columns[at - 1].levels, level)) rows[level].lastChild.colSpan += 1;
        else rows[level].append(html("th", { class: "panel" }, text));
      }),
    );
    return html("thead", {}, rows);
  }

  function groups(items, keyOf) {
    const found = new Map();
    for (const item of items) {
      if (!found.has(keyOf(item))) found.set(keyOf(item), []);
      found.get(keyOf(item)).push(item);
    }
    return found;
  }

  function columnsOf(block) {
    const placed = groups(
      table.cells.filter((cell) => cell.print_block === block),
      (cell) => cell.print_column,
    );
    return [...placed]
      .sort(([a], [b]) => a - b)
      .map(([column, cells], at) => {
        const fields = [...new Set(cells.map((cell) => cell.field))];
        const { isText, role } = table.columns[fields[0]];
        return {
          column,
          levels: levelsOf(block, column, fields),
          kind: isText ? `words${at ? "" : " stub"}` : `role-${role}`,
        };
      });
  }

  function blockNode([block, blockRows]) {
    const columns = columnsOf(block);
    const body = blockRows.map((row, index) => {
      const placed = groups(row, (cell) => cell.print_column);
      const cells = columns.map(({ column, kind }) =>
        html(
          "td",
          { class: kind },
          (placed.get(column) ?? []).map((cell, at, all) => cellNode(cell, all[at - 1])),
        ),
      );
      const follows = !index || row[0].print_row === blockRows[index - 1][0].print_row + 1;
      const { role } = table.rows[row[0].row];
      return html(
        "tr",
        { class: `role-${role}${!follows && isCut() ? " after-cut" : ""}` },
        html("th", { scope: "row" }, role !== "data" && html("i", {}, `${role} `), String(row[0].line)),
        cells,
      );
    });
    return html("table", {}, head(columns), html("tbody", {}, body));
  }

  const isCut = () => table.cells.length < table.entry.cells;

  function draw(cell) {
    const room = Math.ceil((rows.length * MOST_DRAWN) / Math.max(1, table.cells.length));
    const middle = rows.findIndex((row) => row.includes(cell));
    const from = Math.max(0, Math.min(middle - (room >> 1), rows.length - room));
    const to = from + room;
    const more = (text, row) => html("button", { click: () => select(row[0]) }, text);
    drawn = new Map();
    fill(
      pane,
      from > 0 && more(count(from, "earlier row"), rows[from - 1]),
      [...groups(rows.slice(from, to), (row) => row[0].print_block)].map(blockNode),
      to < rows.length && more(count(rows.length - to, "later row"), rows[to]),
    );
  }

  function open(opened, cell) {
    [table, rows] = [opened, printedRows(opened)];
    const { slug, name, label, cells } = table.entry;
    fill(
      byId("print-heading"),
      html("h1", { title: `${label} (${name})` }, label),
      html("a", { href: `table.html#${slug}` }, "Curves and checks"),
      notes(table),
      isCut() &&
        html(
          "p",
          { class: "cut" },
          `Cut to ${table.cells.length.toLocaleString("en")} of ${count(cells, "cell")}: the rows nearest to the worst findings. cells.parquet has them all.`,
        ),
    );
    draw(cell);
    pane.scrollTo(0, 0);
  }

  function show({ table: opened, cell, inView, marked, sums }, onSelect) {
    const inSums = comrie.sums.roles(opened, sums);
    select = onSelect;
    if (opened !== table) open(opened, inView);
    else if (inView && !drawn.has(inView)) draw(inView);
    for (const [each, node] of drawn) {
      node.classList.toggle("selected", each === cell);
      node.classList.toggle("marked", marked.includes(each));
      for (const role of ["part", "total"]) node.classList.toggle(`sum-${role}`, inSums.get(each) === role);
      node.classList.toggle("pending", Boolean(decisions.pendingOn(table.entry.source, each)));
    }
    if (!inView) return;
    const node = drawn.get(inView);
    const stub = node.closest("tr").querySelector(".stub");
    reveal(
      node,
      pane,
      node.closest("table").tHead.offsetHeight + 24,
      stub?.contains(node) ? 0 : stub?.offsetWidth,
    );
  }

  function neighbour(cell, down, right) {
    const at = rows.findIndex((row) => row.includes(cell));
    if (at < 0) return rows[0]?.[0];
    if (right) return rows[at][rows[at].indexOf(cell) + right];
    const distance = (other) =>
      Math.abs(other.print_column - cell.print_column) * 2 + (other.field !== cell.field);
    return rows[at + down]?.reduce((best, other) => (distance(other) < distance(best) ? other : best));
  }

  return { show, neighbour };
})();
