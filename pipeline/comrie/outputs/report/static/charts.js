// Curves, residual maps and the plots of relations.
"use strict";

comrie.charts = (() => {
  const { html, svg, count } = comrie.dom;
  const { format, title } = comrie.notation;
  const { Plot, mark, key } = comrie.plot;
  const HEIGHT = 270;
  const LABEL_HEIGHT = 11;
  const MAP_LIMIT = 6;
  const OUTCOME_MARKS = { conflicts: "suspect", "within tolerance": "near" };

  const cellLink = (cell) => `review.html#table=${document.querySelector("main").dataset.table}&cell=${cell}`;
  const caption = (...parts) => html("figcaption", {}, parts);
  const lineColour = (index, lines) => `hsl(${215 - (75 * index) / Math.max(1, lines - 1)} 50% 46%)`;

  function labelEnds(plot, lines) {
    const taken = [];
    for (const line of lines) {
      const last = line.y.findLastIndex((y) => y !== null);
      if (last < 0) continue;
      const [x, y] = [plot.x(line.x[last]) + 5, plot.y(line.y[last]) + 3];
      if (taken.some((other) => Math.abs(other - y) < LABEL_HEIGHT)) continue;
      taken.push(y);
      plot.text(x, y, line.label.slice(0, 9), "start");
    }
  }

  function curve({ x, y, by, lines, marks, thinned }, width) {
    const all = (name) => [...lines.flatMap((line) => line[name]), ...marks[name]];
    const plot = new Plot({
      width,
      height: HEIGHT,
      right: lines.length > 1 ? 36 : 12,
      x: { values: all("x"), title: x ? title(x) : "row", column: x },
      y: { values: all("y"), title: title(y), column: y },
    });
    lines.forEach((line, index) => {
      const points = line.x.map((at, point) => [at, line.y[point]]);
      if (points.length > 1) plot.line(points, "curve", lineColour(index, lines.length));
      else points.forEach(([at, value]) => value !== null && plot.mark(at, value, "dot"));
    });
    if (lines.length > 1) labelEnds(plot, lines);
    marks.cell.forEach((cell, index) => {
      const [value, status] = [marks.y[index], marks.status[index]];
      if (value !== null)
        plot.mark(marks.x[index], value, status, {
          tip: `${status}: ${format(value, y)}`,
          href: cellLink(cell),
        });
    });
    const keys = [...new Set(marks.status)].map((status) => key(status, status));
    return [
      plot.node,
      caption(
        keys,
        lines.length > 1 && `A line for each ${by}. `,
        thinned && "Thinned for drawing; the worst marks are kept.",
      ),
    ];
  }

  function map({ field, x, y, xs, ys, tiles, thinned }, width) {
    const [left, top, tall] = [56, 38, Math.min(20, 400 / ys.length)];
    const wide = Math.min(40, (width - left - 16) / xs.length);
    const bottom = top + tall * ys.length;
    const label = (at, up, text, kind) => svg("text", { x: at, y: up, class: kind }, text);
    const every = (values, room) => [...values.entries()].filter(([index]) => index % Math.ceil(room) === 0);
    const drawn = tiles.cell.map((cell, index) => {
      const [column, row, residual] = [tiles.column[index], tiles.row[index], tiles.residual[index]];
      const tip = `${x.heading} ${format(xs[column], x)}, ${y.heading} ${format(ys[row], y)}: ${residual}`;
      const place = { x: left + column * wide, y: top + row * tall, width: wide * 0.94, height: tall * 0.94 };
      const tile = svg(
        "rect",
        {
          ...place,
          class: residual > 0 ? "above" : "below",
          opacity: 0.06 + 0.75 * Math.min(1, (residual / MAP_LIMIT) ** 2),
        },
        svg("title", {}, tip),
      );
      const flagged = ["suspect", "doubtful", "corrected"].includes(tiles.status[index]);
      return svg(
        "a",
        { href: cellLink(cell), tabindex: flagged ? 0 : -1 },
        tile,
        flagged && mark(place.x + wide / 2, place.y + tall / 2, tiles.status[index], { tip }),
      );
    });
    const node = svg(
      "svg",
      {
        class: "plot map",
        viewBox: `0 0 ${width} ${bottom + 36}`,
        role: "img",
        "aria-label": `Residuals of ${field.heading}`,
      },
      label(0, 12, title(field), "start title"),
      label(0, 30, y.heading, "start"),
      label(left + (wide * xs.length) / 2, bottom + 32, x.heading, "middle"),
      every(ys, 13 / tall).map(([row, value]) =>
        label(left - 6, top + (row + 0.5) * tall + 3, format(value, y), "end"),
      ),
      every(xs, 56 / wide).map(([column, value]) =>
        label(left + (column + 0.5) * wide, bottom + 15, format(value, x), "middle"),
      ),
      drawn,
    );
    return [
      node,
      caption(
        key("above", "above"),
        key("below", "below"),
        `Strongest at ${MAP_LIMIT} and over. `,
        thinned && "Each tile shows the worst of several cells.",
      ),
    ];
  }

  function relation({ x, xLabel, difference, outcome, label, unit, tolerance, cut }, width) {
    const limits = tolerance ? [-tolerance, tolerance] : [0];
    const plot = new Plot({
      width,
      height: HEIGHT - 40,
      x: { values: x, title: xLabel },
      y: { values: [...difference, ...limits], title: `first − second${unit ? ` (${unit})` : ""}` },
    });
    const ends = [Math.min(...x), Math.max(...x)];
    if (tolerance) plot.band(ends.map((end) => [end, ...limits]));
    plot.line(
      ends.map((end) => [end, 0]),
      "expected",
    );
    const kind = (name) => OUTCOME_MARKS[name] ?? "dot";
    x.forEach((at, index) =>
      plot.mark(at, difference[index], kind(outcome[index]), {
        tip: `${label[index]}: ${difference[index]} ${unit}`,
      }),
    );
    const keys = [...new Set(outcome)].map((name) => key(kind(name), name));
    return [
      plot.node,
      caption(
        keys,
        Boolean(tolerance) && key("band", "tolerance"),
        cut > 0 && `Cut: ${count(cut, "smaller difference")} not drawn.`,
      ),
    ];
  }

  // Each entry is a figure that is in the page, a kind of chart and its data. All are measured before any is drawn.
  function drawAll(entries) {
    const widths = entries.map(([figure]) => Math.max(300, figure.clientWidth));
    entries.forEach(([figure, kind, chart], index) =>
      figure.append(...{ curve, map, relation }[kind](chart, widths[index])),
    );
  }

  return { drawAll };
})();
