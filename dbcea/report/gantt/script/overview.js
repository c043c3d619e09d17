// The whole plan in a thin band under the lanes: how busy the machines are, where work is late, and what is in view.

import { OVERVIEW } from "./bands.js";
import { clamp } from "./calendar.js";
import { COLOUR } from "./colours.js";
import { block, FONT, write } from "./pen.js";

/** @import { Scene } from "./scene.js" */

const BIN = 3; // pixels

/** @type {WeakMap<Scene, { busy: Float64Array, late: Float64Array }>} */
const loads = new WeakMap();

/** @type {(scene: Scene, x: number) => number} */
export const overviewPlace = ({ axis }, x) =>
  axis.first + ((x - axis.x0) / (axis.x1 - axis.x0)) * (axis.last - axis.first);

/**
 * The machines at work in each bin, and those at late work.
 * @param {Scene} scene
 */
function loadOf(scene) {
  const { axis, plan, step } = scene;
  const count = Math.floor((axis.x1 - axis.x0) / BIN);
  const load = { busy: new Float64Array(count), late: new Float64Array(count) };
  const binOf = (/** @type {number} */ tick) =>
    ((axis.calendar.worked(tick) - axis.first) / (axis.last - axis.first)) * count;
  for (const [row, machine] of plan.data.machine.entries()) {
    if (!scene.lanes.has(machine)) continue;
    const [from, to] = [binOf(step.start[row]), binOf(plan.endOf(row, step))];
    for (let bin = Math.floor(from); bin < Math.min(to, count); bin++) {
      const share = Math.min(to, bin + 1) - Math.max(from, bin);
      load.busy[bin] += share;
      if (step.delay[plan.data.job[row]]) load.late[bin] += share;
    }
  }
  loads.set(scene, load);
  return load;
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawOverview(pen, scene) {
  const { axis, bottom, height } = scene;
  const { busy, late } = loads.get(scene) ?? loadOf(scene);
  const [width, most] = [axis.x1 - axis.x0, Math.max(1, ...busy)];
  block(pen, COLOUR.panel, 0, bottom, axis.x1, OVERVIEW);
  block(pen, COLOUR.rule, 0, bottom, axis.x1, 1);
  write(pen, "Whole plan", 8, bottom + OVERVIEW / 2, { font: FONT.label, colour: COLOUR.muted, room: axis.x0 - 10 });
  for (const [colour, bins] of Object.entries({ "#b4c3d3": busy, [COLOUR.late]: late })) {
    for (const [bin, machines] of bins.entries()) {
      const tall = Math.ceil(((OVERVIEW - 7) * machines) / most);
      block(pen, colour, axis.x0 + (bin * width) / bins.length, height - 2 - tall, width / bins.length, tall);
    }
  }
  const [left, right] = [axis.left, axis.left + axis.span].map((place) =>
    clamp(axis.x0 + ((place - axis.first) / (axis.last - axis.first)) * width, axis.x0, axis.x1 - 1),
  );
  pen.fillStyle = `${COLOUR.accent}1f`;
  pen.strokeStyle = COLOUR.accent;
  pen.lineWidth = 1.5;
  pen.beginPath();
  pen.roundRect(Math.min(left, axis.x1 - 7), bottom + 2, Math.max(6, right - left), OVERVIEW - 3.5, 3);
  pen.fill();
  pen.stroke();
}
