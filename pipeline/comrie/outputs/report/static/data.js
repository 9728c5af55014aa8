// The report's data: the findings at once, and each table's cells when they are first wanted.
"use strict";

comrie.data = (() => {
  const loading = new Map();
  const arrived = new Map();
  const data = { load };

  // Each data file is a script that calls this.
  comrie.receive = (payload) =>
    payload.slug ? arrived.set(payload.slug, payload) : Object.assign(data, indexed(payload));

  function indexed(payload) {
    const tableBySlug = new Map(payload.tables.map((table) => [table.slug, table]));
    return { ...payload, tableBySlug };
  }

  function asTable(payload) {
    const names = Object.keys(payload.cells);
    const cells = payload.cells.position.map((_, index) => {
      const cell = { index };
      for (const name of names) cell[name] = payload.cells[name][index];
      return cell;
    });
    const entry = data.tableBySlug.get(payload.slug);
    return { ...payload, entry, cells, cellAt: new Map(cells.map((cell) => [cell.position, cell])) };
  }

  function load(slug) {
    if (!loading.has(slug)) {
      const src = `cells-${slug}.js`;
      const script = new Promise((load, error) =>
        document.head.append(comrie.dom.html("script", { src, load, error })),
      );
      loading.set(
        slug,
        script.then(() => asTable(arrived.get(slug))),
      );
    }
    return loading.get(slug);
  }

  return data;
})();
