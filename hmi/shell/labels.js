// Placing texts along a drawing so that each is whole, and none covers another.

const GAP_PX = 8;
const ruler = /** @type {OffscreenCanvasRenderingContext2D} */ (
  new OffscreenCanvas(1, 1).getContext("2d")
);

/**
 * The room that a bold text needs in a row of them, in pixels.
 * @param {string} text
 * @param {number} sizePx
 */
export function labelWidth(text, sizePx) {
  ruler.font = `700 ${sizePx}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width + GAP_PX;
}

/**
 * Gives `place(x, labelPx)`, which finds `{x, row}` for a label's middle: inside the drawing, on
 * the first row with room. It gives null if no row has any, so place what matters most first.
 * @param {number} widthPx
 * @param {number} rowCount
 */
export function labelRows(widthPx, rowCount) {
  /** @type {{ x: number, labelPx: number }[][]} */
  const rows = Array.from({ length: rowCount }, () => []);
  /** @param {number} wantedX @param {number} labelPx */
  return (wantedX, labelPx) => {
    const x = Math.max(labelPx / 2, Math.min(widthPx - labelPx / 2, wantedX));
    /** @param {{ x: number, labelPx: number }} other */
    const isClearOf = (other) => Math.abs(other.x - x) >= (other.labelPx + labelPx) / 2;
    const row = rows.findIndex((taken) => taken.every(isClearOf));
    if (row < 0) return null;
    rows[row].push({ x, labelPx });
    return { x, row };
  };
}
