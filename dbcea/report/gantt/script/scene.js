// What is in view, and where: the plan and the planner's view of it, laid out in pixels.

import { Axis } from "./axis.js";
import { bandsOf, HEADER, heightOf, OVERVIEW, THINNEST_LANE } from "./bands.js";
import { ALWAYS, Calendar, clamp, firstAbove, HOUR } from "./calendar.js";
import { colouring } from "./colours.js";

/** @import { Plan } from "./plan.js" */

export const BOTH = "Both";
const SPLIT_LANE = 30; // the thinnest that holds two steps
const BEFORE_SHARE = 0.4; // of such a lane

export class Scene {
  /**
   * @param {Plan} plan
   * @param {View} view
   * @param {{ width: number, room: number, stageWidth: number, namesWidth: number }} size
   */
  constructor(plan, view, size) {
    const { data } = plan;
    this.plan = plan;
    this.view = view;
    this.size = size;
    this.step = data.steps.find(({ label }) => label === view.step) ?? plan.final;
    const split = view.step === BOTH;
    const room = size.room - HEADER - OVERVIEW;
    this.bands = bandsOf(plan, view.factory, room, split ? SPLIT_LANE : THINNEST_LANE);
    this.lanes = new Map(this.bands.filter(({ kind }) => kind === "lane").map((band) => [band.index, band]));
    this.bottom = HEADER + Math.min(room, heightOf(this.bands));
    this.height = this.bottom + OVERVIEW;
    this.overflow = HEADER + heightOf(this.bands) - this.bottom;
    const strips = this.bands.filter(({ kind }) => kind === "strip");
    /** One factory's strips stay in view while its lanes scroll. */
    this.pinned = new Set(view.factory < 0 || heightOf(strips) > room / 2 ? [] : strips);
    this.lanesBottom = this.bottom - heightOf([...this.pinned]);
    this.open = new Calendar(view.factory < 0 ? data.open : data.factories[view.factory].open);
    this.axis = new Axis(view.folded ? this.open : ALWAYS, this.work(), [size.namesWidth, size.width]);
    this.front = this.layer(this.step, split ? [BEFORE_SHARE, 1] : [0, 1]);
    this.layers = split ? [this.layer(data.steps[0], [0, BEFORE_SHARE]), this.front] : [this.front];
    const [from, to] = view.window.map((tick) => this.axis.calendar.worked(tick));
    this.axis.show(from, to - from);
    this.scrollBy(0);
  }

  /**
   * A step's bars, in a share of each lane's height.
   * @param {Step} step
   * @param {Span} share
   */
  layer(step, share) {
    const places = this.plan.places(step, this.axis.calendar);
    return { step, share, places, ...colouring(this.plan, step, this.view.colouring) };
  }

  /**
   * From the first start to the last end of the lanes shown, in any step.
   * @returns {Span}
   */
  work() {
    const busy = [...this.lanes.keys()].map((index) => this.plan.machines[index]).filter((m) => m.first < m.end);
    const { steps } = this.plan.data;
    if (!busy.length) return [0, 24 * HOUR];
    return [
      Math.min(...steps.flatMap((step) => busy.map(({ first }) => step.start[first]))),
      Math.max(...steps.flatMap((step) => busy.map(({ end }) => this.plan.endOf(end - 1, step)))),
    ];
  }

  /** @param {Band} band */
  y(band) {
    return HEADER + band.top - (this.pinned.has(band) ? this.overflow : this.view.scroll);
  }

  /** From the top, so that a pinned band comes after those that it covers. */
  get visible() {
    return this.bands.filter((band) => this.y(band) < this.bottom && this.y(band) + band.height > HEADER);
  }

  /** @param {number} y */
  bandAt(y) {
    if (y < HEADER || y >= this.bottom) return undefined;
    return this.bands.findLast((band) => this.y(band) <= y && y < this.y(band) + band.height);
  }

  /**
   * The operation at a point, or -1. A thin one has a few pixels of grace.
   * @param {number} x
   * @param {number} y
   */
  rowAt(x, y) {
    const band = this.bandAt(y);
    if (band?.kind !== "lane" || x < this.axis.x0) return -1;
    const { places } = this.layerAt(band, y);
    const row = this.nearest(band.index, this.axis.placeAt(x), places);
    const near = row >= 0 && this.axis.xOfPlace(places.from[row]) - 2 <= x;
    return near && x <= this.axis.xOfPlace(places.to[row]) + 2 ? row : -1;
  }

  /**
   * @param {Band} lane
   * @param {number} y
   */
  layerAt(lane, y) {
    return this.layers.find(({ share }) => y < this.y(lane) + share[1] * lane.height) ?? this.front;
  }

  /**
   * A machine's operation that is nearest to a place, or -1.
   * @param {number} machine
   * @param {number} place
   */
  nearest(machine, place, { from, to } = this.front.places) {
    const { first, end } = this.plan.machines[machine];
    if (first === end) return -1;
    const next = Math.min(end - 1, firstAbove(to, place, first, end));
    return next > first && place - to[next - 1] < from[next] - place ? next - 1 : next;
  }

  /**
   * An operation's bar, if its lane is shown.
   * @param {number} row
   */
  box(row, { places, share } = this.front) {
    const lane = this.lanes.get(this.plan.data.machine[row]);
    if (!lane) return undefined;
    const [left, right] = [places.from[row], places.to[row]].map((place) => this.axis.xOfPlace(place));
    return { left, right, ...this.barIn(lane, share) };
  }

  /**
   * @param {Band} lane
   * @param {Span} share
   */
  barIn(lane, share = this.front.share) {
    const inset = Math.round(clamp(lane.height / 8, 2, 7));
    const [top, bottom] = share.map((part) => Math.round(this.y(lane) + inset + part * (lane.height - 2 * inset)));
    return { top, height: bottom - top - (share[1] < 1 ? 1 : 0) };
  }

  /**
   * While a job is selected, only it and its parts do.
   * @param {number} job
   */
  standsOut(job) {
    const selected = this.view.job;
    return selected < 0 || job === selected || Boolean(this.plan.data.rules?.parts[selected]?.includes(job));
  }

  /** The selected operation, or -1. */
  get selected() {
    const route = this.plan.routes[this.view.job] ?? [];
    return route.find((row) => this.plan.data.operation[row] === this.view.operation) ?? route[0] ?? -1;
  }

  /** @param {number} pixels */
  scrollBy(pixels) {
    this.view.scroll = Math.round(clamp(this.view.scroll + pixels, 0, this.overflow));
  }

  /** @param {number} row */
  reveal(row) {
    const lane = this.lanes.get(this.plan.data.machine[row]);
    if (!lane) return;
    this.axis.reveal(this.front.places.from[row], this.front.places.to[row]);
    this.scrollBy(Math.min(this.y(lane) - HEADER, Math.max(0, this.y(lane) + lane.height - this.lanesBottom)));
  }
}
