// A step series under a factory's lanes, such as its power or its price.

import { firstAbove } from "./calendar.js";
import { amount } from "./clock.js";
import { COLOUR } from "./colours.js";
import { block, FONT, widthOf, write } from "./pen.js";

/** @import { Scene } from "./scene.js" */

/** @type {WeakMap<Strip, Span>} */
const stripRanges = new WeakMap();

/**
 * It holds zero and the values of every step, so that steps can be compared.
 * @param {Scene} scene
 * @param {number} index
 * @returns {Span}
 */
function rangeOf({ plan }, index) {
  const known = stripRanges.get(plan.final.strips[index]);
  if (known) return known;
  /** @type {Span} */
  const range = [0, 0];
  for (const value of plan.data.steps.flatMap(({ strips }) => strips[index].values)) {
    range[0] = Math.min(range[0], value ?? 0);
    range[1] = Math.max(range[1], value ?? 0);
  }
  stripRanges.set(plan.final.strips[index], range);
  return range;
}

/**
 * The lowest and highest value in each column of pixels, so that no peak is lost when zoomed out.
 * @param {Scene} scene
 * @param {Strip} strip
 */
function columnsOf({ axis }, { ticks, values }) {
  const width = axis.x1 - axis.x0;
  const [lows, highs] = [new Float64Array(width).fill(Infinity), new Float64Array(width).fill(-Infinity)];
  const [from, to] = axis.window;
  for (let index = Math.max(0, firstAbove(ticks, from) - 1); index < values.length && ticks[index] < to; index++) {
    const [value, left, right] = [values[index], axis.x(ticks[index]) - axis.x0, axis.x(ticks[index + 1]) - axis.x0];
    if (value === null || left === right) continue;
    const first = Math.max(0, Math.round(left));
    for (let column = first; column < Math.min(width, Math.max(first + 1, Math.round(right))); column++) {
      lows[column] = Math.min(lows[column], value);
      highs[column] = Math.max(highs[column], value);
    }
  }
  return { lows, highs };
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Band} band
 */
export function drawStrip(pen, scene, band) {
  const { axis, step } = scene;
  const [strip, top, [least, most]] = [step.strips[band.index], scene.y(band), rangeOf(scene, band.index)];
  const yOf = (/** @type {number} */ value) =>
    Math.round(top + band.height - 3 - ((band.height - 9) * (value - least)) / (most - least || 1));
  if (scene.pinned.has(band) && scene.overflow) block(pen, "#fff", 0, top, axis.x1, band.height);
  block(pen, COLOUR.rule, 0, top, axis.x1, 1);
  const { lows, highs } = columnsOf(scene, strip);
  for (let from = 0, to = 1; from < highs.length; from = to++) {
    while (to < highs.length && highs[to] === highs[from] && lows[to] === lows[from]) to++;
    if (lows[from] > highs[from]) continue;
    const [upper, lower] = [yOf(Math.max(0, highs[from])), yOf(Math.min(0, lows[from]))];
    block(pen, `${strip.colour}47`, axis.x0 + from, upper, to - from, lower - upper);
    block(pen, strip.colour, axis.x0 + from, (highs[from] > 0 ? upper : lower) - 1, to - from, 1.5);
  }
  const muted = { font: FONT.label, colour: COLOUR.muted };
  for (const value of new Set([least, most])) {
    const text = amount(Number(value.toPrecision(3)));
    const y = value === least ? top + band.height - 8 : top + 9;
    write(pen, text, axis.x0 - 5 - widthOf(pen, text, FONT.label), y, muted);
  }
  write(pen, strip.name, 8, top + band.height / 2 - 7, { font: FONT.bold, room: axis.x0 - 44 });
  write(pen, strip.unit, 8, top + band.height / 2 + 7, { ...muted, room: axis.x0 - 44 });
}
