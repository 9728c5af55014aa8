// Plots of one cell among its neighbours: as printed, and less what the checks expect.
"use strict";

comrie.cellPlots = (() => {
  const { html } = comrie.dom;
  const { format, title } = comrie.notation;
  const { Plot, key } = comrie.plot;
  const HEIGHT = 180;
  // Neighbours on each side.
  const REACH = 5;
  const BAND_DEVIATIONS = 2;
  const MARKED = ["suspect", "doubtful", "corrected"];

  const hasExpectation = (point) => point.expected !== null && point.spread !== null;
  const readingKind = (cell) =>
    ({ suspect: "suspect", corrected: "suspect", doubtful: "doubtful" })[cell.status] ?? "reading";
  const readingOf = (cell) => (["suspect", "corrected"].includes(cell.status) ? cell.reading : cell.value);
  const proposalOf = (cell) => (cell.status === "corrected" ? cell.value : cell.proposal);
  // A sound cell also misses by its own rounding.
  const halfBand = ({ spread, cell }) =>
    BAND_DEVIATIONS * Math.hypot(spread, (cell.resolution ?? 0) / Math.sqrt(12));

  function pointsAround(table, axis, selected) {
    const at = axis.cells.indexOf(selected.index);
    const places = Array.from({ length: 2 * REACH + 1 }, (_, index) => at + index - REACH);
    return places
      .filter((place) => at >= 0 && axis.run[place] === axis.run[at])
      .map((place) => {
        const cell = table.cells[axis.cells[place]];
        return { x: axis.x[place], cell, expected: cell.expected, spread: cell.spread };
      });
  }

  // `origin` gives the value that is drawn at zero for each point.
  function draw(points, own, { width, x, y, origin }) {
    const from = (point, value) => (value === null ? null : value - origin(point));
    const [reading, proposal] = [readingOf, proposalOf].map((valueOf) => from(own, valueOf(own.cell)));
    // A withheld neighbour would flatten all else, and has a plot of its own.
    const sound = points.filter((point) => point !== own && point.cell.value !== null);
    const edges = (point) => [-1, 1].map((side) => from(point, point.expected + side * halfBand(point)));
    const heights = [
      ...sound.map((point) => from(point, point.cell.value)),
      reading,
      proposal,
      ...(hasExpectation(own) ? edges(own) : []),
    ];
    const plot = new Plot({
      width,
      height: HEIGHT,
      x: { ...x, values: points.map((point) => point.x) },
      y: { ...y, values: heights },
    });
    const expected = points.filter(hasExpectation);
    const stretches = expected.length === points.length ? [expected] : expected.map((point) => [point]);
    for (const stretch of stretches) {
      plot.band(stretch.map((point) => [point.x, ...edges(point)]));
      plot.line(
        stretch.map((point) => [point.x, from(point, point.expected)]),
        "expected",
      );
    }
    for (const point of sound) {
      const { status, value, raw } = point.cell;
      plot.mark(point.x, from(point, value), MARKED.includes(status) ? status : "dot", { tip: raw });
    }
    if (reading !== null && proposal !== null)
      plot.line(
        [
          [own.x, reading],
          [own.x, proposal],
        ],
        "leap",
      );
    if (reading === null && proposal === null) plot.upright(own.x, "leap");
    if (proposal !== null)
      plot.mark(own.x, proposal, "proposal", { tip: format(proposalOf(own.cell), y.column) });
    if (reading !== null) plot.mark(own.x, reading, readingKind(own.cell), { tip: own.cell.raw });
    return plot.node;
  }

  function along(table, axis, cell, width) {
    const points = pointsAround(table, axis, cell);
    const own = points.find((point) => point.cell === cell);
    const heights = own ? [...points.map((point) => readingOf(point.cell)), proposalOf(cell)] : [];
    if (heights.filter((height) => height !== null).length < 2) return null;
    const [column, argument] = [table.columns[cell.field], table.columns[axis.along]];
    const known = points.filter(hasExpectation);
    const paired = hasExpectation(own) && known.length > 2;
    const shared = {
      width: paired ? width / 2 - 4 : width,
      x: { title: argument ? title(argument) : "row", column: argument },
    };
    const misses = { title: `minus expected${column.unit ? ` (${column.unit})` : ""}` };
    return html(
      "div",
      { class: "plots" },
      draw(points, own, { ...shared, y: { title: title(column), column }, origin: () => 0 }),
      paired && draw(known, own, { ...shared, y: misses, origin: (point) => point.expected }),
    );
  }

  // The plots along the cell's first series with their key, and those along any others.
  function figures(table, cell, width) {
    const [first, ...others] = table.axes
      .filter((axis) => axis.field === cell.field)
      .map((axis) => along(table, axis, cell, width))
      .filter(Boolean);
    if (!first) return [];
    const keys = [
      readingOf(cell) !== null && key(readingKind(cell), "reading"),
      proposalOf(cell) !== null && key("proposal", cell.status === "corrected" ? "decided" : "proposal"),
      key("dot", "neighbours"),
      first.querySelector(".band") && key("band", `expected ± ${BAND_DEVIATIONS}σ`),
    ];
    return [html("figure", {}, first, html("figcaption", {}, keys)), others];
  }

  return { figures };
})();
