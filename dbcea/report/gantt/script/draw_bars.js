// A machine's lane: its gaps, bars, non-working time and labels.

import { firstAbove, WEEK } from "./calendar.js";
import { COLOUR } from "./colours.js";
import { block, FONT, hatching, widthOf, write } from "./pen.js";

/** @import { Calendar } from "./calendar.js" */
/** @import { Scene } from "./scene.js" */
/** @typedef {Scene["front"]} Layer */

const DIMMED = 0.45;
const NARROWEST_WEEK = 12; // pixels, below which non-working time is not drawn

/**
 * The pixels in view in which a calendar does not work.
 * @param {Scene} scene
 * @param {Calendar} calendar
 * @returns {Span[]}
 */
export function restsOf({ axis }, calendar) {
  const [from, to] = axis.window;
  if (!calendar.table || (to - from) / WEEK > (axis.x1 - axis.x0) / NARROWEST_WEEK) return [];
  return calendar
    .resting(Math.max(0, from), to)
    .map(([begin, end]) => /** @type {Span} */ ([axis.x(begin), axis.x(end)]))
    .filter(([left, right]) => right - left >= 0.5);
}

/**
 * Non-working time is laid over the bars, so that a pause is not taken for work.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Band} lane
 * @param {Span[]} rests
 * @param {boolean} moving whether bars are on their way, and so not in order
 */
export function drawLane(pen, scene, lane, rests, moving) {
  const { axis } = scene;
  const { first, end } = scene.plan.machines[lane.index];
  /** @type {(layer: Layer) => Span} */
  const inView = ({ places: { from, to } }) =>
    moving
      ? [first, end]
      : [firstAbove(to, axis.left, first, end), Math.min(end, firstAbove(from, axis.left + axis.span, first, end) + 1)];
  for (const layer of scene.layers) {
    drawGaps(pen, scene, lane, layer, inView(layer));
    drawBars(pen, scene, lane, layer, inView(layer));
  }
  for (const [left, right] of rests) block(pen, `${COLOUR.rest}d9`, left, scene.y(lane), right - left, lane.height);
  for (const layer of scene.layers) drawLabels(pen, scene, lane, layer, inView(layer), rests);
}

/** @type {(pen: Pen, scene: Scene, lane: Band, layer: Layer, rows: Span) => void} */
function drawGaps(pen, scene, lane, { places: { from, to, setup, closed }, share, step }, [begin, end]) {
  const { axis, plan } = scene;
  const { top, height } = scene.barIn(lane, share);
  /** @type {(colour: string | CanvasPattern, since: number, until: number, thickness: number) => void} */
  const stroke = (colour, since, until, thickness) => {
    const [left, right] = [Math.max(axis.x0, axis.xOfPlace(since)), Math.min(axis.x1, axis.xOfPlace(until))];
    if (right - left > 0.4) block(pen, colour, left, top + ((height - thickness) >> 1), right - left, thickness);
  };
  pen.globalAlpha = scene.view.job < 0 ? 1 : DIMMED;
  for (let row = Math.max(begin, plan.machines[lane.index].first + 1); row < end; row++) {
    if (from[row] <= to[row - 1]) continue;
    stroke(step.off[row] ? COLOUR.off : COLOUR.idle, closed[row], setup[row], step.off[row] ? 1 : 2);
    stroke(hatching(pen, COLOUR.closed), to[row - 1], closed[row], height);
    stroke(COLOUR.closed, to[row - 1], closed[row], 2);
    stroke(COLOUR.changeover, setup[row], from[row], Math.max(4, Math.round(height * 0.3)));
  }
  pen.globalAlpha = 1;
}

/**
 * Of the bars that share a pixel only the first is drawn, and any that is late or selected.
 * @type {(pen: Pen, scene: Scene, lane: Band, layer: Layer, rows: Span) => void}
 */
