// Draws the plot of each relation whose data the page holds.
"use strict";

comrie.charts.drawAll(
  [...document.querySelectorAll("[data-chart]")].map((figure) => [
    figure,
    figure.dataset.chart,
    JSON.parse(figure.firstElementChild.textContent),
  ]),
);
