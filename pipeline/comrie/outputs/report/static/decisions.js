// The reviewer's decisions: kept in the browser, and exported in the format of decisions.csv.
"use strict";

comrie.decisions = (() => {
  const { data } = comrie;
  // Pages opened from files share one storage, so each report keeps to its own keys.
  const PREFIX = `comrie/${data.decisionsFile.format}/${location.pathname}/`;
  const FILE_NAME = "comrie-decisions.csv";
  const SAFE_NUMBER = /^-?(?=.{1,11}$)(0|[1-9]\d*)(\.\d+)?$/;
  const pending = new Map();
  const applied = new Map();
  let durable = true;

  const keyOf = (source, { field, line, start, raw }) => JSON.stringify([source, field, line, start, raw]);
  const sameValue = (a, b) => a === b || (a !== "" && b !== "" && Number(a) === Number(b));

  // `comrie decide` may have filled in a cause or reason that the reviewer left out.
  function isPublished(mine, theirs) {
    if (!theirs || mine.action !== theirs.action || mine.estimate !== theirs.estimate) return false;
    return (
      sameValue(mine.value, theirs.value) &&
      [theirs.cause, "unknown"].includes(mine.cause) &&
      [theirs.reason, ""].includes(mine.reason)
    );
  }

  function store(act) {
    try {
      return act(localStorage);
    } catch {
      durable = false;
      return null;
    }
  }

  function restore() {
    pending.clear();
    for (const [name, text] of store(Object.entries) ?? []) {
      if (!name.startsWith(`${PREFIX}[`)) continue;
      const [key, decision] = [name.slice(PREFIX.length), JSON.parse(text)];
      if (!isPublished(decision, applied.get(key))) pending.set(key, decision);
      // Once decisions.csv has it, a copy here could only contradict a later change there.
      else if (data.inWorkspace) store((storage) => storage.removeItem(name));
    }
  }

  // An item for each decision, so that two tabs cannot overwrite each other's work.
  function record(decision) {
    const key = keyOf(decision.source, decision);
    pending.set(key, decision);
    store((storage) => storage.setItem(PREFIX + key, JSON.stringify(decision)));
  }

  function remove(decision) {
    const key = keyOf(decision.source, decision);
    pending.delete(key);
    store((storage) => storage.removeItem(PREFIX + key));
  }

  // Text goes behind an apostrophe wherever a spreadsheet could run it or convert it.
  function csvCell(name, value) {
    if (typeof value === "boolean") return value ? "yes" : "no";
    if (typeof value === "number" || value === "" || (name === "value" && SAFE_NUMBER.test(value)))
      return value;
    const text = name === "raw" || name === "value" || !/^\p{L}/u.test(value) ? `'${value}` : value;
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  function download() {
    // With no workspace there is no decisions.csv, so the export must include the earlier decisions too.
    const every = new Map([...(data.inWorkspace ? [] : applied), ...pending]);
    const { columns, format } = data.decisionsFile;
    const rows = [...every.values()]
      .sort((a, b) => a.source.localeCompare(b.source) || a.line - b.line || a.start - b.start)
      .map((decision) => columns.map((name) => csvCell(name, name === "format" ? format : decision[name])));
    const file = new Blob(
      [columns, ...rows].map((row) => `${row.join(",")}\n`),
      { type: "text/csv" },
    );
    comrie.dom.html("a", { href: URL.createObjectURL(file), download: FILE_NAME }).click();
  }

  for (const { source, decisions } of data.tables) {
    for (const decision of decisions) applied.set(keyOf(source, decision), { ...decision, source });
  }
  restore();

  return {
    record,
    remove,
    restore,
    download,
    all: () => [...pending.values()],
    // `place` is a cell or a finding.
    pendingOn: (source, place) => pending.get(keyOf(source, place)),
    // Where several cells could be to blame, deciding any of them answers the finding.
    answers: (id) => Boolean(id) && [...pending.values()].some(({ finding }) => finding === id),
    appliedTo: (source, place) => applied.get(keyOf(source, place)),
    isDurable: () => durable,
    reviewer: () => store((storage) => storage.getItem("comrie/by")) ?? "",
    setReviewer: (name) => store((storage) => storage.setItem("comrie/by", name)),
  };
})();
