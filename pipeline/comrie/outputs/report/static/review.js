// The review page: what is selected, its address, and the keys.
// All deciding is on this one page, because some browsers give each file a storage of its own.
"use strict";

(() => {
  const { html, fill, byId, count } = comrie.dom;
  const { data, decisions, queue, grid, inspector, form } = comrie;
  let selection = null;
  let wanted = null;

  function findingOn(table, cell) {
    const own = data.findings.filter((finding) => finding.slug === table.slug);
    return (
      queue.cellsIn(table).find((entry) => entry.cell === cell.position) ??
      own.find((finding) => finding.cell === cell.position) ??
      own.find((finding) => table.findings[finding.id].cells.includes(cell.position))
    );
  }

  async function select(slug, position, given) {
    const request = (wanted = {});
    const table = await data.load(slug).catch(() => null);
    if (request !== wanted) return;
    wanted = null;
    if (!table) {
      form.say(`cells-${slug}.js is missing. Build the report again.`);
      return;
    }
    // A finding that blames no cell may still stand at one, or on a line of the table.
    const onLine = position === null && given ? table.cells.filter(({ line }) => line === given.line) : [];
    const cell =
      table.cellAt.get(position) ??
      onLine.find(({ start, raw }) => start === given.start && raw === given.raw);
    if (position !== null && !cell) form.say("That cell was cut from this report; cells.parquet has it.");
    const finding = given ?? (cell && findingOn(table, cell));
    const details = finding && table.findings[finding.id];
    const inRow = () =>
      queue
        .cellsIn(table)
        .filter((entry) => entry.print_block === cell.print_block && entry.print_row === cell.print_row);
    const positions = details?.cells ?? (finding ? inRow().map((entry) => entry.cell) : []);
    const marked = positions.map((each) => table.cellAt.get(each)).filter(Boolean);
    selection = {
      table,
      cell,
      inView: cell ?? onLine[0],
      finding,
      marked,
      details,
      sums: details?.sums ?? [],
      repairs: (cell && finding?.cell === position && details?.repairs) || [],
      isProofreading: Boolean(finding && !details),
    };
    queue.moveTo(finding);
    form.show(selection);
    draw();
    byId("details").scrollTop = 0;
    history.replaceState({ filters: queue.choices() }, "", address(selection));
  }

  function address({ table, cell, finding }) {
    if (finding && [null, cell?.position].includes(finding.cell)) return queue.addressOf(finding);
    return `#table=${table.slug}${cell ? `&cell=${cell.position}` : ""}`;
  }

  const selectFinding = (finding) => finding && select(finding.slug, finding.cell, finding);
  const selectCell = (cell) => cell && select(selection.table.slug, cell.position);
  const selectFirst = (slug) => selectFinding(queue.first()) ?? (slug && select(slug, null));

  function draw() {
    byId("show-decisions").textContent = count(decisions.all().length, "decision");
    queue.draw();
    if (!selection) return;
    grid.show(selection, selectCell);
    inspector.show(selection, form.choose, (cell) =>
      select(selection.table.slug, cell.position, selection.finding),
    );
  }

  async function followAddress() {
    const asked = new URLSearchParams(location.hash.slice(1));
    const finding = data.findings.find(({ id }) => id === asked.get("finding"));
    const slug = data.tableBySlug.get(asked.get("table"))?.slug;
    const list = asked.get("list") ?? (finding ? "" : queue.choices().list);
    if (asked.has("list")) colourByTrust(true);
    await queue.choose({ list, ...(slug && !asked.has("cell") && { slug }) });
    if (finding) return selectFinding(finding);
    if (slug && asked.has("cell")) return select(slug, Number(asked.get("cell")));
    if (!slug && location.hash && !asked.has("list"))
      form.say("What that link points to is not in this report.");
    return selectFirst(slug ?? data.tables[0]?.slug);
  }

  function advance() {
    const { table, marked, finding } = selection;
    const withheld = marked.find(
      (cell) => ["suspect", "lost"].includes(cell.status) && !decisions.pendingOn(table.entry.source, cell),
    );
    if (withheld) return select(table.slug, withheld.position, finding);
    const next = finding && queue.nextOpen();
    if (next) return selectFinding(next);
    if (finding) byId("message").append(" That was the last in this list; X exports.");
    form.show(selection);
    return draw();
  }

  function listDecisions() {
    const discard = (decision) => {
      decisions.remove(decision);
      listDecisions();
      draw();
    };
    const item = (decision) =>
      html(
        "li",
        {},
        html(
          "span",
          {},
          `${decision.source}:${decision.line} `,
          html("code", {}, decision.raw),
          ` ${inspector.outcome(decision)}`,
        ),
        html("button", { click: () => discard(decision) }, "Discard"),
      );
    fill(byId("pending"), decisions.all().map(item));
    if (!byId("decisions").open) byId("decisions").showModal();
  }

  function discardAll() {
    if (!confirm(`Discard ${count(decisions.all().length, "decision")} from this browser?`)) return;
    decisions.all().forEach(decisions.remove);
    listDecisions();
    draw();
  }

  function exportDecisions() {
    if (!decisions.all().length) return form.say("There is no new decision to export.");
    decisions.download();
    return listDecisions();
  }

  function colourByTrust(on) {
    byId("by-trust").checked = on;
    byId("print").classList.toggle("by-trust", on);
  }

  const move = (down, right) => () => selectCell(grid.neighbour(selection.cell, down, right));
  const MOVES = {
    n: () => selectFinding(queue.step(1)),
    p: () => selectFinding(queue.step(-1)),
    arrowup: move(-1, 0),
    arrowdown: move(1, 0),
    arrowleft: move(0, -1),
    arrowright: move(0, 1),
  };
  const KEYS = {
    ...MOVES,
    a: form.accept,
    k: form.keep,
    b: form.blank,
    u: form.undo,
    c: form.nextCause,
    x: exportDecisions,
    t: () => colourByTrust(!byId("by-trust").checked),
    v: () => form.fields.value.focus(),
    r: () => form.fields.reason.focus(),
    e: () => form.fields.estimate.click(),
    "?": () => byId("keys").showModal(),
  };

  function onKey(event) {
    const key = event.key?.toLowerCase();
    if (key === "escape") document.activeElement.blur();
    const typing =
      event.target.matches("input:not([type=checkbox]), select") || document.querySelector("dialog[open]");
    const act = /^[1-9]$/.test(key) ? () => form.choose(selection.repairs[key - 1]) : KEYS[key];
    if (!act || typing || !selection || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    // A held key, or one pressed while a table loads, would decide a cell that nobody has seen.
    if (key in MOVES || !(event.repeat || wanted)) act(event.shiftKey);
  }

  queue.start((finding, slug) => selectFinding(finding) ?? (slug && select(slug, null)));
  queue.choose(history.state?.filters ?? {});
  form.start({ onDecided: advance, onChanged: draw, onUndone: select });
  byId("export").addEventListener("click", exportDecisions);
  byId("show-decisions").addEventListener("click", listDecisions);
  byId("show-keys").addEventListener("click", KEYS["?"]);
  byId("discard").addEventListener("click", discardAll);
  byId("by-trust").addEventListener("change", ({ target }) => colourByTrust(target.checked));
  addEventListener("keydown", onKey);
  addEventListener("hashchange", followAddress);
  addEventListener("resize", draw);
  addEventListener("storage", () => {
    decisions.restore();
    draw();
  });
  colourByTrust(byId("by-trust").checked);
  followAddress().then(draw);
})();
