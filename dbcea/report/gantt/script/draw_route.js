// The selected job: its way from machine to machine, its waits and parts, and its due date.

import { HEADER } from "./bands.js";
import { hours } from "./clock.js";
import { COLOUR } from "./colours.js";
import { block, FONT, tag, widthOf, write } from "./pen.js";

/** @import { Scene } from "./scene.js" */

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawRoute(pen, scene) {
  const { plan, view, selected } = scene;
  const route = plan.routes[view.job] ?? [];
  pen.strokeStyle = COLOUR.ink;
  pen.setLineDash([4, 3]);
  for (const part of plan.data.rules?.parts[view.job] ?? []) {
    for (const row of plan.routes[part]) drawOutline(pen, scene, row, 1.25);
    drawLink(pen, scene, plan.routes[part][plan.routes[part].length - 1], route[0]);
  }
  pen.setLineDash([]);
  for (const [index, row] of route.entries()) {
    if (index) drawLink(pen, scene, route[index - 1], row);
    drawOutline(pen, scene, row, row === selected ? 2.5 : 1.25);
  }
  for (const row of route) drawWait(pen, scene, row);
}

/**
 * A bar's edges and middle, and where the wait after it ends. None is so far out that the canvas would mind.
 * @param {Scene} scene
 * @param {number} row
 */
function placeOf(scene, row) {
  const { axis, plan, step } = scene;
  const [box, wait] = [scene.box(row), plan.data.rules?.wait[row] ?? 0];
  if (!box) return undefined;
  const edges = [box.left, box.right, wait ? Math.max(box.right, axis.x(plan.endOf(row, step) + wait)) : box.right];
  const [left, right, goesOn] = edges.map((x) => Math.max(axis.x0 - 4000, Math.min(axis.x1 + 4000, x)));
  return { ...box, left, right, goesOn, wait, middle: box.top + box.height / 2 };
}

/** @type {(pen: Pen, scene: Scene, row: number, width: number) => void} */
function drawOutline(pen, scene, row, width) {
  const box = placeOf(scene, row);
  if (!box) return;
  const left = Math.round(box.left);
  pen.lineWidth = width;
  pen.beginPath();
  pen.roundRect(left, box.top, Math.max(2, Math.round(box.right) - left - 1), box.height, 3);
  pen.stroke();
}

/** @type {(pen: Pen, scene: Scene, earlier: number, later: number) => void} */
function drawLink(pen, scene, earlier, later) {
  const [from, to] = [placeOf(scene, earlier), placeOf(scene, later)];
  if (!from || !to) return;
  const bend = Math.max(10, Math.min(40, (to.left - from.goesOn) / 2));
  pen.lineWidth = 1.25;
  pen.beginPath();
  pen.moveTo(from.right, from.middle);
  pen.lineTo(from.goesOn, from.middle);
  pen.bezierCurveTo(from.goesOn + bend, from.middle, to.left - bend, to.middle, to.left, to.middle);
  pen.stroke();
}

/** @type {(pen: Pen, scene: Scene, row: number) => void} */
function drawWait(pen, scene, row) {
  const box = placeOf(scene, row);
  if (!box?.wait) return;
  const [width, top, text] = [box.goesOn - box.right, Math.round(box.middle) - 6, `wait ${hours(box.wait)}`];
  block(pen, COLOUR.ink, box.right, top, width, 12);
  block(pen, "#fff", box.right, top + 1, Math.max(0, width - 1), 10);
  const shown = [text, hours(box.wait)].find((each) => widthOf(pen, each, FONT.label) + 5 <= width);
  if (shown) write(pen, shown, box.right + 3, top + 6, { font: FONT.label });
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
