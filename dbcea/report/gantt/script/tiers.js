// The header's two tiers, which adapt to the zoom: from days over minutes to years over months.

import { DAY, HOUR, MINUTE, WEEK } from "./calendar.js";
import { hours } from "./clock.js";

/** @import { Scene } from "./scene.js" */
/** @typedef {{ from: number, to: number, labels: string[] }} Cell Its labels shorten; the first that fits is shown. */

export const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240, 360, 480].map((minutes) => minutes * MINUTE);
const HOUR_STEPS = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power * HOUR));
const TIME_LABEL = 44; // pixels

/**
 * @param {Scene} scene
 * @returns {[Cell[], Cell[]]}
 */
export function tiersOf(scene) {
  const { axis, plan } = scene;
  if (!plan.clock.dated) return [[], bareHours(scene)];
  const week = (axis.calendar.table?.weekWork ?? WEEK) * axis.scale;
  const step = CLOCK_STEPS.find((ticks) => ticks * axis.scale >= TIME_LABEL);
  if (step && step <= 6 * HOUR) return [days(scene), times(scene, step)];
  if (week >= 380) return [days(scene), scene.open.table ? shifts(scene) : times(scene, 12 * HOUR)];
  if (week >= 120) return [weeks(scene), days(scene)];
  if (week >= 20) return [months(scene, 1), weeks(scene, true)];
  const years = Math.ceil(1 / week);
  return [months(scene, 12 * years), years > 1 ? [] : months(scene, week >= 6 ? 1 : 3, true)];
}

/**
 * @param {Scene} scene
 * @param {number} first
 * @param {(tick: number) => number} next
 * @param {(from: number, to: number) => string[]} labels
 * @returns {Cell[]}
 */
function cells({ axis }, first, next, labels) {
  const found = [];
  for (let from = first, last = axis.window[1]; from < last && found.length < 500; from = next(from)) {
    const to = next(from);
    if (axis.x(from) < axis.x(to)) found.push({ from, to, labels: labels(from, to) });
  }
  return found;
}

/** @type {(scene: Scene, unit: number, labels: (from: number, to: number) => string[]) => Cell[]} */
const every = (scene, unit, labels) =>
  cells(scene, scene.plan.clock.floor(scene.axis.window[0], unit), (tick) => tick + unit, labels);

/** @param {Scene} scene */
function bareHours(scene) {
  const step = [6 * MINUTE, 30 * MINUTE, ...HOUR_STEPS].find((ticks) => ticks * scene.axis.scale >= 56) ?? Infinity;
  return every(scene, step, (from) => (from < 0 ? [] : [hours(from)]));
}

/**
 * Round times, counted from the start of each shift where nights are folded out.
 * @param {Scene} scene
 * @param {number} step
 */
function times({ axis, plan: { clock } }, step) {
  const [left, right] = axis.window;
  const spans = axis.calendar.working(Math.max(axis.calendar.table ? 0 : -Infinity, clock.floor(left, DAY)), right);
  return spans.flatMap(([opens, closes]) => {
    const found = [];
    const shift = axis.calendar.table && opens === clock.floor(opens, HOUR) ? opens - clock.floor(opens, step) : 0;
    for (let from = opens; from < closes; ) {
      const to = Math.min(closes, clock.floor(from - shift, step) + shift + step);
      const { time } = clock.parts(from);
      if (to > left) found.push({ from, to, labels: time.endsWith(":00") ? [time, time.slice(0, 2)] : [time] });
      from = to;
    }
    return found;
  });
}

/** @type {(scene: Scene, span: Span) => string} */
const shiftName = ({ plan }, span) => span.map((tick) => plan.clock.parts(tick).time).join("–");

/** @param {Scene} scene */
function shifts(scene) {
  return days(scene).flatMap(({ from, to }) =>
    scene.open.working(Math.max(0, from), to).map((span) => {
      const name = shiftName(scene, span).replace(/–00:00$/, "–24:00");
      return { from: span[0], to: span[1], labels: [name, name.replaceAll(":00", "")] };
    }),
  );
}

/** @param {Scene} scene */
function days(scene) {
  return every(scene, DAY, (from, to) => {
    const { weekday, day, month, year } = scene.plan.clock.parts(from);
    const date = `${weekday} ${day} ${month}`;
    const open = scene.open.working(Math.max(0, from), to).filter(([begin, end]) => end - begin < DAY);
    const worked = scene.open.table ? open.map((span) => ` · ${shiftName(scene, span)}`).join("") : "";
    return [`${date} ${year}${worked}`, date + worked, date, `${weekday} ${day}`, `${day}`];
  });
}

/** @param {Scene} scene */
function weeks(scene, underMonths = false) {
  return every(scene, WEEK, (from) => {
    const { day, month, year } = scene.plan.clock.parts(from);
    const week = `Week ${scene.plan.clock.weekNumber(from)}`;
    return underMonths
      ? [`Mon ${day}`, `${day}`]
      : [`${week} · ${day} ${month} ${year}`, `${week} · ${day} ${month}`, week];
  });
}

/**
 * @param {Scene} scene
 * @param {number} count
 */
function months(scene, count, underYears = false) {
  const { clock } = scene.plan;
  const next = (/** @type {number} */ tick) => clock.floorMonths(tick, count, 1);
  return cells(scene, clock.floorMonths(scene.axis.window[0], count), next, (from) => {
    const { month, year } = clock.parts(from);
    if (count >= 12) return [`${year}`];
    return underYears ? [month, month[0]] : [`${month} ${year}`, month];
  });
}
