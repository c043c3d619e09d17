// The controls above the chart, and the legend beneath it.

import { COLOUR, colourings } from "./colours.js";
import { button, Choice, element } from "./dom.js";
import { BOTH } from "./scene.js";
import { Search } from "./search.js";

/** @import { Chart } from "./chart.js" */
/** @import { Scene } from "./scene.js" */

export const ZOOM_STEP = 1.6;
const FACTORY_LETTERS = 34; // of all names together; more make a list

export class Controls {
  /** @param {Chart} chart */
  constructor(chart) {
    this.factory = new Choice("Factory", (value) => chart.change({ factory: Number(value) }));
    this.step = new Choice("Timing", (step) => chart.change({ step }));
    this.colouring = new Choice("Colour by", (colouring) => chart.change({ colouring }));
    this.search = new Search(chart);
    this.timing = element("span", { class: "labelled" }, "Right-shifting", this.step.node);
    const zoom = element(
      "span",
      { class: "buttons" },
      button("−", "Zoom out", () => chart.look((axis) => axis.zoom(1 / ZOOM_STEP))),
      button("+", "Zoom in", () => chart.look((axis) => axis.zoom(ZOOM_STEP))),
      button("Fit", "Fit the whole plan", () => chart.look((axis) => axis.fit())),
      button("⤢", "Full screen", () =>
        document.fullscreenElement ? document.exitFullscreen() : chart.node.requestFullscreen(),
      ),
    );
    this.top = element("div", { class: "bar" }, this.factory.node, this.timing, this.search.node, zoom);
    this.folded = element("input", { type: "checkbox" });
    this.folded.addEventListener("change", () => chart.change({ folded: this.folded.checked }));
    this.folding = element("label", {}, this.folded, "Hide nights and weekends");
    this.groups = element("span", { class: "legend groups" });
    this.marks = element("span", { class: "legend" });
    this.bottom = element("div", { class: "bar foot" }, this.colouring.node, this.groups, this.marks, this.folding);
  }

  /** @param {Scene} scene */
  show(scene) {
    const { plan, view } = scene;
    const { factories, steps, jobs } = plan.data;
    const named = factories.map(({ name }, index) => ({ value: `${index}`, text: name }));
    const all = named.length > 1 ? [{ value: "-1", text: "All", name: "All factories" }] : [];
    const long = named.reduce((sum, { text }) => sum + text.length + 3, 0) > FACTORY_LETTERS;
    this.factory.show([...all, ...named], `${view.factory}`, long);
    const timings = steps.map((step) => ({
      value: step === plan.final ? "" : step.label,
      text: step.label,
      name: step.name,
    }));
    this.step.show([...timings, { value: BOTH, text: BOTH, name: "Before and after in each lane" }], view.step, false);
    this.timing.hidden = steps.length < 2;
    const ways = colourings(plan).map((value) => ({ value, text: `Colour by ${value.toLowerCase()}` }));
    this.colouring.show(ways, view.colouring, true);
    this.search.show(jobs.name[view.job] ?? "");
    this.folded.checked = view.folded;
    this.folding.hidden = !scene.open.table;
    this.groups.replaceChildren(
      ...scene.front.legend.slice(0, 40).map(([name, colour]) => legendKey(name, "", colour)),
    );
    this.marks.replaceChildren(...marksOf(scene));
  }

  /**
   * The factory whose button is at a point of the window, or -1.
   * @param {number} x
   * @param {number} y
   */
  factoryAt(x, y) {
    const found = [...this.factory.node.querySelectorAll("button")].find((one) => {
      const { left, right, top, bottom } = one.getBoundingClientRect();
      return left <= x && x < right && top <= y && y < bottom;
    });
    return Number(found?.value ?? -1);
  }
}

/** @type {(name: string, shape: string, colour: string) => HTMLElement} */
function legendKey(name, shape, colour) {
  const swatch = element("i", { class: shape });
  swatch.style.color = colour;
  return element("span", { title: name }, swatch, name);
}

/**
 * Only those that this plan has.
 * @param {Scene} scene
 */
function marksOf({ plan, layers }) {
  const has = (/** @type {"delay" | "closed" | "off"} */ field) => layers.some(({ step }) => step[field].some(Boolean));
  return [
    has("delay") && legendKey("Late", "late", COLOUR.late),
    legendKey("Idle", "line", COLOUR.idle),
    has("off") && legendKey("Switched off", "hairline", COLOUR.off),
    has("closed") && legendKey("Idle gap that gets closed", "hatched", COLOUR.closed),
    plan.data.changeover.some(Boolean) && legendKey("Changeover", "gap", COLOUR.changeover),
    plan.locked.size > 0 && legendKey("Locked", "edge", COLOUR.ink),
    plan.moved.size > 0 && legendKey("Moved", "corner", COLOUR.ink),
  ].filter((key) => key !== false);
}
