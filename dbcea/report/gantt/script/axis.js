// The time axis. A place on it is a count of the ticks that are shown: all, or only those when some machine works.

import { clamp, MINUTE } from "./calendar.js";

/** @import { Calendar } from "./calendar.js" */

const NARROWEST = 10 * MINUTE;
const MARGIN = 0.012; // of the window, beside work that is fitted into it

export class Axis {
  /**
   * @param {Calendar} calendar whose working time is shown
   * @param {Span} work the ticks of the first start and the last end
   * @param {Span} pixels
   */
  constructor(calendar, work, pixels) {
    this.calendar = calendar;
    this.first = calendar.worked(work[0]);
    this.last = calendar.worked(work[1]);
    this.x0 = pixels[0];
    this.x1 = pixels[1];
    this.left = this.first;
    this.span = 1;
  }

  /** Pixels for one tick. */
  get scale() {
    return (this.x1 - this.x0) / this.span;
  }

  /** @returns {Span} */
  get window() {
    return [this.calendar.begins(this.left), this.calendar.begins(this.left + this.span)];
  }

  /** @param {number} place */
  xOfPlace(place) {
    return this.x0 + (place - this.left) * this.scale;
  }

  /** @param {number} tick */
  x(tick) {
    return this.xOfPlace(this.calendar.worked(tick));
  }

  /** @param {number} x */
  placeAt(x) {
    return this.left + (x - this.x0) / this.scale;
  }

  /** @param {number} x */
  tickAt(x) {
    return this.calendar.begins(Math.round(this.placeAt(x)));
  }

  /**
   * There is room after the last end, for work to be moved there.
   * @param {number} left
   * @param {number} span
   */
  show(left, span) {
    this.span = this.limited(span);
    const earliest = -MARGIN * this.span;
    this.left = clamp(left, earliest, Math.max(earliest, this.last - this.span / 3));
  }

  /** @param {number} span */
  limited(span) {
    return clamp(span, NARROWEST, Math.max(NARROWEST, 2 * this.last));
  }

  fit(from = this.first, to = this.last) {
    const span = (to - from) / (1 - 2 * MARGIN);
    this.show(from - MARGIN * span, span);
  }

  /** @param {number} pixels */
  pan(pixels) {
    this.show(this.left + pixels / this.scale, this.span);
  }

  /**
   * @param {number} factor
   * @param {number} x which stays where it is
   */
  zoom(factor, x = (this.x0 + this.x1) / 2) {
    const [place, span] = [this.placeAt(x), this.limited(this.span / factor)];
    this.show(place - ((place - this.left) * span) / this.span, span);
  }

  /**
   * Pans as little as brings two places into view, or the first if both do not fit.
   * @param {number} from
   * @param {number} to
   */
  reveal(from, to) {
    if (from >= this.left && to <= this.left + this.span) return;
    const margin = this.span / 10;
    this.show(Math.min(from - margin, Math.max(this.left, to + margin - this.span)), this.span);
  }
}
