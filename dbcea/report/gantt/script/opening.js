// The view with which a plan opens.

import { bandsOf, HEADER, heightOf, OVERVIEW } from "./bands.js";
import { colourings } from "./colours.js";

/** @import { Plan } from "./plan.js" */
/** @import { Scene } from "./scene.js" */

// The width of a typical bar, in pixels
const LEGIBLE_BAR = 50;
const BEARABLE_BAR = 24;

/**
 * All factories if they fit, or else the first that has work.
 * @param {Plan} plan
 * @param {number} room
 * @returns {View}
 */
export function firstView(plan, room) {
  const fits = HEADER + heightOf(bandsOf(plan, -1, 0)) + OVERVIEW <= room;
  const factory = fits && plan.data.factories.length > 1 ? -1 : plan.machineOf(0).factory;
  const [colouring] = colourings(plan);
  return { factory, step: "", colouring, folded: true, window: [0, 0], scroll: 0, job: -1, operation: -1 };
}

/**
 * The whole plan if its bars can be told apart, or else what comes next, wide enough for names. A plan that is
 * under way opens at its Now.
 * @param {Scene} scene
 */
export function openLegibly({ axis, front: { places }, lanes, plan }) {
  const rows = [...plan.data.job.keys()].filter((row) => lanes.has(plan.data.machine[row]));
  const typical = Float64Array.from(rows, (row) => places.to[row] - places.from[row]).sort()[rows.length >> 1];
  axis.fit();
  const now = axis.calendar.worked(plan.data.now);
  const opensAtNow = plan.data.opensAtNow && axis.first < now && now < axis.last;
  if (!typical || (typical * axis.scale >= BEARABLE_BAR && !opensAtNow)) return;
  const span = (typical * (axis.x1 - axis.x0)) / LEGIBLE_BAR;
  if (opensAtNow) {
    const ahead = Math.min(span, axis.last - now);
    axis.fit(Math.max(axis.first, now - ahead / 8), now + ahead);
    return;
  }
  const next = rows.reduce(
    (least, row) => (places.to[row] > now ? Math.min(least, places.from[row]) : least),
    Infinity,
  );
  const from = Math.max(axis.first, Math.min(Math.max(now, next) - (now ? span / 10 : 0), axis.last - span));
  axis.fit(from, from + span);
}
