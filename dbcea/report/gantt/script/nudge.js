// The moves that the keys make. Each returns a wish, or why there is none.

import { roundStep } from "./drag.js";
import { canMake, choiceOf, windowOn } from "./limits.js";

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
  const { changeover, operation, machine } = plan.data;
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
  return { operation: operation[row], machine: machine[row], start: calendar.begins(work) };
}

/**
 * To the next machine that can do the work, at the same time.
 * @param {Scene} scene
 * @param {number} down
 * @returns {Wish | string}
 */
export function acrossLanes({ plan, selected: row }, down) {
  const [operation, source] = [plan.data.operation[row], plan.data.machine[row]];
  const { machines } = choiceOf(plan, operation);
  const machine = machines[machines.indexOf(source) + down];
  if (machine !== undefined) return { operation, machine, start: plan.final.start[row] };
  const name = plan.data.jobs.name[plan.data.job[row]];
  return `${plan.stageNameOf(row)} has no machine ${down > 0 ? "below" : "above"} that can take ${name}.`;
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
