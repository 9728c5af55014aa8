// Searching and sorting the list of tables on the front page.
"use strict";

(() => {
  const { html, fill, byId, count } = comrie.dom;
  const list = byId("tables");
  if (!list) return;
  const [headings, body] = [[...list.tHead.rows[0].cells], list.tBodies[0]];
  const rows = [...body.rows];
  const { compare } = new Intl.Collator("en", { numeric: true });
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  function search({ target }) {
    const words = plain(target.value).split(/\s+/);
    for (const row of rows) {
      const text = plain(`${row.cells[0].textContent} page ${row.cells[1].textContent}`);
      row.hidden = !words.every((word) => text.includes(word));
    }
    const found = rows.filter((row) => !row.hidden).length;
    byId("listed").textContent = found < rows.length ? `${found} of ${count(rows.length, "table")}` : "";
  }

  // Counts sort largest first, and captions and pages in their own order. A second click turns it round.
  function sort(column) {
    const was = headings[column].getAttribute("aria-sort");
    const rising = was ? was === "descending" : column < 2;
    for (const heading of headings) heading.removeAttribute("aria-sort");
    headings[column].setAttribute("aria-sort", rising ? "ascending" : "descending");
    const key = (row) => row.cells[column].textContent.replaceAll(",", "");
    body.append(...[...rows].sort((a, b) => compare(key(a), key(b)) * (rising ? 1 : -1)));
  }

  headings.forEach((heading, column) =>
    fill(heading, html("button", { click: () => sort(column) }, [...heading.childNodes])),
  );
  byId("search")?.addEventListener("input", search);
})();
