// What lies under the pointer or is selected, in lines of text.

import { firstAbove } from "./calendar.js";
import { amount, hours } from "./clock.js";

/** @import { Plan } from "./plan.js" */
/** @import { Scene } from "./scene.js" */

const PARTS_NAMED = 4;

/**
 * @param {Scene} scene
 * @param {number} row
 */
export function describeRow({ plan, step: shown }, row, step = shown) {
  const { jobs, steps } = plan.data;
  const job = plan.data.job[row];
  const [due, delay] = [jobs.due[job], step.delay[job]];
  const facts = [jobs.product, jobs.family, jobs.priority].map(({ names, of }) => names[of[job]]);
  const times = [step.start[row], plan.endOf(row, step)].map((tick) => plan.clock.moment(tick));
  const earlier = steps[steps.indexOf(step) - 1];
  const shift = earlier ? step.start[row] - earlier.start[row] : 0;
  const verdict =
    due === null ? "No due date" : `Due by ${plan.clock.deadline(due)}: ${delay ? `${hours(delay)} late` : "on time"}`;
  return [
    [jobs.name[job], ...facts].filter(Boolean).join(" · "),
    describeStep(plan, row),
    plan.placeName(plan.data.machine[row], plan.stageNameOf(row)),
    `${times.join(" to ")} (${hours(plan.workOf(row))} of work)`,
    ...describeRules(plan, row, step),
    plan.cancelled.has(job) ? "Cancelled" : verdict,
    shift ? `${hours(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"} than ${earlier.name.toLowerCase()}` : "",
    plan.locked.has(row) ? "Locked" : "",
    plan.moved.has(row) ? "Moved by you" : "",
  ].filter(Boolean);
}

/**
 * @param {Scene} scene
 * @param {number} x
 * @param {number} y
 */
export function describePoint(scene, x, y) {
  const [band, row, tick] = [scene.bandAt(y), scene.rowAt(x, y), scene.axis.tickAt(x)];
  if (!band || band.kind === "factory") return [];
  if (x < scene.axis.x0) return band.kind === "lane" ? [scene.plan.placeName(band.index)] : [];
  if (band.kind === "strip") return describeStrip(scene, scene.step.strips[band.index], tick);
  const { step } = scene.layerAt(band, y);
  return row < 0 ? describeGap(scene, band.index, step, tick) : describeRow(scene, row, step);
}

/** @type {(plan: Plan, row: number) => string} */
function describeStep({ data: { job, routeStep }, routes }, row) {
  if (!routeStep) return "";
  const [place, count] = [routes[job[row]].indexOf(row) + 1, routes[job[row]].length];
  return routeStep[row] === `${place}` ? `Step ${place} of ${count}` : `Step ${routeStep[row]} (${place} of ${count})`;
}

/** @type {(plan: Plan, row: number, step: Step) => string[]} */
function describeRules({ clock, data: { rules, jobs, job: jobOf } }, row, step) {
  if (!rules) return [];
  const job = jobOf[row];
  const [wait, delivery, parts] = [rules.wait[row], rules.delivery[job], rules.parts[job].map((p) => jobs.name[p])];
  const more = parts.length > PARTS_NAMED ? ` and ${parts.length - PARTS_NAMED} more` : "";
  return [
    wait ? `Then a wait of ${hours(wait)}` : "",
    parts.length ? `Comes after ${parts.slice(0, PARTS_NAMED).join(", ")}${more}` : "",
    delivery ? `Arrives ${clock.moment(step.arrival[job])}, after ${hours(delivery)} of delivery` : "",
  ];
}

/** @type {(scene: Scene, strip: Strip, tick: number) => string[]} */
function describeStrip({ plan }, { name, unit, ticks, values, limits }, tick) {
  const index = firstAbove(ticks, tick) - 1;
  const value = values[index] ?? null;
  if (value === null) return [];
  return [
    `${name}: ${amount(value)}${limits ? ` of ${amount(limits[index])}` : ""} ${unit}`,
    `${plan.clock.moment(ticks[index])} to ${plan.clock.moment(ticks[index + 1])}`,
  ];
}

/** @type {(scene: Scene, machine: number, step: Step, tick: number) => string[]} */
function describeGap({ plan }, machine, step, tick) {
  const { calendar, first, end } = plan.machines[machine];
  if (calendar.worked(tick + 1) === calendar.worked(tick)) return ["Not working"];
  const next = firstAbove(step.start, tick, first, end);
  if (next === first || next === end) return [];
  const changeover = plan.data.changeover[next];
  const idle = calendar.worked(step.start[next]) - calendar.worked(plan.endOf(next - 1, step)) - changeover;
  return [
    idle ? `${step.off[next] ? "Switched off, with its restart" : "Idle"}: ${hours(idle)}` : "",
    step.closed[next] ? `${hours(step.closed[next])} of that gets closed` : "",
    changeover ? `Changeover: ${hours(changeover)}` : "",
  ].filter(Boolean);
}
