// A broken sum, set out as a sum.
"use strict";

comrie.sums = (() => {
  const { html, count } = comrie.dom;
  const { columnName, pathOf, rowName } = comrie.labels;
  const MOST_PARTS_OPEN = 14;

  const cellsAt = (table, positions) => positions.map((each) => table.cellAt.get(each)).filter(Boolean);

  // For the printed table: whether each cell is a part or a total of these sums.
  const roles = (table, sums) =>
    new Map([
      ...cellsAt(
        table,
        sums.flatMap(({ parts }) => parts.map(([position]) => position)),
      ).map((cell) => [cell, "part"]),
      ...cellsAt(
        table,
        sums.flatMap(({ total }) => total),
      ).map((cell) => [cell, "total"]),
    ]);

  // The printed parts of a compound amount, such as £ s. d., go on one line.
  function termsOf(table, { parts, total }) {
    const terms = [];
    for (const [position, sign] of parts) {
      const [cell, last] = [table.cellAt.get(position), terms.at(-1)];
      if (!cell) continue;
      const goesOn =
        last?.cells.length < total.length && last.sign === sign && last.cells[0].row === cell.row;
      if (goesOn) last.cells.push(cell);
      else terms.push({ cells: [cell], sign });
    }
    return terms;
  }

  function show({ table, cell: selected, marked }, sum, onSelect) {
    const [terms, totals] = [termsOf(table, sum), cellsAt(table, sum.total)];
    const firsts = [...terms.map(({ cells }) => cells[0]), ...totals.slice(0, 1)];
    const [isAcross, isDown] = ["row", "field"].map((name) =>
      firsts.every((cell) => cell[name] === firsts[0][name]),
    );
    const inSections = new Set(firsts.map((cell) => table.rows[cell.row].section)).size > 1;
    const nameOf = (cell) =>
      [
        !isAcross && (rowName(table, cell, inSections) || `line ${cell.line}`),
        !isDown && pathOf(table.columns[cell.field]).slice(-2).join(" › "),
      ]
        .filter(Boolean)
        .join(": ");
    const line = (name, amount, cells = [], kind = "") =>
      html(
        "tr",
        {
          class: [
            kind,
            cells.includes(selected) && "current",
            cells.some((cell) => marked.includes(cell)) && "blamed",
            cells.length && "link",
          ]
            .filter(Boolean)
            .join(" "),
          click: cells.length ? () => onSelect(cells[0]) : null,
        },
        html("th", { title: name }, name),
        html("td", {}, html("code", {}, amount)),
      );
    const term = ({ cells, sign }, index) =>
      line(
        nameOf(cells[0]),
        `${sign < 0 ? "− " : index ? "+ " : ""}${cells.map((cell) => cell.shown || "–").join(" ")}`,
        cells,
      );
    // In a long sum, only the terms that may be to blame are open.
    const open =
      terms.length > MOST_PARTS_OPEN
        ? terms.filter(({ cells }) => cells.some((cell) => marked.includes(cell))).slice(0, MOST_PARTS_OPEN)
        : terms;
    const where = isAcross
      ? `Across ${rowName(table, firsts[0]) || "the row"}`
      : isDown
        ? `Down ${columnName(table.columns[firsts[0].field])}`
        : "Between rows and columns";
    return html(
      "table",
      { class: "sum" },
      html("caption", {}, firsts.length ? where : "A sum"),
      html(
        "tbody",
        {},
        open.map(term),
        open.length < terms.length &&
          line(
            `${count(terms.length - open.length, open.length ? "other term" : "term")}, marked in the table`,
            "…",
          ),
      ),
      html(
        "tfoot",
        {},
        line(sum.mean ? "Mean of these" : "As added", sum.added),
        line(totals.length ? `As printed (${nameOf(totals[0])})` : "As printed", sum.printed, totals),
        line("Difference", sum.difference, [], "difference"),
      ),
    );
  }

  return { roles, show };
})();
