// Where an operation may go, as far as the chart can tell. It only guides the hand: the server has the last word.

/** @import { Plan } from "./plan.js" */

const NO_CHOICE = { machines: [], stages: [] };

/**
 * The machines that can do an operation, from the top, and the stage that each works as.
 * @type {(plan: Plan, operation: number) => Editing["choices"][number]}
 */
export const choiceOf = ({ data: { editing } }, operation) => editing?.choices[editing.choice[operation]] ?? NO_CHOICE;

/**
 * An operation's working time on a machine, or 0 if it cannot go there.
 * @type {(plan: Plan, operation: number, machine: number) => number}
 */
function timeOn(plan, operation, machine) {
  const [index, ticks] = [
    choiceOf(plan, operation).machines.indexOf(machine),
    plan.data.editing?.ticks[operation] ?? 0,
  ];
  if (index < 0) return 0;
  return typeof ticks === "number" ? ticks : ticks[index];
}

/**
 * The operations of a job's route in a factory, if it has one there.
 * @type {(plan: Plan, job: number, factory: number) => number[]}
 */
function routeIn({ data: { editing } }, job, factory) {
  const route = editing?.routeFactory.indexOf(factory, editing.firstRoute[job]) ?? -1;
  if (!editing || route < 0 || route >= editing.firstRoute[job + 1]) return [];
  const [first, beyond] = editing.firstOperation.slice(route, route + 2);
  return Array.from({ length: beyond - first }, (_, index) => first + index);
}

/** @type {(plan: Plan, job: number, factory: number) => boolean} */
export const canMake = (plan, job, factory) =>
  routeIn(plan, job, factory).some((operation) => choiceOf(plan, operation).machines.length);

/**
 * The operation that a row would be on a machine. In another factory, that is the same visit to the stage of the same
 * name or, if there is no such stage, the nearest step that the machine can do. Failing that, it is the row's own.
 * @type {(plan: Plan, row: number, machine: number) => number}
 */
export function operationOn(plan, row, machine) {
  const { job, operation, stages } = plan.data;
  const { factory } = plan.machines[machine];
  if (factory === plan.machineOf(row).factory) return operation[row];
  const [name, route, rows] = [plan.stageNameOf(row), routeIn(plan, job[row], factory), plan.routes[job[row]]];
  const twin = stages.findIndex((stage) => stage.factory === factory && stage.name === name);
  const position = rows.indexOf(row);
  if (twin < 0) {
    const distance = (/** @type {number} */ other) => Math.abs(other - route[0] - position);
    const able = route.filter((other) => timeOn(plan, other, machine));
    return able.sort((a, b) => distance(a) - distance(b))[0] ?? operation[row];
  }
  const visits = route.filter((other) => choiceOf(plan, other).stages.includes(twin));
  const before = rows.slice(0, position).filter((other) => plan.stageNameOf(other) === name);
  return visits[before.length] ?? visits.at(-1) ?? operation[row];
}

/**
 * When an operation that is ready at a tick would start and end on a machine.
 * @type {(plan: Plan, operation: number, machine: number, ready: number) => Span}
 */
export function runFrom(plan, operation, machine, ready) {
  const { calendar } = plan.machines[machine];
  const work = calendar.worked(ready);
  return [calendar.begins(work), calendar.ends(work + Math.max(1, timeOn(plan, operation, machine)))];
}

/**
 * Whether a row is free to move, and a machine can do its work.
 * @type {(plan: Plan, row: number, machine: number) => boolean}
 */
export const takes = (plan, row, machine) =>
  !plan.locked.has(row) && timeOn(plan, operationOn(plan, row, machine), machine) > 0;

/**
 * The ticks within which an operation must lie on a machine, if all else gave way but its own job's locks.
 * @type {(plan: Plan, row: number, machine: number) => Span}
 */
export function windowOn(plan, row, machine) {
  const [job, operation] = [plan.data.job[row], operationOn(plan, row, machine)];
  const route = routeIn(plan, job, plan.machines[machine].factory);
  let [ready, deadline] = [Math.max(plan.data.now, plan.data.jobs.release[job]), Infinity];
  for (const earlier of route.filter((other) => other < operation)) {
    const own = plan.rowOf.get(earlier) ?? -1;
    const machines = own < 0 ? choiceOf(plan, earlier).machines : [plan.data.machine[own]];
    if (plan.locked.has(own)) ready = Math.max(plan.data.now, plan.endOf(own));
    else ready = Math.min(...machines.map((other) => runFrom(plan, earlier, other, ready)[1]));
  }
  for (const own of route.flatMap((other) => (other > operation ? (plan.rowOf.get(other) ?? []) : [])).reverse()) {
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
