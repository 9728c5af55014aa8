// The table in its printed arrangement.
"use strict";

comrie.grid = (() => {
  const { html, fill, byId, count, reveal } = comrie.dom;
  const { format } = comrie.notation;
  const { data, decisions } = comrie;
  // A browser lays out this many cells with no delay; a larger table is drawn around the selection.
  const MOST_DRAWN = 1500;
  const LONGEST_TEXT = 28;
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
    const text = repeated ? "″" : cell.raw;
    const { mark } = data.statuses[cell.status];
    const tip = `${table.columns[cell.field].heading}, ${cell.status}: ${format(cell.text ?? cell.value, table.columns[cell.field]) || "null"}`;
    const attributes = {
      class: `cell ${cell.status}`,
      "data-mark": cell.status === "blank" && text ? "" : mark,
      title: tip,
      click: () => select(cell),
    };
    const node = html(
      "span",
      attributes,
      text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text,
    );
    drawn.set(cell, node);
    return node;
  }

  // Each column has an entry for each field in it. Neighbours with the same labels are one panel.
  function head(columns) {
    const panels = [];
    for (const [{ labels }] of columns) {
      const said = Object.entries(labels).map(
        ([name, value]) => `${table.columns[name].heading} ${format(value, table.columns[name])}`,
      );
      if (String(panels.at(-1)?.said) === String(said)) panels.at(-1).span += 1;
      else panels.push({ said, span: 1 });
    }
    const panel = ({ said, span }) =>
      html(
        "th",
        { colspan: span, class: said.length > 0 && "panel" },
        said.map((label) => html("div", {}, label)),
      );
    const name = (entries) =>
      html("th", { scope: "col" }, entries.map((entry) => table.columns[entry.field].heading).join(" / "));
    const labelled = panels.some(({ said }) => said.length);
    return html(
      "thead",
      {},
      labelled && html("tr", {}, html("th"), panels.map(panel)),
      html("tr", {}, html("th", {}, "line"), columns.map(name)),
    );
  }

  function groups(items, keyOf) {
    const found = new Map();
    for (const item of items) {
      if (!found.has(keyOf(item))) found.set(keyOf(item), []);
      found.get(keyOf(item)).push(item);
    }
    return found;
  }

  function blockNode([block, blockRows]) {
    const headings = table.headings
      .filter((entry) => entry.block === block)
      .sort((a, b) => a.column - b.column);
    const columns = groups(headings, (entry) => entry.column);
    const body = blockRows.map((row, index) => {
      const placed = groups(row, (cell) => cell.print_column);
      const cells = [...columns.keys()].map((column) =>
        html(
          "td",
          {},
          (placed.get(column) ?? []).map((cell, at, all) => cellNode(cell, all[at - 1])),
        ),
      );
      const follows = !index || row[0].print_row === blockRows[index - 1][0].print_row + 1;
      return html(
        "tr",
        { class: !follows && isCut() && "after-cut" },
        html("th", { scope: "row" }, String(row[0].line)),
        cells,
      );
    });
    return html("table", {}, head([...columns.values()]), html("tbody", {}, body));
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
    const { slug, name, title, cells } = table.entry;
    fill(
      byId("print-heading"),
      html("h1", {}, name),
      html("a", { href: `table-${slug}.html` }, "Curves and checks"),
      Boolean(title) && html("p", { class: "aside" }, title),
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

  function show(opened, cell, marked, onSelect) {
    select = onSelect;
    if (opened !== table) open(opened, cell);
    else if (cell && !drawn.has(cell)) draw(cell);
    for (const [each, node] of drawn) {
      node.classList.toggle("selected", each === cell);
      node.classList.toggle("marked", marked.includes(each));
      node.classList.toggle("pending", Boolean(decisions.pendingOn(table.entry.source, each)));
    }
    if (cell) reveal(drawn.get(cell), pane, 90);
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
