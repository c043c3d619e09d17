// The selected job: its way from machine to machine, and its due date.

import { HEADER } from "./bands.js";
import { hours } from "./clock.js";
import { COLOUR } from "./colours.js";
import { tag } from "./pen.js";

/** @import { Scene } from "./scene.js" */

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawRoute(pen, scene) {
  const { axis, plan, view, selected } = scene;
  const near = (/** @type {number} */ x) => Math.max(axis.x0 - 4000, Math.min(axis.x1 + 4000, x));
  let last;
  pen.strokeStyle = COLOUR.ink;
  for (const row of plan.routes[view.job] ?? []) {
    const box = scene.box(row);
    if (!box) continue;
    const [left, right, middle] = [near(box.left), near(box.right), box.top + box.height / 2];
    pen.lineWidth = 1.25;
    pen.beginPath();
    if (last) {
      const bend = Math.max(10, Math.min(40, (left - last.x) / 2));
      pen.moveTo(last.x, last.y);
      pen.bezierCurveTo(last.x + bend, last.y, left - bend, middle, left, middle);
      pen.stroke();
    }
    pen.lineWidth = row === selected ? 2.5 : 1.25;
    pen.beginPath();
    pen.roundRect(Math.round(left), box.top, Math.max(2, Math.round(right) - Math.round(left) - 1), box.height, 3);
    pen.stroke();
    last = { x: right, y: middle };
  }
}

/**
 * A date that is out of view waits at the edge, and points to where it is.
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawDue(pen, { axis, plan, view, step, bottom }) {
  const due = plan.data.jobs.due[view.job] ?? null;
  if (due === null || plan.cancelled.has(view.job)) return;
  const [x, delay] = [Math.round(axis.x(due)), step.delay[view.job]];
  const colour = delay ? COLOUR.late : COLOUR.accent;
  if (axis.x0 <= x && x <= axis.x1) {
    pen.strokeStyle = colour;
    pen.lineWidth = 2;
    pen.setLineDash([5, 3]);
    pen.beginPath();
    pen.moveTo(x, HEADER - 3);
    pen.lineTo(x, bottom);
    pen.stroke();
    pen.setLineDash([]);
  }
  const text = `Due by ${plan.clock.deadline(due)}${delay ? `, ${hours(delay)} late` : ""}`;
  tag(pen, `${x < axis.x0 ? "← " : ""}${text}${x > axis.x1 ? " →" : ""}`, colour, [x, HEADER - 19], [axis.x0, axis.x1]);
}
