// A step series under a factory's lanes, such as its power, its price or a crew's load.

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
  const timings = plan.data.steps.map(({ strips }) => strips[index]);
  for (const value of timings.flatMap(({ values, limits }) => values.concat(limits ?? []))) {
    range[0] = Math.min(range[0], value ?? 0);
    range[1] = Math.max(range[1], value ?? 0);
  }
  stripRanges.set(plan.final.strips[index], range);
  return range;
}

/**
 * Runs of columns of pixels with the same lowest and highest value, so that no peak is lost when zoomed out.
 * @param {Scene} scene
 * @param {number[]} ticks
 * @param {(number | null)[]} values
 */
function runsOf({ axis }, ticks, values) {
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
  const runs = [];
  for (let first = 0, next = 1; first < width; first = next++) {
    while (next < width && highs[next] === highs[first] && lows[next] === lows[first]) next++;
    const [low, high] = [lows[first], highs[first]];
    if (low <= high) runs.push({ left: axis.x0 + first, width: next - first, low, high });
  }
  return runs;
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Band} band
 */
export function drawStrip(pen, scene, band) {
  const { axis, step } = scene;
  const [strip, top, [least, most]] = [step.strips[band.index], scene.y(band), rangeOf(scene, band.index)];
  const [floor, rise] = strip.limits ? [1, band.height - 6] : [3, band.height - 9];
  const yOf = (/** @type {number} */ value) =>
    Math.round(top + band.height - floor - (rise * (value - least)) / (most - least || 1));
  if (scene.pinned.has(band) && scene.overflow) block(pen, "#fff", 0, top, axis.x1, band.height);
  block(pen, COLOUR.rule, 0, top, axis.x1, 1);
  if (strip.limits) {
    drawAgainstLimits(pen, scene, strip, yOf);
    const text = `${amount(Number(most.toPrecision(4)))}${strip.unit === "kW" ? " kW" : ""}`;
    const [left, middle] = [axis.x0 - 5 - widthOf(pen, text, FONT.label), top + band.height / 2];
    write(pen, text, left, middle, { font: FONT.label, colour: COLOUR.muted });
    write(pen, strip.name, 8, middle, { font: FONT.bold, room: left - 11 });
    return;
  }
  for (const { left, width, low, high } of runsOf(scene, strip.ticks, strip.values)) {
    const [upper, lower] = [yOf(Math.max(0, high)), yOf(Math.min(0, low))];
    block(pen, `${strip.colour}47`, left, upper, width, lower - upper);
    block(pen, strip.colour, left, (high > 0 ? upper : lower) - 1, width, 1.5);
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

/**
 * The limit is a line, and the load is darker where it leaves nothing free.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Strip} strip
 * @param {(value: number) => number} yOf
 */
function drawAgainstLimits(pen, scene, { ticks, values, limits, colour }, yOf) {
  const full = values.map((value, index) => (value && value >= (limits?.[index] ?? Infinity) ? value : null));
  for (const [fill, series] of Object.entries({ [`${colour}47`]: values, [`${colour}b0`]: full })) {
    for (const { left, width, high } of runsOf(scene, ticks, series)) {
      block(pen, fill, left, yOf(high), width, yOf(0) - yOf(high));
    }
  }
  for (const { left, width, high } of runsOf(scene, ticks, limits ?? [])) {
    if (high) block(pen, COLOUR.ink, left, yOf(high) - 1, width, 1);
  }
}
