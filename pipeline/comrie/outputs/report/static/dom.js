// Building elements. Strings always become text nodes, so input text can never become markup.
"use strict";

window.comrie ??= {};

comrie.dom = (() => {
  const SVG = "http://www.w3.org/2000/svg";
  const present = (value) => value !== null && value !== undefined && value !== false;

  function fill(element, ...children) {
    element.replaceChildren(...children.flat(Infinity).filter(present));
    return element;
  }

  function build(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") element.addEventListener(name, value);
      else if (present(value)) element.setAttribute(name, value);
    }
    return fill(element, children);
  }

  const html = (tag, attributes = {}, ...children) =>
    build(document.createElement(tag), attributes, children);
  const svg = (tag, attributes = {}, ...children) =>
    build(document.createElementNS(SVG, tag), attributes, children);
  const byId = (id) => document.getElementById(id);
  const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

  // Scrolls one pane only; scrollIntoView would also move the page on a narrow screen.
  // `margin` and `inset` are what headings cover at its top and its left.
  function reveal(element, pane, margin, inset = 0) {
    const inner = element.getBoundingClientRect();
    const outer = pane.getBoundingClientRect();
    if (inner.top < outer.top + margin || inner.bottom > outer.bottom - 40) {
      pane.scrollTop += (inner.top + inner.bottom - outer.top - margin - outer.bottom + 40) / 2;
    }
    if (inner.left < outer.left + inset || inner.right > outer.right) {
      pane.scrollLeft += (inner.left + inner.right - outer.left - inset - outer.right) / 2;
    }
  }

  return { html, svg, fill, byId, count, reveal };
})();
