// The form that decides the selected cell.
"use strict";

comrie.form = (() => {
  const { byId, count } = comrie.dom;
  const { describe, format, parse } = comrie.notation;
  const { data, decisions } = comrie;
  const form = byId("decide");
  const fields = form.elements;
  const history = [];
  let selection, hooks;

  const say = (text) => (byId("message").textContent = text);
  const columnOf = (cell) => selection.table.columns[cell.field];
  const pendingOn = (cell) => cell && decisions.pendingOn(selection.table.entry.source, cell);
  const notes = () => ({
    cause: fields.cause.value,
    reason: fields.reason.value.trim(),
    by: fields.by.value.trim(),
  });
  // A proofreader confirms what is published, which for a damaged text need not be its reading.
  const isRepaired = (cell) => selection.isProofreading && cell.value !== cell.reading;
  const kept = (cell) =>
    isRepaired(cell) ? { action: "correct", value: String(cell.value) } : { action: "confirm" };
  const canKeep = (cell) =>
    columnOf(cell).isText
      ? cell.text !== null || (!columnOf(cell).style.pattern && cell.raw !== "")
      : cell.reading !== null || isRepaired(cell);

  function proposalOf(cell) {
    const best = cell === selection.cell && selection.repairs[0];
    if (columnOf(cell).isText) return best || null;
    return cell.proposal === null
      ? null
      : { value: cell.proposal, probability: cell.confidence ?? best?.probability };
  }

  function correction(cell, repair) {
    const estimate = cell.read === null || !(repair.probability >= data.estimateBelow);
    return {
      action: "correct",
      value: String(repair.value ?? repair.printed),
      estimate: estimate || fields.estimate.checked,
    };
  }

  // `choiceFor` gives a cell's action, value and estimate, or nothing if it cannot be so decided.
  function decide(choiceFor, everyMarked, refusal) {
    const { table, cell, marked } = selection;
    if (!cell) return say("Select a cell to decide.");
    const { source, shortName, slug } = table.entry;
    const made = (everyMarked && marked.length ? marked : [cell]).flatMap((each) => {
      const [choice, { field, line, start, raw }] = [choiceFor(each), each];
      return choice
        ? [
            {
              source,
              table: shortName,
              finding:
                selection.marked.includes(each) || selection.finding?.cell === null
                  ? selection.finding.id
                  : undefined,
              field,
              line,
              start,
              raw,
              value: "",
              estimate: false,
              ...choice,
              ...notes(),
            },
          ]
        : [];
    });
    if (!made.length) return say(refusal);
    history.push({
      made,
      replaced: made.map((decision) => decisions.pendingOn(source, decision)),
      slug,
      position: cell.position,
    });
    made.forEach(decisions.record);
    document.activeElement.blur();
    const what =
      made.length > 1
        ? `${count(made.length, "cell")} decided`
        : `${cell.raw || "Empty cell"}: ${comrie.inspector.outcome(made[0], columnOf(cell))}`;
    say(
      decisions.isDurable() ? `${what}.` : `${what}. This browser cannot store it: export before you leave.`,
    );
    return hooks.onDecided();
  }

  const accept = (all) =>
    decide(
      (cell) => proposalOf(cell) && correction(cell, proposalOf(cell)),
      all,
      "There is no proposal to accept.",
    );
  const keep = (all) => decide((cell) => canKeep(cell) && kept(cell), all, "There is no reading to keep.");
  const blank = (all) => decide(() => ({ action: "blank" }), all);
  const choose = (repair) =>
    decide((cell) => repair && correction(cell, repair), false, "There is no such repair.");

  function typedValue() {
    const { cell } = selection;
    const [column, text] = [columnOf(cell), fields.value.value.trim()];
    if (column.style.pattern) return new RegExp(column.style.pattern).test(text) ? text : null;
    if (column.isText) return text || null;
    const value = parse(text, column, cell.proposal ?? cell.expected ?? cell.value ?? cell.reading);
    return column.range && (value < column.range[0] || value > column.range[1]) ? null : value;
  }

  function preview() {
    const [value, column] = [typedValue(), columnOf(selection.cell)];
    const limits = column.range
      ? ` from ${column.range.map((limit) => format(limit, column)).join(" to ")}`
      : "";
    const wanted = column.style.example ?? `a value for ${column.heading}${limits}`;
    say(value === null ? `Type ${wanted}.` : `Enter records ${describe(value, column)}.`);
  }

  function submit(event) {
    event.preventDefault();
    if (document.activeElement !== fields.value && !fields.value.value) return document.activeElement.blur();
    const value = typedValue();
    return value === null
      ? preview()
      : decide(() => ({ action: "correct", value: String(value), estimate: fields.estimate.checked }));
  }

  // The cause, reason and estimate may be given before deciding, or afterwards.
  function amend() {
    decisions.setReviewer(fields.by.value.trim());
    const decision = pendingOn(selection.cell);
    if (!decision) return;
    decisions.record({
      ...decision,
      ...notes(),
      estimate: decision.action === "correct" && fields.estimate.checked,
    });
    hooks.onChanged();
  }

  function undo() {
    const own = pendingOn(selection?.cell);
    const isLatest =
      own &&
      history.at(-1)?.position === selection.cell.position &&
      history.at(-1).slug === selection.table.slug;
    const step =
      own && !isLatest
        ? { made: [own], replaced: [], slug: selection.table.slug, position: selection.cell.position }
        : history.pop();
    if (!step) return say("There is nothing to undo.");
    step.made.forEach(decisions.remove);
    step.replaced.filter(Boolean).forEach(decisions.record);
    say(`Undone: ${count(step.made.length, "decision")}.`);
    return hooks.onUndone(step.slug, step.position);
  }

  function show(selected) {
    selection = selected;
    const { cell } = selection;
    const own = pendingOn(cell);
    form.firstElementChild.disabled = !cell;
    byId("accept").disabled = !cell || !proposalOf(cell);
    byId("keep").disabled = !cell || !canKeep(cell);
    fields.value.value = "";
    fields.cause.value = own?.cause ?? "unknown";
    fields.reason.value = own?.reason ?? "";
    fields.estimate.checked = own?.estimate ?? false;
  }

  function nextCause() {
    fields.cause.selectedIndex = (fields.cause.selectedIndex + 1) % fields.cause.length;
    amend();
  }

  function start(given) {
    hooks = given;
    fields.by.value = decisions.reviewer();
    for (const [id, act] of Object.entries({ accept, keep, blank, undo }))
      byId(id).addEventListener("click", (event) => act(event.shiftKey));
    for (const name of ["cause", "reason", "estimate", "by"]) fields[name].addEventListener("input", amend);
    fields.cause.addEventListener("change", () => fields.cause.blur());
    fields.value.addEventListener("input", preview);
    form.addEventListener("submit", submit);
  }

  return { start, show, say, accept, keep, blank, choose, undo, nextCause, fields };
})();
