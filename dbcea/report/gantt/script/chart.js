// The chart: it holds the scene, and lays it out and draws it anew when the data, the view or the room changes.

import { colourings } from "./colours.js";
import { Controls } from "./controls.js";
import { describeRow } from "./describe.js";
import { element } from "./dom.js";
import { drawScene } from "./draw.js";
import { nameWidths } from "./draw_frame.js";
import { KEYS_TO_READ, onKey } from "./keyboard.js";
import { Motion } from "./motion.js";
import { KEYS_TO_MOVE, Mover } from "./mover.js";
import { firstView, openLegibly } from "./opening.js";
import { textWidths } from "./pen.js";
import { Plan } from "./plan.js";
import { Pointer } from "./pointer.js";
import { BOTH, Scene } from "./scene.js";

/** @import { Axis } from "./axis.js" */
/**
 * @typedef {object} Host What the chart is shown in.
 * @property {() => number} room the pixels of height that the chart may take
 * @property {(job: number) => void} [selected]
 * @property {(wish: Wish & { id: string, version?: string }) => void} [wish]
 */

export const CONTROLS_HEIGHT = 77;
const NOTICE_MS = 4000;

export class Chart {
  /**
   * @param {ParentNode} parent
   * @param {Host} host
   * @param {ChartData} data
   * @param {View} [view] as it was left
   */
  constructor(parent, host, data, view) {
    this.host = host;
    const keys = data.editing ? `${KEYS_TO_READ} ${KEYS_TO_MOVE}` : KEYS_TO_READ;
    const roles = { role: "application", "aria-label": "Gantt chart", "aria-description": keys, tabindex: "0" };
    this.canvas = Object.assign(element("canvas", roles), { chart: this });
    this.pen = /** @type {Pen} */ (this.canvas.getContext("2d", { alpha: false }));
    this.tooltip = element("div", { class: "tip", hidden: "" });
    this.status = element("div", { class: "unseen", role: "status" });
    this.controls = new Controls(this);
    this.pointer = new Pointer(this);
    this.mover = new Mover(this);
    const stage = element("div", { class: "stage" }, this.canvas, this.tooltip, this.status);
    this.node = element("div", { class: "gantt" }, this.controls.top, stage, this.controls.bottom);
    parent.append(this.node);
    /** @type {Motion | undefined} */
    this.motion = undefined;
    this.frame = 0;
    this.noticeTimer = 0;
    const plan = new Plan(data);
    this.scene = this.sceneOf(plan, view ?? firstView(plan, this.room));
    if (!view) openLegibly(this.scene);
    this.shown();
    this.canvas.addEventListener("keydown", (event) => onKey(this, event));
    this.node.addEventListener("keydown", (event) => event.stopPropagation()); // Streamlit has keys of its own
    new ResizeObserver(() => this.resize()).observe(this.node);
    document.fonts.ready.then(() => {
      textWidths.clear();
      this.change({});
    });
  }

  get room() {
    return Math.floor(this.node.matches(":fullscreen") ? innerHeight - 32 : this.host.room()) - CONTROLS_HEIGHT;
  }

  get width() {
    return Math.max(320, this.canvas.clientWidth);
  }

  /** The view as it is now. */
  get view() {
    return { ...this.scene.view, window: this.scene.axis.window };
  }

  /**
   * What the plan does not have is dropped from the view.
   * @param {Plan} plan
   * @param {View} view
   */
  sceneOf(plan, view) {
    const { steps, factories } = plan.data;
    const labels = steps.length > 1 ? [BOTH, ...steps.slice(0, -1).map(({ label }) => label)] : [];
    const ways = colourings(plan);
    const valid = {
      step: labels.includes(view.step) ? view.step : "",
      colouring: ways.includes(view.colouring) ? view.colouring : ways[0],
      factory: Math.min(view.factory, factories.length - 1),
    };
    const size = { width: this.width, room: this.room, ...nameWidths(this.pen, plan, this.width) };
    return new Scene(plan, { ...view, ...valid }, size);
  }

