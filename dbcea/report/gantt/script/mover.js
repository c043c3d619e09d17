// Asks the server for moves, one at a time: each is worked out on the plan that the one before has left.

import { HEADER } from "./bands.js";
import { clamp } from "./calendar.js";
import { Drag } from "./drag.js";
import { acrossLanes, alongLane, toFactory } from "./nudge.js";

/** @import { Chart } from "./chart.js" */
/** @import { Gesture } from "./pointer.js" */

export const KEYS_TO_MOVE =
  "Shift with an arrow moves it. Shift with Page Up or Down sends its job to another factory. Control Z undoes.";
const EDGE = 14; // pixels from the rim, within which a drag scrolls the chart
const PATIENCE_MS = 15000; // for an answer
const MOST_WAITING = 8;

export class Mover {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    /** @type {Drag | undefined} */
    this.held = undefined;
    /** @type {(() => Wish | string | undefined)[]} */
    this.waiting = [];
    /** The wish that the server has not yet answered. */
    this.asked = "";
    this.timer = 0;
  }

  get enabled() {
    const { plan, step } = this.chart.scene;
    return Boolean(plan.data.editing) && step === plan.final;
  }

  get cursor() {
    return this.enabled ? "grab" : "pointer";
  }

  /**
   * @param {number} row
   * @param {number} x
   * @returns {Gesture | undefined}
   */
  drag(row, x) {
    const { chart } = this;
    if (row < 0 || !this.enabled || this.asked) return undefined;
    const drag = new Drag(chart.scene, row, x);
    this.held = drag;
    chart.select(row, false);
    /** @type {PointerEvent} */
    let last;
    const aim = () => {
      drag.aim(chart.scene, ...chart.pointOf(last));
      drag.factory = chart.controls.factoryAt(last.clientX, last.clientY);
      const name = chart.scene.plan.data.factories[drag.factory]?.name;
      chart.tip(name && drag.wish ? [drag.allowed ? `Send to ${name}` : `Not to ${name}`] : [], ...chart.pointOf(last));
      chart.redraw();
    };
    const scrolling = setInterval(() => this.scrollAt(...chart.pointOf(last)) && aim(), 30);
    const release = () => {
      clearInterval(scrolling);
      this.held = undefined;
      chart.tip([], 0, 0);
      chart.select(row);
    };
    return {
      move: (event) => {
        last = event;
        aim();
      },
      cancel: release,
      end: () => {
        release();
        drag.dropped = true;
        if (drag.wish) this.held = drag;
        this.ask(() => drag.wish);
      },
    };
  }

  /**
   * Says whether the point is at a rim.
   * @param {number} x
   * @param {number} y
   */
  scrollAt(x, y) {
    const { scene } = this.chart;
    if (y < HEADER / 2 || y > scene.height) return false;
    const across = x - clamp(x, scene.axis.x0, scene.axis.x1 - EDGE / 2);
    const down = y - clamp(y, HEADER + EDGE / 2, scene.lanesBottom - EDGE / 2);
    scene.scrollBy(clamp(down, -EDGE, EDGE));
    if (across) this.chart.look((axis) => axis.pan(clamp(across, -EDGE, EDGE)));
    return Boolean(across || down);
  }

  /** @param {Span} direction */
  nudge([across, down]) {
    this.withSelected(() => (across ? alongLane(this.chart.scene, across) : acrossLanes(this.chart.scene, down)));
  }

  /** @param {number} direction */
  send(direction) {
    this.withSelected(() => toFactory(this.chart.scene, direction));
  }

  /**
   * A key that waits its turn is dropped if another job has been selected meanwhile.
   * @param {() => Wish | string} wish
   */
  withSelected(wish) {
    const { job } = this.chart.scene.view;
    if (!this.enabled) this.chart.say("Only the plan itself can be changed, not a step that leads to it.", true);
    else this.ask(() => (this.chart.scene.view.job === job ? wish() : undefined));
  }

  /** @param {() => Wish | string | undefined} wish */
  ask(wish) {
    if (this.waiting.length < MOST_WAITING) this.waiting.push(wish);
    this.next();
  }

  next() {
    while (!this.asked && this.waiting.length) {
      const wish = this.waiting.shift()?.();
      if (typeof wish === "string") this.chart.say(wish, true);
      else if (wish) {
        this.asked = Math.random().toString(36).slice(2);
        this.timer = setTimeout(() => this.giveUp(), PATIENCE_MS);
        this.chart.host.wish?.({ ...wish, id: this.asked, version: this.chart.scene.plan.data.editing?.version });
      }
    }
    this.chart.canvas.ariaBusy = `${Boolean(this.asked)}`;
  }

  giveUp() {
    this.waiting = [];
    this.answered(this.asked, "");
    this.chart.say("The server has not answered. Reload the page to see whether the move was made.", true);
  }

  /**
   * @param {string} id of the last wish that the server has dealt with
   * @param {string} outcome
   */
  answered(id, outcome) {
    if (!this.asked || id !== this.asked) return;
    clearTimeout(this.timer);
    this.asked = "";
    this.held = undefined;
    if (this.chart.scene.selected >= 0) this.chart.visit(this.chart.scene.selected);
    this.chart.say(outcome);
    this.chart.redraw();
    this.next();
  }
}
