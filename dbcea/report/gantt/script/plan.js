// The data, with the look-ups that drawing needs.

import { Calendar, firstAbove } from "./calendar.js";
import { Clock } from "./clock.js";

export class Plan {
  /** @param {ChartData} data */
  constructor(data) {
    this.data = data;
    this.clock = new Clock(data.origin);
    this.final = data.steps[data.steps.length - 1];
    this.locked = new Set(data.locked);
    this.moved = new Set(data.editing?.moved);
    this.cancelled = new Set(data.jobs.cancelled);
    const calendars = data.calendars.map((table) => new Calendar(table));
    this.machines = data.machines.map(({ name, factory, stages, calendar }, index) => ({
      name,
      factory,
      stageNames: stages.join(", "),
      calendar: calendars[calendar],
      first: firstAbove(data.machine, index - 1),
      end: firstAbove(data.machine, index),
    }));
    /** @type {number[][]} Each job's rows, in the order of its route. */
    this.routes = data.jobs.name.map(() => []);
    for (const [row, job] of data.job.entries()) this.routes[job].push(row);
    for (const route of this.routes) route.sort((a, b) => data.operation[a] - data.operation[b]);
    this.rowOf = new Map(data.operation.map((operation, row) => [operation, row]));
  }

  /** @param {number} row */
  machineOf(row) {
    return this.machines[this.data.machine[row]];
  }

  /** @param {number} row */
  endOf(row, step = this.final) {
    return step.start[row] + step.length[row];
  }

  /** @param {number} row */
  workOf(row) {
    const { calendar } = this.machineOf(row);
    return calendar.worked(this.endOf(row)) - calendar.worked(this.final.start[row]);
  }

  /** @param {number} row */
  stageNameOf(row) {
    return this.data.stages[this.data.stage[row]].name;
  }

  /** @param {number} machine */
  placeName(machine, stage = this.machines[machine].stageNames) {
    const { name, factory } = this.machines[machine];
    return `${this.data.factories[factory].name} / ${stage} / ${name}`;
  }

  /**
   * @param {Step} step
   * @param {Calendar} axis whose working time is the scale
   * @returns {Places}
   */
  places(step, axis) {
    const [from, to, setup, closed] = [0, 1, 2, 3].map(() => new Float64Array(step.start.length));
    for (const { calendar, first, end } of this.machines) {
      for (let row = first; row < end; row++) {
        const [start, changeover, closes] = [step.start[row], this.data.changeover[row], step.closed[row]];
        from[row] = axis.worked(start);
        to[row] = axis.worked(start + step.length[row]);
        setup[row] = changeover ? axis.worked(calendar.begins(calendar.worked(start) - changeover)) : from[row];
        closed[row] = row > first ? to[row - 1] : setup[row];
        if (closes) closed[row] = axis.worked(calendar.ends(calendar.worked(this.endOf(row - 1, step)) + closes));
      }
    }
    return { from, to, setup, closed };
  }

  /**
   * The jobs whose name or product holds a text, the best match first.
   * @param {string} text
   */
  find(text) {
    const wanted = text.trim().toLowerCase();
    const { name, product } = this.data.jobs;
    /** @type {number[][]} */
    const [exact, named, made] = [[], [], []];
    for (const [job, own] of name.entries()) {
      if (own.toLowerCase() === wanted) exact.push(job);
      else if (own.toLowerCase().includes(wanted)) named.push(job);
      else if (product.names[product.of[job]]?.toLowerCase().includes(wanted)) made.push(job);
    }
    return wanted ? [...exact, ...named, ...made] : [];
  }
}
