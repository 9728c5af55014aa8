// The report's data: the findings at once, and each table's cells when they are first wanted.
"use strict";

comrie.data = (() => {
  const loading = new Map();
  const data = { load };

  // Each data file is a script that calls one of these.
  comrie.receive = (payload) =>
    Object.assign(data, payload, {
      tableBySlug: new Map(payload.tables.map((table) => [table.slug, table])),
    });
  comrie.receivePacked = (text) => (document.currentScript.packed = text);

  function unpack(text) {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  }

  // From an array for each name to an object for each entry.
  const records = (arrays) =>
    Object.values(arrays)[0].map((_, index) => {
      const record = { index };
      for (const name in arrays) record[name] = arrays[name][index];
      return record;
    });

  function asTable(payload) {
    const [cells, rows] = [records(payload.cells), records(payload.rows)];
    for (const cell of cells) cell.position = payload.positions?.[cell.index] ?? cell.index;
    for (const { name, other, at, values } of payload.sameAs) {
      for (const cell of cells) cell[name] = cell[other];
      at.forEach((index, place) => (cells[index][name] = values[place]));
    }
    const entry = data.tableBySlug.get(payload.slug);
    return { ...payload, entry, cells, rows, cellAt: new Map(cells.map((cell) => [cell.position, cell])) };
  }

  function load(slug) {
    if (!loading.has(slug)) {
      const src = `cells-${slug}.js`;
      const script = new Promise((load, error) =>
        document.head.append(comrie.dom.html("script", { src, load, error })),
      );
      loading.set(slug, script.then(({ target }) => unpack(target.packed)).then(asTable));
    }
    return loading.get(slug);
  }

  return data;
})();
