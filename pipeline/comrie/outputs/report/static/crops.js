// A cell as it is printed, cut from the picture of its page.
"use strict";

comrie.crops = (() => {
  const { svg } = comrie.dom;
  // In heights of the cell's box.
  const OUTLINE = 0.2;

  function addressOf(picture) {
    picture.address ??= URL.createObjectURL(
      new Blob([Uint8Array.from(atob(picture.jpeg), (character) => character.charCodeAt(0))], {
        type: "image/jpeg",
      }),
    );
    return picture.address;
  }

  const rectangle = (x, y, width, height) => ({ x, y, width, height });

  // `across` and `down` give the room around the cell, in its heights. The cell's centre is at the origin.
  function crop(table, cell, across, down, isOutlined) {
    const picture = table.pictures.find(({ page }) => page === cell.page);
    const sides = [cell.right - cell.left, cell.bottom - cell.top];
    const [wide, tall] = cell.turn % 2 ? sides.reverse() : sides;
    if (!picture || !(tall > 0)) return null;
    const around = (x, y) =>
      rectangle(-wide / 2 - x * tall, -tall / 2 - y * tall, wide + 2 * x * tall, tall + 2 * y * tall);
    const [left, top, right, bottom] = picture.box;
    const place = rectangle(
      left - (cell.left + cell.right) / 2,
      top - (cell.top + cell.bottom) / 2,
      right - left,
      bottom - top,
    );
    const viewBox = Object.values(around(across, down)).join(" ");
    return svg(
      "svg",
      { class: "crop", viewBox, role: "img", "aria-label": "The cell as it is printed" },
      svg("image", {
        href: addressOf(picture),
        ...place,
        transform: `rotate(${90 * cell.turn})`,
        preserveAspectRatio: "none",
      }),
      isOutlined && svg("rect", around(OUTLINE, OUTLINE)),
    );
  }

  return {
    amongNeighbours: (table, cell) => crop(table, cell, 4, 1.6, true),
    alone: (table, cell) => crop(table, cell, 0.4, 0.3, false),
  };
})();
