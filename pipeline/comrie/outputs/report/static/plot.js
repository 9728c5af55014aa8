// A small SVG plot: axes, lines, bands and marks. Shapes differ by status, as colours do.
"use strict";

comrie.plot = (() => {
  const { svg } = comrie.dom;
  const { format, tidy, isClock } = comrie.notation;
  const CHARACTER_WIDTH = 6.4;
  const TOP = 22;
  const CLOCK_STEPS = [5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 21600];
  const SHAPES = {
    suspect: "M-4.5-4.5 4.5 4.5M-4.5 4.5 4.5-4.5",
    doubtful: "M0-5.5 5 4H-5Z",
    lost: "M-4-4H4V4H-4Z",
    corrected: "M0-5.5 5.5 0 0 5.5-5.5 0Z",
    proposal: "M-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0",
    dot: "M-2.3 0a2.3 2.3 0 1 0 4.6 0a2.3 2.3 0 1 0-4.6 0",
  };

  function extent(values) {
    const known = values.filter(Number.isFinite);
    const low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
    const high = known.reduce((a, b) => Math.max(a, b), known[0] ?? 0);
    const margin = (high - low) * 0.06 || Math.abs(high) * 0.01 || 1;
    return [low - margin, high + margin];
  }

  function ticks([low, high], most, column) {
    const rough = (high - low) / Math.max(most, 2);
    const power = 10 ** Math.floor(Math.log10(rough));
    const isTime = isClock(column) && rough > 2;
    const steps = [...(isTime ? CLOCK_STEPS : []), ...[1, 2, 5, 10].map((multiple) => multiple * power)];
    const step = steps.find((candidate) => candidate >= 0.8 * rough);
    const first = Math.ceil(low / step);
    const decimals = Math.min(15, Math.max(0, -Math.floor(Math.log10(step))));
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => {
      const value = tidy((first + index) * step);
      return { value, text: format(value, { ...column, decimals }) };
    });
  }

  const scale =
    ([low, high], from, to) =>
    (value) =>
      from + ((value - low) / (high - low)) * (to - from);
  const pair = (x, y) => `${x.toFixed(1)},${y.toFixed(1)}`;

  class Plot {
    // `x` and `y` each give { values, title, column }: what must fit, and how to name and print it.
    constructor({ width, height, x, y, right = 12 }) {
      const [across, up] = [extent(x.values), extent(y.values)];
      const yTicks = ticks(up, height / 42, y.column);
      this.left = 14 + CHARACTER_WIDTH * Math.max(3, ...yTicks.map((tick) => tick.text.length));
      this.right = width - right;
      this.x = scale(across, this.left, this.right);
      this.bottom = height - 34;
      this.y = scale(up, this.bottom, TOP);
      this.node = svg("svg", {
        class: "plot",
        viewBox: `0 0 ${width} ${height}`,
        role: "img",
        "aria-label": `${y.title} against ${x.title}`,
      });
      for (const { value, text } of yTicks) {
        this.line(
          [
            [across[0], value],
            [across[1], value],
          ],
          "rule",
        );
        this.text(this.left - 6, this.y(value) + 4, text, "end");
      }
      for (const { value, text } of ticks(across, (this.right - this.left) / 56, x.column)) {
        this.text(this.x(value), height - 20, text, "middle");
      }
      this.text(0, 12, y.title, "start title");
      this.text((this.left + this.right) / 2, height - 4, x.title, "middle");
    }

    text(x, y, text, kind) {
      this.node.append(svg("text", { x, y, class: kind }, text));
    }

    // A point with no y leaves a gap.
    line(points, kind, stroke) {
      const steps = points.map(([x, y], index) => {
        if (y === null) return "";
        return (index && points[index - 1][1] !== null ? "L" : "M") + pair(this.x(x), this.y(y));
      });
      this.node.append(svg("path", { d: steps.join(""), class: kind, stroke }));
    }

    upright(x, kind) {
      this.node.append(svg("path", { d: `M${pair(this.x(x), TOP)}V${this.bottom}`, class: kind }));
    }

    // Points are [x, low, high]. A lone one is drawn as a short bar.
    band(points) {
      const widen = (index) => (index === 0 ? [-6, 0] : [0]).concat(index === points.length - 1 ? [6] : []);
      const within = (y) => Math.min(Math.max(y, TOP), this.bottom);
      const edge = (side) =>
        points.flatMap((point, index) =>
          widen(index).map((by) => pair(this.x(point[0]) + by, within(this.y(point[side])))),
        );
      this.node.append(
        svg("polygon", { points: [...edge(1), ...edge(2).reverse()].join(" "), class: "band" }),
      );
    }

    mark(x, y, kind, options) {
      this.node.append(mark(this.x(x), this.y(y), kind, options));
    }
  }

  function mark(x, y, kind, { tip, href } = {}) {
    const shape = svg(
      "path",
      { d: SHAPES[kind] ?? SHAPES.dot, class: `mark ${kind}`, transform: `translate(${pair(x, y)})` },
      tip && svg("title", {}, tip),
    );
    return href ? svg("a", { href }, shape) : shape;
  }

  // Draws a mark beside its meaning, for a caption.
  const key = (kind, meaning) =>
    comrie.dom.html(
      "span",
      { class: "key" },
      svg(
        "svg",
        { viewBox: "-7 -7 14 14" },
        kind === "band" ? svg("path", { d: "M-7-4H7V4H-7Z", class: "band" }) : mark(0, 0, kind),
      ),
      meaning,
    );

  return { Plot, mark, key };
})();
