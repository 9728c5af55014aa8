// The words and badges that name a status, a level of trust, a row and a column.
"use strict";

comrie.labels = (() => {
  const { html } = comrie.dom;
  const { format } = comrie.notation;
  const { data } = comrie;

  function badge(name) {
    const { mark, meaning } = data.statuses[name] ?? data.levels[name];
    return html("span", { class: `status ${name}`, title: meaning }, `${mark} ${name}`.trim());
  }

  const pathOf = (column) => (column.path.length ? column.path : [column.heading]);
  const columnName = (column) => pathOf(column).join(" › ");

  function rowName(table, cell, withSection = true) {
    const { section, label } = table.rows[cell.row];
    const keys = Object.entries(table.keys)
      .filter(([name, values]) => name !== cell.field && values[cell.row] !== null)
      .map(
        ([name, values]) => `${table.columns[name].heading} ${format(values[cell.row], table.columns[name])}`,
      );
    return (
      keys.join(", ") || [withSection && section?.replaceAll(" > ", " › "), label].filter(Boolean).join(" › ")
    );
  }

  // Unit notes stand with the caption, since values are published as printed.
  const notes = ({ about }) => about.notes.map((note) => html("p", { class: "aside" }, note));

  return { badge, pathOf, columnName, rowName, notes };
})();
