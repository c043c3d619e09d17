// Text and lines on the canvas.

import { COLOUR } from "./colours.js";

const FACE = '"Source Sans", "Source Sans Pro", system-ui, sans-serif';
export const FONT = { label: `11px ${FACE}`, plain: `12px ${FACE}`, bold: `600 12px ${FACE}` };

/** @type {Map<string, number>} */
export const textWidths = new Map();

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {string} font
 */
export function widthOf(pen, text, font) {
  let width = textWidths.get(font + text);
  if (width === undefined) {
    pen.font = font;
    width = pen.measureText(text).width;
    textWidths.set(font + text, width);
  }
  return width;
}

/**
 * Cut off with an ellipsis where it is wider than the room.
 * @param {Pen} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y of its middle
 */
export function write(pen, text, x, y, { font = FONT.plain, colour = COLOUR.ink, room = Infinity } = {}) {
  let shown = text;
  for (let kept = Math.min(text.length, 160); kept > 0 && widthOf(pen, shown, font) > room; kept--) {
    shown = `${text.slice(0, kept - 1)}…`;
  }
  pen.font = font;
  pen.fillStyle = colour;
  pen.fillText(shown, Math.round(x), Math.round(y) + 4);
}

/** @type {(pen: Pen, colour: string | CanvasPattern, left: number, top: number, width: number, height: number) => void} */
export function block(pen, colour, left, top, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(Math.round(left), top, Math.round(left + width) - Math.round(left), height);
}

/**
 * @param {Pen} pen
 * @param {[number, number, number, number]} area left, top, right and bottom
 * @param {() => void} draw
 */
export function within(pen, [left, top, right, bottom], draw) {
  pen.save();
  pen.beginPath();
  pen.rect(left, top, right - left, bottom - top);
  pen.clip();
  draw();
  pen.restore();
}

/**
 * A label on a coloured tag that hangs from a point, and stays between two edges.
 * @param {Pen} pen
 * @param {string} text
 * @param {string} colour
 * @param {Span} point
 * @param {Span} edges
 */
export function tag(pen, text, colour, [x, top], [least, most]) {
  const width = widthOf(pen, text, FONT.bold) + 12;
  const left = Math.max(least, Math.min(most - width, x - width / 2));
  pen.fillStyle = colour;
  pen.beginPath();
  pen.roundRect(left, top, width, 17, 4);
  pen.fill();
  write(pen, text, left + 6, top + 8, { font: FONT.bold, colour: "#fff" });
}

/** @type {Map<string, CanvasPattern>} */
const hatchings = new Map();

/**
 * @param {Pen} pen
 * @param {string} colour
 */
export function hatching(pen, colour) {
  const known = hatchings.get(colour);
  if (known) return known;
  const tile = new OffscreenCanvas(6, 6);
  const brush = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  brush.fillStyle = colour;
  for (let step = 0; step < 6; step++) brush.fillRect(step, 5 - step, 1, 1);
  const pattern = /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
  hatchings.set(colour, pattern);
  return pattern;
}
