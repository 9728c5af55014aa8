// Plots of one cell among its neighbours: as printed, and less what the checks expect.
"use strict";

comrie.cellPlots = (() => {
  const { html } = comrie.dom;
  const { format, title } = comrie.notation;
  const { Plot, key } = comrie.plot;
  const REACH = 5;
  const HEIGHT = 180;
  const BAND_DEVIATIONS = 2;
  const MARKED = ["suspect", "doubtful", "corrected"];

  const shownValue = (cell) => cell.value ?? (cell.status === "suspect" ? cell.read : null);
  const hasExpectation = (cell) => cell.expected !== null && cell.spread !== null;
  // A sound cell also misses by its own rounding.
  const halfBand = (cell) => BAND_DEVIATIONS * Math.hypot(cell.spread, (cell.resolution ?? 0) / Math.sqrt(12));

  function neighbours(table, axis, cell) {
    const at = axis.cells.indexOf(cell.index);
    const offsets = Array.from({ length: 2 * REACH + 1 }, (_, index) => at + index - REACH);
    const inRun = offsets.filter((index) => at >= 0 && axis.run[index] === axis.run[at]);
    return inRun.map((index) => ({ x: axis.x[index], cell: table.cells[axis.cells[index]] }));
  }

  // `origin` gives the value that is drawn at zero for each cell.
  function draw(points, selected, { width, x, y, origin, joined }) {
    const from = (cell, value) => (value === null ? null : value - origin(cell));
    const own = points.find((point) => point.cell === selected).x;
    const decided = selected.status === "corrected";
    const reading = from(selected, decided ? selected.read : shownValue(selected));
    const proposal = from(selected, decided ? selected.value : selected.proposal);
    const expected = points.filter(({ cell }) => hasExpectation(cell));
    const band = expected.map(({ x: at, cell }) => [at, ...[-1, 1].map((side) => from(cell, cell.expected + side * halfBand(cell)))]);
    const others = points.filter(({ cell }) => cell !== selected && shownValue(cell) !== null);
    // A neighbour that is far out would flatten all else, and has a plot of its own.
    const sound = others.filter(({ cell }) => cell.status !== "suspect").map(({ x: at, cell }) => [at, from(cell, cell.value), cell]);
    const plot = new Plot({
      width, height: HEIGHT,
      x: { ...x, values: points.map((point) => point.x) },
      y: { ...y, values: [...sound.map((point) => point[1]), ...band.flatMap((point) => point.slice(1)), reading, proposal] },
    });
    if (joined && band.length) plot.band(band);
    else band.forEach((point) => plot.band([point]));
    if (joined) plot.line(expected.map(({ x: at, cell }) => [at, from(cell, cell.expected)]), "expected");
    for (const [at, value, cell] of sound) plot.mark(at, value, MARKED.includes(cell.status) ? cell.status : "dot", { tip: cell.raw });
    if (reading !== null && proposal !== null) plot.line([[own, reading], [own, proposal]], "leap");
    if (proposal !== null) plot.mark(own, proposal, "proposal", { tip: format(selected.proposal, y.column) });
    if (reading !== null) plot.mark(own, reading, readingKind(selected), { tip: selected.raw });
    return plot.node;
  }

  const readingKind = (cell) => ({ suspect: "suspect", corrected: "suspect", doubtful: "doubtful" })[cell.status] ?? "reading";

  function along(table, axis, cell, width) {
    const points = neighbours(table, axis, cell);
    if (points.length < 2 && !(points.length && hasExpectation(cell))) return null;
    const [column, key] = [table.columns[cell.field], table.columns[axis.along]];
    const shared = { width, x: { title: key ? title(key) : "row", column: key }, joined: axis.joined };
    const values = draw(points, cell, { ...shared, y: { title: title(column), column }, origin: () => 0 });
    const known = points.filter((point) => hasExpectation(point.cell));
    const y = { title: `less the expected${column.unit ? ` (${column.unit})` : ""}` };
    return [values, hasExpectation(cell) && draw(known, cell, { ...shared, y, origin: (each) => each.expected })];
  }

  function figure(table, cell, width) {
    const axes = table.axes.filter((axis) => axis.field === cell.field);
    const paired = hasExpectation(cell);
    const plots = axes.map((axis) => along(table, axis, cell, paired ? width / 2 - 4 : width)).filter(Boolean);
    if (!plots.length) return null;
    const decided = cell.status === "corrected";
    const keys = [
      (cell.read ?? cell.value) !== null && key(readingKind(cell), "reading"),
      (decided || cell.proposal !== null) && key("proposal", decided ? "decided" : "proposal"),
      key("dot", "neighbours"),
      paired && key("band", `expected ± ${BAND_DEVIATIONS}σ`),
    ];
    const rows = plots.map((row) => html("div", { class: "plots" }, row));
    return html("figure", {}, rows[0], html("figcaption", {}, keys), rows.slice(1));
  }

  return { figure };
})();
