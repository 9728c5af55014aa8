// All that is known of the selected cell and its finding.
"use strict";

comrie.inspector = (() => {
  const { html, fill, byId, count } = comrie.dom;
  const { format, describe, tidy } = comrie.notation;
  const { badge, columnName, rowName } = comrie.labels;
  const { data, decisions } = comrie;
  const CONTEXT = 120;
  const pane = byId("details");

  const section = (heading, ...content) => html("section", {}, html("h3", {}, heading), content);
  // Never rounded up to a certainty.
  const percent = (chance) =>
    chance > 0.999 ? ">99.9%" : chance < 0.001 ? "<0.1%" : `${(Math.floor(chance * 1000) / 10).toFixed(1)}%`;

  function outcome({ action, value, estimate }, column) {
    const number = column && !column.isText ? describe(Number(value), column) : value;
    return (
      { correct: `set to ${number}`, confirm: "reading kept", blank: "marked blank" }[action] +
      (estimate ? ", as an estimate" : "")
    );
  }

  function headline({ table, cell, finding }) {
    const link =
      finding?.id &&
      html(
        "a",
        { class: "tag", href: `#finding=${finding.id}`, title: "A link to this finding" },
        `${finding.severity} · ${finding.code} · ${finding.id}`,
      );
    if (!cell) return html("header", {}, html("h2", {}, "About the table"), html("p", {}, link));
    const column = table.columns[cell.field];
    const isOpen = !decisions.appliedTo(table.entry.source, cell);
    const proposal =
      isOpen && ((finding?.cell === cell.position && finding.proposal) || format(cell.proposal, column));
    const repaired = ["normalized", "corrected"].includes(cell.status)
      ? format(cell.text ?? cell.value, column)
      : proposal;
    const [row, { role }] = [rowName(table, cell), table.rows[cell.row]];
    return html(
      "header",
      {},
      html(
        "h2",
        {},
        html("code", { class: cell.status }, cell.shown || cell.raw || "empty"),
        repaired && [" → ", html("code", { class: "proposed" }, repaired)],
        badge(cell.status),
      ),
      html(
        "p",
        {},
        html("b", {}, columnName(column)),
        row && ` at ${row}`,
        role !== "data" && ` (${role})`,
        " ",
        link,
      ),
    );
  }

  function decided({ table, cell }) {
    const [mine, earlier] = [decisions.pendingOn, decisions.appliedTo].map((find) =>
      find(table.entry.source, cell),
    );
    const said = (decision) =>
      [
        outcome(decision, table.columns[cell.field]),
        `cause ${decision.cause}`,
        decision.reason,
        decision.by && `by ${decision.by}`,
      ]
        .filter(Boolean)
        .join("; ");
    return [
      earlier && html("p", { class: "decision" }, html("b", {}, "Decided earlier: "), said(earlier)),
      mine &&
        html(
          "p",
          { class: "decision mine" },
          html("b", {}, "Your decision: "),
          said(mine),
          earlier && data.inWorkspace && ". Merging it will need --replace.",
        ),
    ];
  }

  function ocrLine(table, { line, start, raw }) {
    if (!(line in table.lines)) return null;
    // Offsets count characters, where a JavaScript string counts UTF-16 units.
    const [offset, quoted] = table.lines[line];
    const characters = Array.from(quoted);
    const from = (start ?? 0) - offset;
    const to = from + Array.from(raw).length;
    const piece = (a, b) => characters.slice(Math.max(0, a), b).join("").replaceAll("\t", "  ");
    const text = [
      from > CONTEXT && "…",
      piece(from - CONTEXT, from),
      start !== null && html("mark", {}, piece(from, to) || " "),
      piece(to, to + CONTEXT),
      to + CONTEXT < characters.length && "…",
    ];
    return section(`${table.entry.source}:${line}`, html("pre", {}, text));
  }

  function repairs(list, onChoose) {
    const row = (repair, index) =>
      html(
        "tr",
        {},
        html(
          "td",
          {},
          html(
            "button",
            { click: () => onChoose(repair), title: "Accept this repair" },
            html("kbd", {}, String(index + 1)),
            " ",
            html("code", {}, repair.printed),
          ),
        ),
        html("td", {}, html("meter", { value: repair.probability }), " ", percent(repair.probability)),
        html("td", {}, repair.slip),
      );
    return (
      list.length > 0 &&
      section("Repairs, likeliest first", html("table", { class: "repairs" }, list.map(row)))
    );
  }

  function margin(cell, column) {
    if (cell.margin === null) return "nothing vouches for it";
    const error = cell.margin
      ? `an error of more than ${tidy(cell.margin, 3)}${column.unit ? ` ${column.unit}` : ""}`
      : "any error";
    return `${error} in this cell alone would be found (${cell.checked_by.replaceAll(",", ", ")})`;
  }

  function footnotes({ about }, { mark }) {
    const notes = about.noteKeys[mark]?.map((key) => about.footnotes[key]).filter(Boolean);
    return mark && [mark, notes.join(" ")].filter(Boolean).join(": ");
  }

  function facts({ table, cell }) {
    const column = table.columns[cell.field];
    const decimals = Math.min(15, 1 + Math.max(0, Math.ceil(-Math.log10(cell.resolution || 1))));
    const entries = {
      Reading: !column.isText && (cell.reading === null ? "none" : describe(cell.reading, column)),
      Expected:
        cell.expected !== null &&
        describe(Number(cell.expected.toFixed(decimals)), column) +
          (cell.spread ? `, give or take ${tidy(cell.spread, 1)}` : ""),
      Published:
        (describe(cell.text ?? cell.value, column) || "null") +
        (cell.uncertainty ? ` ± ${tidy(cell.uncertainty, 3)}` : "") +
        (cell.estimate ? ", an estimate" : ""),
      Mark: footnotes(table, cell),
      Trust: cell.trust && [badge(cell.trust), " ", margin(cell, column)],
      Checks: column.checks,
    };
    return html(
      "dl",
      { class: "facts" },
      Object.entries(entries)
        .filter(([, text]) => text)
        .map(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]),
    );
  }

  function show(selection, onRepair, onSelect) {
    const { table, cell, finding, details, marked, sums, isProofreading } = selection;
    if (!cell && !finding)
      return fill(
        pane,
        html("p", { class: "aside" }, "Select a cell to see its OCR line, its reading and the evidence."),
      );
    const [plots, otherPlots] =
      cell && !sums.length ? comrie.cellPlots.figures(table, cell, pane.clientWidth - 32) : [];
    return fill(
      pane,
      headline(selection),
      cell && decided(selection),
      cell && comrie.crops.amongNeighbours(table, cell),
      sums.map((sum) => comrie.sums.show(selection, sum, onSelect)),
      html(
        "p",
        { class: "evidence" },
        details?.evidence ??
          (isProofreading
            ? "Compare it with the print. K confirms it, and V corrects it."
            : `This cell is ${cell.status}: ${data.statuses[cell.status].meaning}.`),
      ),
      marked.length > 1 &&
        html(
          "p",
          { class: "aside" },
          `${isProofreading ? "This row lists" : "The finding marks"} ${count(marked.length, "cell")}. With Shift, A, K and B decide them all.`,
        ),
      plots,
      ocrLine(table, cell ?? finding),
      repairs(selection.repairs, onRepair),
      cell && facts(selection),
      otherPlots,
    );
  }

  return { show, outcome };
})();