function drawBars(pen, scene, lane, { places, share, fills, step }, [begin, end]) {
  const { axis, plan, view } = scene;
  const { top, height } = scene.barIn(lane, share);
  let drawnTo = -Infinity;
  for (let row = begin; row < end; row++) {
    const job = plan.data.job[row];
    const left = Math.round(Math.max(axis.x0 - 9, axis.xOfPlace(places.from[row])));
    const right = Math.round(Math.min(axis.x1 + 9, axis.xOfPlace(places.to[row])));
    if (right < left || (right === drawnTo && job !== view.job && !step.delay[job])) continue;
    drawnTo = right;
    const width = Math.max(1, right - left - (right - left > 3 ? 1 : 0));
    const x = right > left ? left : left - 1;
    pen.globalAlpha = scene.standsOut(job) ? 1 : DIMMED;
    pen.fillStyle = fills[job];
    if (width < 8) pen.fillRect(x, top, width, height);
    else {
      pen.beginPath();
      pen.roundRect(x, top, width, height, 3);
      pen.fill();
    }
    if (step.delay[job]) markLate(pen, x, top, width, height);
    if (width >= 6 && plan.locked.has(row)) block(pen, COLOUR.ink, x, top, 3, height);
    if (plan.moved.has(row)) markMoved(pen, x, top);
  }
  pen.globalAlpha = 1;
}

/** @type {(pen: Pen, left: number, top: number, width: number, height: number) => void} */
function markLate(pen, left, top, width, height) {
  if (width > 3) {
    pen.fillStyle = hatching(pen, `${COLOUR.late}80`);
    pen.fillRect(left, top, width, height);
  }
  block(pen, COLOUR.late, left, top + height - 3, width, 3);
}

/** @type {(pen: Pen, left: number, top: number) => void} */
function markMoved(pen, left, top) {
  pen.fillStyle = COLOUR.ink;
  pen.beginPath();
  pen.moveTo(left, top);
  pen.lineTo(left + 9, top);
  pen.lineTo(left, top + 9);
  pen.fill();
}

/**
 * A job's name, and in a thick bar its product.
 * @type {(pen: Pen, scene: Scene, lane: Band, layer: Layer, rows: Span, rests: Span[]) => void}
 */
function drawLabels(pen, scene, lane, { places, share }, [begin, end], rests) {
  const { axis, plan } = scene;
  const { name, product } = plan.data.jobs;
  const { top, height } = scene.barIn(lane, share);
  for (let row = begin; row < end && height >= 11; row++) {
    if ((places.to[row] - places.from[row]) * axis.scale < 12) continue;
    const from = Math.max(axis.x0, axis.xOfPlace(places.from[row]));
    const [left, right] = widestPiece(from, Math.min(axis.x1, axis.xOfPlace(places.to[row])), rests);
    const job = plan.data.job[row];
    /** @type {(text: string | undefined) => boolean} */
    const fits = (text) => Boolean(text) && widthOf(pen, text ?? "", FONT.label) + 4 <= right - left;
    const label = formsOf(name[job]).find(fits);
    const made = product.names[product.of[job]];
    const lines = label ? [label, ...(height >= 28 && fits(made) ? [made] : [])] : [];
    const colour = scene.standsOut(job) ? COLOUR.ink : COLOUR.muted;
    for (const [index, text] of lines.entries()) {
      const x = (left + right - 1 - widthOf(pen, text, FONT.label)) / 2;
      write(pen, text, x, top + height / 2 + 13 * index - 6.5 * (lines.length - 1) - 0.5, { font: FONT.label, colour });
    }
  }
}

/**
 * A name, and then ever shorter ends of it, since that is where orders' numbers differ.
 * @param {string} name
 */
function formsOf(name) {
  const end = (/** @type {number} */ kept) => `…${name.slice(-kept)}`;
  const [number] = name.match(/\d{3,}$/) ?? [];
  return [name, end(8), number, end(5), end(3)];
}

/** @type {(left: number, right: number, rests: Span[]) => Span} */
function widestPiece(left, right, rests) {
  /** @type {Span} */
  let widest = [left, left];
  let from = left;
  for (const [begin, end] of [...rests.filter(([a, b]) => a < right && b > left), [right, right]]) {
    if (begin - from > widest[1] - widest[0]) widest = [from, begin];
    from = end;
  }
  return widest;
}
