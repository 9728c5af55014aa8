// Numbers as a column prints them, for axes and for values that a reviewer types.
"use strict";

comrie.notation = (() => {
  const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
  const tidy = (value, figures = 12) => Number(value.toPrecision(figures));
  const partsOf = (column) => ({ minutes: 2, hours: 3, degrees: column.parts })[column.notation];
  const perUnit = (column) => (column.notation === "degrees" ? 60 ** (column.parts - 1) : 1);

  // With the column's decimals, and more where the value has them: nothing is rounded away.
  function figures(value, decimals) {
    const fixed = value.toFixed(decimals ?? 0);
    return Math.abs(fixed - value) <= 1e-9 * Math.abs(value) ? fixed : String(tidy(value, 10));
  }

  function sexagesimal(value, column) {
    const last = Number((Math.abs(value) * perUnit(column)).toFixed(6));
    const [whole, fraction] = figures(last, column.decimals).split(".");
    const parts = [Number(whole)];
    while (parts.length < partsOf(column)) parts.splice(0, 1, Math.floor(parts[0] / 60), parts[0] % 60);
    const texts = parts.map((part, index) => String(part).padStart(index ? 2 : 1, "0"));
    if (fraction) texts[texts.length - 1] += `.${fraction}`;
    const marked =
      column.notation === "degrees"
        ? texts.map((text, index) => text + "°′″"[index]).join("")
        : texts.join(":");
    return (value < 0 ? "-" : "") + marked;
  }

  function format(value, column) {
    if (typeof value !== "number") return value ?? "";
    return column && partsOf(column) ? sexagesimal(value, column) : figures(value, column?.decimals);
  }

  // In the published unit too, where that is not what the print shows.
  function describe(value, column) {
    if (typeof value !== "number") return format(value);
    const unit = column.unit ? ` ${column.unit}` : "";
    return partsOf(column)
      ? `${format(value, column)} (${tidy(value, 9)}${unit})`
      : format(value, column) + unit;
  }

  const title = (column) =>
    column.heading +
    (column.unit && column.heading !== column.name && !partsOf(column) ? ` (${column.unit})` : "");

  function parseSexagesimal(text, column) {
    const parts = text
      .replace(/^[-+]/, "")
      .split(/[\s:°′″'"hms]+/)
      .filter(Boolean);
    const angle = column.notation === "degrees";
    if (!parts.length || parts.length > partsOf(column) || !parts.every((part) => /^\d+(\.\d+)?$/.test(part)))
      return null;
    while (angle && parts.length < partsOf(column)) parts.push(0);
    if (parts.slice(1).some((part) => part >= 60)) return null;
    return (
      (parts.reduce((sum, part) => sum * 60 + Number(part), 0) / perUnit(column)) *
      (text.startsWith("-") ? -1 : 1)
    );
  }

  function withPlainPoint(text, column) {
    // A reviewer may type 1.234 either way where the point also marks thousands, so it counts as a point if alone.
    const grouped =
      column.thousands === "."
        ? text.includes(",")
        : column.thousands && /^[-+]?\d{1,3}(\D\d{3})+(\D\d+)?$/.test(text);
    const bare = grouped ? text.replaceAll(column.thousands, "") : text;
    return bare
      .replace("−", "-")
      .replace(/[,·]/, ".")
      .replace(partsOf(column) ? "." : column.point, ".");
  }

  // A column that carries or drops its leading figures takes them from what is expected, `near`.
  function restoreLeading(value, text, column, near) {
    const period = column.wraps ?? column.carry;
    if (!period || near === null || value < 0) return value;
    const digitsOnly = period < 1 && /^\d+$/.test(text);
    const short = digitsOnly ? value * 10 ** -column.decimals : value;
    return short < period ? short + period * Math.round((near - short) / period) : value;
  }

  // The number that a typed text stands for, or null.
  function parse(typed, column, near) {
    const text = withPlainPoint(typed.trim(), column);
    const hemisphere =
      /^(latitude|longitude)$/.test(column.notation) && /^([\d.]+)\s*°?\s*([NSEW])$/i.exec(text);
    let value = null;
    if (PLAIN.test(text)) value = restoreLeading(Number(text), text, column, near);
    else if (hemisphere) value = hemisphere[1] * (/[SW]/i.test(hemisphere[2]) ? -1 : 1);
    else if (partsOf(column)) value = parseSexagesimal(text, column);
    return Number.isFinite(value) ? tidy(value, 15) : null;
  }

  return { format, describe, title, parse, tidy, partsOf };
})();