  /** @param {Partial<View>} changes */
  change(changes, plan = this.scene.plan) {
    const old = this.scene;
    const retimed = plan !== old.plan || "step" in changes;
    this.scene = this.sceneOf(plan, { ...this.view, ...changes });
    const glides = retimed && !matchMedia("(prefers-reduced-motion)").matches;
    this.motion = glides ? new Motion(old, this.scene) : undefined;
    const { axis } = this.scene;
    if ("factory" in changes && (axis.last <= old.axis.left || axis.first >= axis.left + axis.span))
      openLegibly(this.scene);
    this.shown();
  }

  /**
   * The view stays, but for following the selected job to another factory.
   * @param {ChartData} data
   */
  receive(data) {
    this.pointer.cancel();
    const old = this.scene.plan.machineOf(this.scene.selected)?.factory;
    this.change({}, new Plan(data));
    const { plan, selected } = this.scene;
    if (selected >= 0 && plan.machineOf(selected).factory !== old) this.visit(selected);
  }

  resize() {
    const { size } = this.scene;
    if (this.node.isConnected && (size.width !== this.width || size.room !== this.room)) this.change({});
  }

  shown() {
    this.canvas.style.height = `${this.scene.height}px`;
    this.controls.show(this.scene);
    this.redraw();
  }

  /** @param {(axis: Axis) => void} action */
  look(action) {
    action(this.scene.axis);
    this.redraw();
  }

  /**
   * @param {number} row or -1 for none
   * @param {boolean} tell the host
   */
  select(row, tell = true) {
    const { plan, view } = this.scene;
    Object.assign(
      view,
      row < 0 ? { job: -1, operation: -1 } : { job: plan.data.job[row], operation: plan.data.operation[row] },
    );
    this.say(row < 0 ? "" : describeRow(this.scene, row).join(". "));
    this.shown();
    if (tell) this.host.selected?.(view.job);
  }

  /**
   * Selects an operation and brings it into view.
   * @param {number} row
   */
  visit(row) {
    if (row < 0) return;
    const { plan, lanes } = this.scene;
    if (!lanes.has(plan.data.machine[row])) this.change({ factory: plan.machineOf(row).factory });
    this.select(row);
    this.scene.reveal(row);
  }

  /**
   * Selects a job and brings its route into view, with its due date if that is near.
   * @param {number} job
   */
  follow(job) {
    this.settle();
    const route = this.scene.plan.routes[job];
    this.visit(route[0]);
    const { axis, front, plan } = this.scene;
    const [from, end] = [front.places.from[route[0]], front.places.to[route[route.length - 1]]];
    const due = axis.calendar.worked(plan.data.jobs.due[job] ?? 0);
    const to = due > end && due - from < 0.8 * axis.span ? due : end;
    if (to - from > 0.8 * axis.span) axis.show(axis.left, (to - from) / 0.8);
    axis.reveal(from, to);
  }

  /**
   * To screen readers and, if `seen`, for a moment to everyone.
   * @param {string} text
   */
  say(text, seen = false) {
    clearTimeout(this.noticeTimer);
    Object.assign(this.status, { textContent: text, className: seen ? "notice" : "unseen" });
    if (seen) this.noticeTimer = setTimeout(() => this.say(""), NOTICE_MS);
  }

  /** @type {(lines: string[], x: number, y: number) => void} */
  tip = (lines, x, y) => {
    const { tooltip } = this;
    tooltip.hidden = !lines.length;
    tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
    if (!lines.length) return;
    const below = y + 18 + tooltip.offsetHeight < this.scene.height + 24;
    tooltip.style.left = `${Math.max(0, Math.min(x + 12, this.width - tooltip.offsetWidth))}px`;
    tooltip.style.top = `${below ? y + 18 : y - 12 - tooltip.offsetHeight}px`;
  };

  /**
   * @param {MouseEvent} event
   * @returns {Span}
   */
  pointOf({ clientX, clientY }) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** Ends any gliding, so that the bars are where they belong. */
  settle() {
    this.motion?.advance(Infinity);
    this.motion = undefined;
    this.redraw();
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { canvas, pen, scene } = this;
    this.frame = 0;
    const [width, height] = [scene.size.width, scene.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(width / scene.size.width, 0, 0, height / scene.height, 0, 0);
    if (this.motion?.advance()) this.redraw();
    else this.motion = undefined;
    drawScene(pen, scene, Boolean(this.motion));
    this.mover.held?.draw(pen, scene);
  }
}
