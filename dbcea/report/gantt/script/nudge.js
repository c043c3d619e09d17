// The moves that the keys make. Each returns a wish, or why there is none.

import { roundStep } from "./drag.js";
import { canMake, takes, windowOn } from "./limits.js";

/** @import { Scene } from "./scene.js" */

const NUDGE_PIXELS = 10;

/**
 * By a round step of working time that stops at a neighbour. Against the one before, it takes that one's place.
 * @param {Scene} scene
 * @param {number} across
 * @returns {Wish}
 */
export function alongLane(scene, across) {
  const { plan, selected: row } = scene;
  const { changeover, job, machine } = plan.data;
  const { calendar } = plan.machineOf(row);
  const begun = (/** @type {number} */ own) => calendar.worked(plan.final.start[own]);
  const [first, second] = across < 0 ? [row - 1, row] : [row, row + 1];
  const free =
    machine[first] === machine[second]
      ? begun(second) - changeover[second] - calendar.worked(plan.endOf(first))
      : Infinity;
  const step = roundStep(scene, NUDGE_PIXELS);
  const earliest = calendar.worked(windowOn(plan, row, machine[row])[0]);
  let work = begun(row) + across * Math.min(step, free || step);
  if (across < 0 && !free) work = begun(first);
  if (begun(row) > earliest) work = Math.max(work, earliest);
  return { job: job[row], source: machine[row], machine: machine[row], start: calendar.begins(work) };
}

/**
 * To the next machine of its stage that can do the work, at the same time.
 * @param {Scene} scene
 * @param {number} down
 * @returns {Wish | string}
 */
export function acrossLanes({ plan, selected: row }, down) {
  const { stage } = plan.machineOf(row);
  const [job, source] = [plan.data.job[row], plan.data.machine[row]];
  for (let machine = source + down; plan.machines[machine]?.stage === stage; machine += down) {
    if (takes(plan, row, machine) || plan.locked.has(row))
      return { job, source, machine, start: plan.final.start[row] };
  }
  return `${plan.data.stages[stage].name} has no machine ${down > 0 ? "below" : "above"} that can take ${plan.data.jobs.name[job]}.`;
}

/**
 * To the next factory that can make the job, round the list.
 * @param {Scene} scene
 * @param {number} direction
 * @returns {Wish | string}
 */
export function toFactory({ plan, selected: row }, direction) {
  const [job, own, count] = [plan.data.job[row], plan.machineOf(row).factory, plan.data.factories.length];
  const others = Array.from({ length: count - 1 }, (_, index) => (own + direction * (index + 1) + count) % count);
  const factory = others.find((other) => canMake(plan, job, other)) ?? others[0];
  return factory === undefined ? "There is no other factory." : { job, factory };
}
