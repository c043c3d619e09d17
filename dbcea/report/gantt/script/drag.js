// An operation in the hand: where it would land, and the places where it cannot.

import { HEADER } from "./bands.js";
import { clamp, DAY } from "./calendar.js";
import { COLOUR } from "./colours.js";
import { barredOn, canMake, operationOn, runFrom, takes } from "./limits.js";
import { block, FONT, hatching, tag, widthOf, within, write } from "./pen.js";
import { CLOCK_STEPS } from "./tiers.js";

/** @import { Scene } from "./scene.js" */

const MAGNET = 5; // pixels within which a start snaps to an edge

/**
 * The smallest round time that is so many pixels wide.
 * @type {(scene: Scene, pixels: number) => number}
 */
export const roundStep = ({ axis }, pixels) => CLOCK_STEPS.find((ticks) => ticks * axis.scale >= pixels) ?? DAY;

export class Drag {
  /**
   * @param {Scene} scene
   * @param {number} row
   * @param {number} x where it was taken
   */
  constructor(scene, row, x) {
    this.plan = scene.plan;
    this.row = row;
    this.job = scene.plan.data.job[row];
    this.grip = scene.axis.placeAt(x) - scene.front.places.from[row];
    this.machine = scene.plan.data.machine[row];
    this.start = scene.plan.final.start[row];
    /** The factory whose button it is over, or -1. */
    this.factory = -1;
    /** Off the chart, a drop does nothing. */
    this.outside = false;
    this.dropped = false;
    /** @type {Map<number, Span[]>} */
    this.barred = new Map();
  }

  /** @param {number} machine */
  barredSpans(machine) {
    const spans = this.barred.get(machine) ?? barredOn(this.plan, this.row, machine);
    this.barred.set(machine, spans);
    return spans;
  }

  /**
   * It snaps to its old start, to its neighbours' edges and to the earliest start, or else to a round time.
   * @param {Scene} scene
   * @param {number} x
   * @param {number} y
   */
  aim(scene, x, y) {
    const { axis, plan } = scene;
    const band = scene.bandAt(y);
    if (band?.kind === "lane") this.machine = band.index;
    this.outside = y < 0 || y > scene.height || x < 0 || x > axis.x1 + 40;
    const place = Math.max(0, axis.placeAt(clamp(x, axis.x0, axis.x1)) - this.grip);
    const near = scene.nearest(this.machine, place);
    const rows = [near - 1, near, near + 1].filter(
      (row) => plan.data.machine[row] === this.machine && row !== this.row,
    );
    const edges = [plan.final.start[this.row], this.barredSpans(this.machine)[0][1]];
    edges.push(...rows.flatMap((row) => [plan.final.start[row], plan.endOf(row)]));
    const distance = (/** @type {number} */ tick) => Math.abs(axis.calendar.worked(tick) - place) * axis.scale;
    const [edge] = edges
      .filter((tick) => tick < Infinity && distance(tick) <= MAGNET)
      .sort((a, b) => distance(a) - distance(b));
    const step = roundStep(scene, 3);
    const round = Math.max(0, plan.clock.floor(axis.calendar.begins(Math.round(place)) + step / 2, step));
    [this.start] = runFrom(plan, this.operation, this.machine, edge ?? round);
  }

  get operation() {
    return operationOn(this.plan, this.row, this.machine);
  }

  /** @returns {Span} */
  get run() {
    const { plan, row, operation, machine, start } = this;
    return takes(plan, row, machine)
      ? runFrom(plan, operation, machine, start)
      : [start, start + plan.final.length[row]];
  }

  get allowed() {
    if (this.factory >= 0) return canMake(this.plan, this.job, this.factory);
    const [start, end] = this.run;
    return !this.barredSpans(this.machine).some(([from, to]) => from < end && start < to);
  }

  /** @returns {Wish | undefined} */
  get wish() {
    const { plan, row, job, operation, machine, start, factory } = this;
    if (factory >= 0) return factory === plan.machineOf(row).factory ? undefined : { job, factory };
    const stays = machine === plan.data.machine[row] && start === plan.final.start[row];
    return stays || this.outside ? undefined : { operation, machine, start };
  }

  /**
   * @param {Pen} pen
   * @param {Scene} scene
   */
  draw(pen, scene) {
    const { axis } = scene;
    const xOf = (/** @type {number} */ tick) =>
      clamp(Number.isFinite(tick) ? axis.x(tick) : tick, axis.x0 - 9, axis.x1 + 9);
    const lane = scene.lanes.get(this.machine);
    const [left, right] = this.run.map(xOf);
    const colour = this.allowed ? COLOUR.accent : COLOUR.late;
    const landing = lane && !this.outside;
    within(pen, [axis.x0, HEADER, axis.x1, scene.lanesBottom], () => {
      for (const band of this.dropped ? [] : scene.visible.filter(({ kind }) => kind === "lane")) {
        for (const [from, to] of this.barredSpans(band.index).map((span) => span.map(xOf))) {
          block(pen, "#8b95a340", from, scene.y(band), to - from, band.height);
          pen.fillStyle = hatching(pen, "#5f6b7a66");
          pen.fillRect(from, scene.y(band), to - from, band.height);
        }
      }
      if (landing) this.drawGhost(pen, scene, lane, [left, right], colour);
    });
    const words = this.allowed ? this.plan.clock.moment(this.start) : "Not here";
    if (landing) tag(pen, words, colour, [left, scene.y(lane) - 17], [axis.x0, axis.x1]);
  }

  /** @type {(pen: Pen, scene: Scene, lane: Band, edges: Span, colour: string) => void} */
  drawGhost = (pen, scene, lane, [left, right], colour) => {
    const { top, height } = scene.barIn(lane);
    const name = this.plan.data.jobs.name[this.job];
    pen.fillStyle = scene.front.fills[this.job];
    pen.strokeStyle = colour;
    pen.lineWidth = 2;
    pen.beginPath();
    pen.roundRect(left, top, Math.max(3, right - left), height, 3);
    pen.fill();
    pen.stroke();
    const spare = right - left - widthOf(pen, name, FONT.label);
    if (spare > 4) write(pen, name, left + spare / 2, top + height / 2, { font: FONT.label });
  };
}
