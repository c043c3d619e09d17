// The mouse, pen and finger: hovering, selecting, panning, zooming and dragging.

import { HEADER } from "./bands.js";
import { describePoint } from "./describe.js";
import { overviewPlace } from "./overview.js";

/** @import { Chart } from "./chart.js" */
/** @typedef {{ move: (event: PointerEvent) => void, end?: () => void, cancel?: () => void }} Gesture */

const CLICK_SLOP = 4; // pixels that a click may wander
const SCROLLBAR = 12;

export class Pointer {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    /** @type {{ x: number, y: number, row: number, gesture?: Gesture } | undefined} */
    this.press = undefined;
    const { canvas } = chart;
    canvas.addEventListener("pointerdown", (event) => this.down(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("pointerup", () => this.up());
    canvas.addEventListener("pointercancel", () => this.cancel());
    canvas.addEventListener("pointerleave", () => chart.tip([], 0, 0));
    canvas.addEventListener("dblclick", (event) => chart.look((axis) => axis.zoom(2, chart.pointOf(event)[0])));
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  /** @param {PointerEvent} event */
  down(event) {
    if (event.button || !event.isPrimary) return;
    const { chart } = this;
    const [x, y] = chart.pointOf(event);
    chart.settle();
    chart.canvas.setPointerCapture(event.pointerId);
    chart.tip([], 0, 0);
    this.press = { x, y, row: chart.scene.rowAt(x, y) };
    if (y >= chart.scene.bottom) this.press.gesture = this.sliding(x);
    else if (chart.scene.overflow && y > HEADER && x > chart.scene.axis.x1 - SCROLLBAR)
      this.press.gesture = this.scrolling();
    this.press.gesture?.move(event);
  }

  /** @param {PointerEvent} event */
  move(event) {
    const { chart, press } = this;
    const [x, y] = chart.pointOf(event);
    if (!press) {
      chart.canvas.style.cursor = chart.scene.rowAt(x, y) < 0 ? "default" : chart.mover.cursor;
      chart.tip(describePoint(chart.scene, x, y), x, y);
    } else if (press.gesture || Math.hypot(x - press.x, y - press.y) > CLICK_SLOP) {
      press.gesture ??= chart.mover.drag(press.row, press.x) ?? this.panning(press.x, press.y);
      chart.canvas.style.cursor = "grabbing";
      press.gesture.move(event);
    }
  }

  up() {
    const { chart, press } = this;
    this.press = undefined;
    chart.canvas.style.cursor = "";
    if (press?.gesture) press.gesture.end?.();
    else if (press && press.y >= HEADER) chart.select(press.row);
  }

  /** Says whether there was anything to cancel. */
  cancel() {
    const gesture = this.press?.gesture;
    this.press = undefined;
    gesture?.cancel?.();
    return Boolean(gesture);
  }

  /** @type {(x: number, y: number) => Gesture} */
  panning = (x, y) => {
    let last = [x, y];
    return {
      move: (event) => {
        const point = this.chart.pointOf(event);
        this.chart.scene.scrollBy(last[1] - point[1]);
        this.chart.look((axis) => axis.pan(last[0] - point[0]));
        last = point;
      },
    };
  };

  /**
   * The overview's window is held where it was taken, or else by its middle.
   * @param {number} x
   * @returns {Gesture}
   */
  sliding(x) {
    const { chart } = this;
    const { left, span } = chart.scene.axis;
    const taken = overviewPlace(chart.scene, x) - left;
    const grip = taken >= 0 && taken <= span ? taken : span / 2;
    return {
      move: (event) =>
        chart.look((axis) => axis.show(overviewPlace(chart.scene, chart.pointOf(event)[0]) - grip, span)),
    };
  }

  /** @returns {Gesture} */
  scrolling() {
    return {
      move: (event) => {
        const { scene } = this.chart;
        const track = scene.lanesBottom - HEADER;
        const middle = ((this.chart.pointOf(event)[1] - HEADER) / track) * (track + scene.overflow);
        scene.scrollBy(middle - track / 2 - scene.view.scroll);
        this.chart.redraw();
      },
    };
  }

  /**
   * A plain turn that the lanes have no use for is left to the page.
   * @param {WheelEvent} event
   */
  wheel(event) {
    const { chart } = this;
    const [x, y] = chart.pointOf(event);
    const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 30 : 1));
    const { scroll } = chart.scene.view;
    if (event.shiftKey || Math.abs(across) > Math.abs(down)) chart.look((axis) => axis.pan(across || down));
    else if (event.ctrlKey || event.metaKey || y < HEADER) chart.look((axis) => axis.zoom(Math.exp(-down / 300), x));
    else {
      chart.scene.scrollBy(down);
      if (chart.scene.view.scroll === scroll) return;
      chart.redraw();
    }
    chart.tip([], 0, 0);
    event.preventDefault();
  }
}
