// The selected job: its way from machine to machine, its steps' numbers, its waits and parts, and its due date.

import { HEADER } from "./bands.js";
import { hours } from "./clock.js";
import { COLOUR } from "./colours.js";
import { block, FONT, tag, widthOf, write } from "./pen.js";

/** @import { Scene } from "./scene.js" */

// With more steps in view than these, only those around the selected one are joined, or outlined and numbered.
const MOST_JOINED = 24;
const MOST_NUMBERED = 60;
const AROUND = 3;
const NUMBER_HEIGHT = 13;

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawRoute(pen, scene) {
  const { plan, view, selected } = scene;
  const route = plan.routes[view.job] ?? [];
  const parts = plan.data.rules?.parts[view.job] ?? [];
  pen.strokeStyle = COLOUR.ink;
  pen.setLineDash([4, 3]);
  for (const part of parts) {
    for (const row of plan.routes[part]) drawOutline(pen, scene, row, 1.25);
    drawLink(pen, scene, plan.routes[part][plan.routes[part].length - 1], route[0]);
  }
  pen.setLineDash([]);
  const inView = route.filter((row) => isInView(scene, row));
  const position = route.indexOf(selected);
  const around = route.slice(Math.max(0, position - AROUND), position + AROUND + 1);
  const joined = inView.length > MOST_JOINED ? around : route;
  const numbered = inView.length > MOST_NUMBERED ? around.filter((row) => isInView(scene, row)) : inView;
  for (const [index, row] of joined.slice(1).entries()) drawLink(pen, scene, joined[index], row);
  for (const row of numbered) drawOutline(pen, scene, row, row === selected ? 2.5 : 1.25);
  for (const row of [...parts.flatMap((part) => plan.routes[part].slice(-1)), ...route]) {
    const box = placeOf(scene, row);
    if (box?.wait) drawSpell(pen, scene, [box.right, box.goesOn], box.middle, ["wait", box.wait]);
  }
  const delivery = plan.data.rules?.delivery[view.job];
  const last = delivery ? placeOf(scene, route[route.length - 1]) : undefined;
  if (delivery && last) {
    const arrives = withinReach(scene, scene.axis.x(scene.step.arrival[view.job]));
    drawSpell(pen, scene, [last.goesOn, arrives], last.middle, ["delivery", delivery]);
  }
  drawNumbers(pen, scene, numbered);
}

/** @type {(scene: Scene, row: number) => boolean} */
function isInView(scene, row) {
  const box = scene.box(row);
  return Boolean(box && box.right >= scene.axis.x0 && box.left <= scene.axis.x1);
}

/**
 * Each step's number, at its bar's top left corner. Where two would overlap, the selected or the earlier one is shown.
 * @type {(pen: Pen, scene: Scene, rows: number[]) => void}
 */
function drawNumbers(pen, scene, rows) {
  const { axis, plan, selected } = scene;
  const { routeStep } = plan.data;
  if (!routeStep) return;
  /** @type {{ left: number, right: number, top: number }[]} */
  const drawn = [];
  for (const row of rows.includes(selected) ? [selected, ...rows] : rows) {
    const [box, lane] = [scene.box(row), scene.lanes.get(plan.data.machine[row])];
    if (!box || !lane) continue;
    const width = widthOf(pen, routeStep[row], FONT.label) + 6;
    const left = Math.round(Math.max(axis.x0, box.left - width + 4));
    const [right, top] = [left + width, Math.max(box.top - 4, scene.y(lane))];
    if (drawn.some((other) => other.top === top && other.left <= right && left <= other.right)) continue;
    drawn.push({ left, right, top });
    pen.fillStyle = row === selected ? COLOUR.accent : COLOUR.ink;
    pen.beginPath();
    pen.roundRect(left, top, width, NUMBER_HEIGHT, 3);
    pen.fill();
    write(pen, routeStep[row], left + 3, top + 6, { font: FONT.label, colour: "#fff" });
  }
}

/** @type {(scene: Scene, x: number) => number} */
const withinReach = ({ axis }, x) => Math.max(axis.x0 - 4000, Math.min(axis.x1 + 4000, x));

/**
 * A bar's edges and middle, and where the wait after it ends.
 * @param {Scene} scene
 * @param {number} row
 */
function placeOf(scene, row) {
  const { axis, plan, step } = scene;
  const [box, wait] = [scene.box(row), plan.data.rules?.wait[row] ?? 0];
  if (!box) return undefined;
  const edges = [box.left, box.right, wait ? Math.max(box.right, axis.x(plan.endOf(row, step) + wait)) : box.right];
  const [left, right, goesOn] = edges.map((x) => withinReach(scene, x));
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

/**
 * Time for which a job needs no machine: a line, so that the machine's other work shows.
 * @type {(pen: Pen, scene: Scene, edges: Span, middle: number, words: [string, number]) => void}
 */
function drawSpell(pen, { axis }, [begin, right], middle, [name, ticks]) {
  const [left, y] = [Math.max(axis.x0, begin), Math.round(middle)];
  if (right < left) return;
  block(pen, COLOUR.ink, left, y - 1, right - left, 2);
  block(pen, COLOUR.ink, right - 2, y - 5, 2, 10);
  const text = [`${name} ${hours(ticks)}`, name].find((each) => widthOf(pen, each, FONT.label) + 12 <= right - left);
  if (!text) return;
  block(pen, "#fff", left + 4, y - 6, widthOf(pen, text, FONT.label) + 4, 12);
  write(pen, text, left + 6, y, { font: FONT.label });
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
