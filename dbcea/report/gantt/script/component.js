// The chart as a Streamlit component. ui/common/gantt.py is its other half.

import { Chart } from "./chart.js";

/**
 * @typedef {object} Sent
 * @property {string} subject a view is kept for each, as long as the tab lives
 * @property {string} chart its data as JSON, which is read only when it has changed
 * @property {number} beneath the pixels to leave free on the first screen
 * @property {[number, number] | null} follow a job that the page asks for, and how often it has asked
 * @property {[string, string]} answer the last wish that the server has dealt with, and what came of it
 * @typedef {(name: string, value: unknown) => void} SetState
 */

const LEAST_ROOM = 380;
const MOST_ROOM = 900;
const SELECT_MS = 250; // the page is told of a selection once the keys have come to rest

/** @type {WeakMap<ParentNode, Mounted>} */
const mounted = new WeakMap();

class Mounted {
  /**
   * @param {ShadowRoot} parent
   * @param {Sent} sent
   * @param {SetState} setState
   */
  constructor(parent, sent, setState) {
    this.parent = parent;
    this.sent = sent;
    this.setState = setState;
    this.key = `gantt ${sent.subject}`;
    this.told = -1;
    this.timer = 0;
    const host = {
      room: () => this.room(),
      selected: (/** @type {number} */ job) => this.tellSoon(job),
      wish: (/** @type {Wish} */ wish) => this.tell(wish),
    };
    this.chart = new Chart(parent, host, JSON.parse(sent.chart), this.recall());
    this.tellSoon(this.chart.view.job);
    this.listeners = new AbortController();
    addEventListener("resize", () => this.chart.resize(), this.listeners);
    addEventListener("pagehide", () => this.remember(), this.listeners);
    this.observer = new ResizeObserver(() => this.chart.resize());
    this.observer.observe(parent.host.closest(".stMainBlockContainer") ?? document.body);
  }

  /** What is left of the first screen. */
  room() {
    let top = this.parent.host.getBoundingClientRect().top;
    for (let above = this.parent.host.parentElement; above; above = above.parentElement) top += above.scrollTop;
    return Math.round(Math.max(LEAST_ROOM, Math.min(MOST_ROOM, innerHeight - top - this.sent.beneath)));
  }

  /** @param {number} job */
  tellSoon(job) {
    clearTimeout(this.timer);
    if (job !== this.told) this.timer = setTimeout(() => this.tell(), SELECT_MS);
  }

  /** @param {Wish} [wish] */
  tell(wish = this.wish) {
    clearTimeout(this.timer);
    this.told = this.chart.view.job;
    /** @type {Wish | undefined} It is repeated, lest a selection replace it before the server has seen it. */
    this.wish = wish;
    this.setState("said", { subject: this.sent.subject, job: this.told, wish, at: Date.now() });
  }

  /**
   * @param {Sent} sent
   * @param {SetState} setState
   */
  receive(sent, setState) {
    const old = this.sent;
    Object.assign(this, { sent, setState });
    if (sent.chart !== old.chart) this.chart.receive(JSON.parse(sent.chart));
    if (sent.follow && sent.follow[1] !== old.follow?.[1]) {
      this.told = sent.follow[0];
      this.chart.follow(sent.follow[0]);
    }
    if (sent.answer[0] === this.chart.mover.asked) this.wish = undefined;
    this.chart.mover.answered(...sent.answer);
  }

  /** @returns {View | undefined} */
  recall() {
    try {
      return JSON.parse(sessionStorage.getItem(this.key) ?? "");
    } catch {
      return undefined;
    }
  }

  remember() {
    try {
      sessionStorage.setItem(this.key, JSON.stringify(this.chart.view));
    } catch {
      // A browser that stores nothing only loses the zoom.
    }
  }

  close() {
    this.remember();
    clearTimeout(this.timer);
    this.chart.pointer.cancel();
    this.listeners.abort();
    this.observer.disconnect();
    this.chart.node.remove();
    mounted.delete(this.parent);
  }
}

/** @param {{ parentElement: ShadowRoot, data: Sent, setStateValue: SetState }} component */
export default function ({ parentElement, data, setStateValue }) {
  if (mounted.get(parentElement)?.sent.subject !== data.subject) mounted.get(parentElement)?.close();
  const known = mounted.get(parentElement);
  if (known) known.receive(data, setStateValue);
  else mounted.set(parentElement, new Mounted(parentElement, data, setStateValue));
  return () => mounted.get(parentElement)?.close();
}
