// Where an operation may go, as far as the chart can tell. It only guides the hand: the server has the last word.

/** @import { Plan } from "./plan.js" */

/**
 * A job's working time on a machine; 0 or less where it cannot go.
 * @type {(plan: Plan, job: number, machine: number) => number}
 */
export const timeOn = ({ data: { editing } }, job, machine) => editing?.times[editing.column[machine]][job] ?? -1;

/** @type {(plan: Plan, job: number, factory: number) => boolean} */
export const canMake = (plan, job, factory) =>
  plan.machines.some((machine, index) => machine.factory === factory && timeOn(plan, job, index) > 0);

/**
 * When work that is ready at a tick would start and end on a machine.
 * @type {(plan: Plan, job: number, machine: number, ready: number) => Span}
 */
export function runFrom(plan, job, machine, ready) {
  const { calendar } = plan.machines[machine];
  const work = calendar.worked(ready);
  const time = timeOn(plan, job, machine);
  return [calendar.begins(work), calendar.ends(work + Math.max(1, time))];
}

/**
 * Whether a machine is of the operation's stage, or of its like in another factory, and can do the work.
 * @type {(plan: Plan, row: number, machine: number) => boolean}
 */
export function takes(plan, row, machine) {
  const { stages } = plan.data;
  const [own, other] = [plan.machineOf(row), plan.machines[machine]];
  const twin = stages.findIndex(({ name, factory }) => factory === other.factory && name === stages[own.stage].name);
  return !plan.locked.has(row) && (twin < 0 || twin === other.stage) && timeOn(plan, plan.data.job[row], machine) > 0;
}

/**
 * The ticks within which an operation must lie on a machine, if all else gave way but its own job's locks.
 * @type {(plan: Plan, row: number, machine: number) => Span}
 */
export function windowOn(plan, row, machine) {
  const job = plan.data.job[row];
  const { stage, factory } = plan.machines[machine];
  let [ready, deadline] = [Math.max(plan.data.now, plan.data.jobs.release[job]), Infinity];
  const stages = [...plan.data.stages.keys()].filter((index) => plan.data.stages[index].factory === factory);
  const rowAt = new Map(plan.routes[job].map((own) => [plan.machineOf(own).stage, own]));
  for (const earlier of stages.filter((index) => index < stage)) {
    const own = rowAt.get(earlier) ?? -1;
    const usable = [...plan.machines.keys()].filter(
      (m) => plan.machines[m].stage === earlier && timeOn(plan, job, m) > 0,
    );
    const ends = (own < 0 ? usable : [plan.data.machine[own]]).map((m) => runFrom(plan, job, m, ready)[1]);
    if (plan.locked.has(own)) ready = Math.max(plan.data.now, plan.endOf(own));
    else if (ends.length) ready = Math.min(...ends);
  }
  for (const own of plan.routes[job].filter((other) => plan.machineOf(other).stage > stage).reverse()) {
    const { calendar } = plan.machineOf(own);
    if (plan.locked.has(own)) deadline = plan.final.start[own];
    else if (deadline < Infinity) deadline = calendar.begins(calendar.worked(deadline) - plan.workOf(own));
  }
  return [ready, deadline];
}

/**
 * The spans of a machine that an operation cannot touch.
 * @type {(plan: Plan, row: number, machine: number) => Span[]}
 */
export function barredOn(plan, row, machine) {
  if (!takes(plan, row, machine)) return [[-Infinity, Infinity]];
  const [ready, deadline] = windowOn(plan, row, machine);
  const locks = plan.data.locked.filter((other) => plan.data.machine[other] === machine && plan.endOf(other) > ready);
  return [
    [-Infinity, ready],
    ...locks.map((other) => /** @type {Span} */ ([plan.final.start[other], plan.endOf(other)])),
    [deadline, Infinity],
  ];
}
