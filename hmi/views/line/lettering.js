// SVG neither wraps text nor makes room for it, so the diagram measures its names first.

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
const family = getComputedStyle(document.body).fontFamily;
// A line may break after a space, a dash or a slash, and after any letter that is not Latin.
const PIECES = /[^\s\-/_\u2e80-\uffff]*[\s\-/_\u2e80-\uffff]|.+/gsu;

/**
 * The width of a bold text, in pixels.
 * @param {string} text
 * @param {number} size
 */
export function widthOf(text, size) {
  const font = `bold ${size}px ${family}`;
  if (ruler.font !== font) ruler.font = font;
  return Math.ceil(ruler.measureText(text).width);
}

/**
 * A bold text, whole, in lines no wider than `width`.
 * @param {string} text
 * @param {number} size
 * @param {number} width
 */
export function wrapped(text, size, width) {
  /** @param {string} line */
  const fits = (line) => widthOf(line.trimEnd(), size) <= width;
  if (fits(text)) return [text];
  const lines = [""];
  for (const piece of (text.match(PIECES) ?? []).flatMap((each) =>
    fits(each) ? each : [...each],
  )) {
    if (fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  return lines;
}
