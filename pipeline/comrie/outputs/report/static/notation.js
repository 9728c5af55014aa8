// Numbers as a column prints them, for axes and for values that a reviewer types.
// `column.style` is the notation's own description, and any key may be absent:
//   radices   how many of each later part make one of the part before it
//   marks     what follows each part
//   perUnit   how many of the last part make one published unit
//   signs     letters after the number, each with the sign that it gives
//   pattern, example   for text: what may be typed, and how to ask for it
"use strict";

comrie.notation = (() => {
  const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
  const tidy = (value, figures = 12) => Number(value.toPrecision(figures));
  const radicesOf = (column) => column?.style?.radices ?? [];
  const isCompound = (column) => radicesOf(column).length > 0;
  const isClock = (column) => isCompound(column) && column.style.perUnit === 1;

  // With the column's decimals, and more where the value has them: nothing is rounded away.
  function figures(value, decimals) {
    const fixed = value.toFixed(decimals ?? 0);
    return Math.abs(fixed - value) <= 1e-9 * Math.abs(value) ? fixed : String(tidy(value, 10));
  }

  function compound(value, column) {
    const { radices, marks, perUnit } = column.style;
    const last = Number((Math.abs(value) * perUnit).toFixed(6));
    const [whole, fraction] = figures(last, column.decimals).split(".");
    const parts = [Number(whole)];
    for (const radix of [...radices].reverse()) parts.splice(0, 1, Math.floor(parts[0] / radix), parts[0] % radix);
    const texts = parts.map((part, index) => String(part).padStart(index ? 2 : 1, "0"));
    if (fraction) texts[texts.length - 1] += `.${fraction}`;
    return (value < 0 ? "-" : "") + texts.map((text, index) => text + (marks[index] ?? "")).join("");
  }

  function format(value, column) {
    if (typeof value !== "number") return value ?? "";
    return isCompound(column) ? compound(value, column) : figures(value, column?.decimals);
  }

  // In the published unit too, where that is not what the print shows.
  function describe(value, column) {
    if (typeof value !== "number") return format(value);
    const unit = column.unit ? ` ${column.unit}` : "";
    return isCompound(column)
      ? `${format(value, column)} (${tidy(value, 9)}${unit})`
      : format(value, column) + unit;
  }

  const title = (column) =>
    column.heading +
    (column.unit && column.heading !== column.name && !isCompound(column) ? ` (${column.unit})` : "");

  function parseCompound(text, column) {
    const { radices, perUnit } = column.style;
    if (!/^[-+]?[^\d.-]?\d+([^\d-]+\d+)*[^\d-]*$/.test(text)) return null;
    const parts = text.match(/\d+(\.\d+)?/g).map(Number);
    // The parts that are left out are those furthest from the published unit.
    while (parts.length <= radices.length) parts[perUnit > 1 ? "push" : "unshift"](0);
    const first = parts.findIndex(Boolean);
    if (parts.length > radices.length + 1 || parts.some((part, at) => at > first && part >= radices[at - 1]))
      return null;
    const count = parts.reduce((sum, part, at) => sum * radices[at - 1] + part);
    return (count / perUnit) * (text.startsWith("-") ? -1 : 1);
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
      .replace(isCompound(column) ? "." : column.point, ".");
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
    const [, bare, letter] = /^([\d.]+)\s*°?\s*([A-Z])$/.exec(text.toUpperCase()) ?? [];
    const sign = column.style?.signs?.[letter];
    let value = null;
    if (PLAIN.test(text)) value = restoreLeading(Number(text), text, column, near);
    else if (sign) value = bare * sign;
    else if (isCompound(column)) value = parseCompound(text, column);
    return Number.isFinite(value) ? tidy(value, 15) : null;
  }

  return { format, describe, title, parse, tidy, isClock };
})();
