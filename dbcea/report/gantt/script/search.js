// The box that finds a job by its name or product.

import { element } from "./dom.js";

/** @import { Chart } from "./chart.js" */

const MOST_MATCHES = 8;

export class Search {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    const name = "Find a job";
    const roles = { role: "combobox", "aria-controls": "matches", "aria-expanded": "false" };
    this.box = element("input", {
      type: "search",
      placeholder: name,
      "aria-label": name,
      autocomplete: "off",
      ...roles,
    });
    this.list = element("div", { class: "matches", id: "matches", role: "listbox", hidden: "" });
    this.node = element("span", { class: "search" }, this.box, this.list);
    /** @type {number[]} */
    this.matches = [];
    this.active = 0;
    this.box.addEventListener("input", () => this.look());
    this.box.addEventListener("focus", () => this.box.select());
    this.box.addEventListener("blur", () => this.open(false));
    this.box.addEventListener("keydown", (event) => this.key(event));
  }

  /** @param {string} name of the selected job */
  show(name) {
    if (this.list.hidden) this.box.value = name;
  }

  /** @param {boolean} shown */
  open(shown) {
    this.list.hidden = !shown;
    this.box.ariaExpanded = `${shown}`;
  }

  look() {
    this.matches = this.chart.scene.plan.find(this.box.value).slice(0, MOST_MATCHES);
    this.active = 0;
    this.open(Boolean(this.box.value));
    this.fill();
    if (!this.box.value) this.chart.select(-1);
  }

  fill() {
    const { name, product } = this.chart.scene.plan.data.jobs;
    const options = this.matches.map((job, index) => {
      const state = { id: `match-${index}`, role: "option", "aria-selected": `${index === this.active}` };
      const option = element("div", state, name[job], " ", element("small", {}, product.names[product.of[job]] ?? ""));
      option.addEventListener("mousedown", (event) => {
        event.preventDefault();
        this.take(job);
      });
      return option;
    });
    this.list.replaceChildren(...(options.length ? options : [element("div", {}, "No such job")]));
    this.box.setAttribute("aria-activedescendant", options[this.active]?.id ?? "");
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const step = { ArrowDown: 1, ArrowUp: this.matches.length - 1 }[event.key];
    if (this.list.hidden || !this.matches.length || (step === undefined && event.key !== "Enter")) return;
    event.preventDefault();
    if (step === undefined) this.take(this.matches[this.active]);
    else {
      this.active = (this.active + step) % this.matches.length;
      this.fill();
    }
  }

  /** @param {number} job */
  take(job) {
    this.open(false);
    this.chart.follow(job);
    this.chart.canvas.focus({ preventScroll: true });
  }
}
