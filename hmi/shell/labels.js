// Placing texts along a drawing so that each is whole, and none covers another.

const GAP_PX = 8;
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

/** The room that a bold text needs in a row of them, in pixels. */
export function labelWidth(text, sizePx) {
  ruler.font = `700 ${sizePx}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width + GAP_PX;
}

/**
 * Gives `place(x, labelPx)`, which finds `{x, row}` for a label's middle: inside the drawing, on
 * the first row with room. It gives null if no row has any, so place what matters most first.
 */
export function labelRows(widthPx, rowCount) {
  const rows = Array.from({ length: rowCount }, () => []);
  return (wantedX, labelPx) => {
    const x = Math.max(labelPx / 2, Math.min(widthPx - labelPx / 2, wantedX));
    const isClearOf = (other) => Math.abs(other.x - x) >= (other.labelPx + labelPx) / 2;
    const row = rows.findIndex((taken) => taken.every(isClearOf));
    if (row < 0) return null;
    rows[row].push({ x, labelPx });
    return { x, row };
  };
}
