// The keys of the chart while it has the focus.

import { ZOOM_STEP } from "./controls.js";

/** @import { Chart } from "./chart.js" */
/** @import { Scene } from "./scene.js" */

export const KEYS_TO_READ = "Arrow keys select an operation. Enter goes to its job's next one. Plus and minus zoom.";

/** @type {Record<string, Span>} Across, and down. */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * @param {Chart} chart
 * @param {KeyboardEvent} event
 */
export function onKey(chart, event) {
  const action = event.altKey ? undefined : (movingAction(chart, event) ?? readingAction(chart, event));
  if (!action) return;
  event.preventDefault();
  chart.settle();
  action();
}

/** @type {(chart: Chart, event: KeyboardEvent) => (() => void) | undefined} */
function movingAction({ mover, scene }, { key, shiftKey, ctrlKey, metaKey }) {
  if (!scene.plan.data.editing) return undefined;
  if (ctrlKey || metaKey) {
    const history = /** @type {const} */ ({ z: shiftKey ? "redo" : "undo", y: "redo" })[key.toLowerCase()];
    return history && (() => mover.ask(() => ({ history })));
  }
  if (!shiftKey || scene.selected < 0) return undefined;
  const factories = { PageUp: -1, PageDown: 1 }[key];
  if (factories) return () => mover.send(factories);
  return ARROWS[key] && (() => mover.nudge(ARROWS[key]));
}

/** @type {(chart: Chart, event: KeyboardEvent) => (() => void) | undefined} */
function readingAction(chart, { key, shiftKey, ctrlKey, metaKey }) {
  const { scene } = chart;
  if (ctrlKey || metaKey) return undefined;
  if (key in ARROWS) return () => chart.visit(neighbour(scene, ARROWS[key]));
  const route = scene.plan.routes[scene.view.job] ?? [];
  const lane = scene.selected < 0 ? undefined : scene.plan.machineOf(scene.selected);
  /** @type {Record<string, () => void>} */
  const actions = {
    "+": () => chart.look((axis) => axis.zoom(ZOOM_STEP)),
    "=": () => chart.look((axis) => axis.zoom(ZOOM_STEP)),
    "-": () => chart.look((axis) => axis.zoom(1 / ZOOM_STEP)),
    0: () => chart.look((axis) => axis.fit()),
    PageUp: () => chart.look((axis) => axis.show(axis.left - axis.span * 0.8, axis.span)),
    PageDown: () => chart.look((axis) => axis.show(axis.left + axis.span * 0.8, axis.span)),
    Home: () => chart.visit(lane?.first ?? -1),
    End: () => chart.visit((lane?.end ?? 0) - 1),
    Enter: () => chart.visit(route.at((route.indexOf(scene.selected) + (shiftKey ? -1 : 1)) % route.length) ?? -1),
    Escape: () => chart.pointer.cancel() || chart.select(-1),
  };
  return actions[key];
}

/**
 * The next operation along the lane, or the nearest in the next lane that has any. With none selected, the first in view.
 * @param {Scene} scene
 * @param {Span} direction
 */
function neighbour(scene, [across, down]) {
  const { plan, selected, axis } = scene;
  const busy = [...scene.lanes.keys()].filter((machine) => plan.machines[machine].first < plan.machines[machine].end);
  const own = busy.indexOf(plan.data.machine[selected]);
  if (own < 0) {
    const now = axis.calendar.worked(plan.data.now);
    const place = now < axis.left + axis.span ? Math.max(axis.left, now) : axis.left;
    return busy.length ? scene.nearest(busy[0], place) : -1;
  }
  if (across) return plan.data.machine[selected + across] === busy[own] ? selected + across : selected;
  const { from, to } = scene.front.places;
  return own + down in busy ? scene.nearest(busy[own + down], (from[selected] + to[selected]) / 2) : selected;
}
