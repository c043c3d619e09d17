// The plant's wall clock in words, as report/text.py words it. Only UTC methods are used, so no zone can shift it.

import { DAY, HOUR, MINUTE } from "./calendar.js";

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const TWO_DECIMALS = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 2 });
const FOUR_DIGITS = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 4 });

/** @param {number} value */
export const amount = (value) => (Math.abs(value) < 1 ? FOUR_DIGITS : TWO_DECIMALS).format(value);

/** @param {number} ticks */
export const hours = (ticks) => (ticks > 0 && ticks < MINUTE ? `${ticks} s` : `${TWO_DECIMALS.format(ticks / HOUR)} h`);

export class Clock {
  /** @param {number | null} origin */
  constructor(origin) {
    this.dated = origin !== null;
    this.origin = origin ?? 0;
  }

  /** @param {number} tick */
  parts(tick) {
    const date = new Date((this.origin + tick) * 1000);
    const time = [date.getUTCHours(), date.getUTCMinutes()].map((part) => `${part}`.padStart(2, "0")).join(":");
    const [weekday, month] = [WEEKDAYS[date.getUTCDay()], MONTHS[date.getUTCMonth()]];
    return { weekday, day: date.getUTCDate(), month, year: date.getUTCFullYear(), time };
  }

  /** @param {number} tick */
  moment(tick) {
    if (!this.dated) return `hour ${TWO_DECIMALS.format(tick / HOUR)}`;
    const { weekday, day, month, time } = this.parts(tick);
    return `${weekday} ${day} ${month} ${time}`;
  }

  /** @param {number} tick */
  deadline(tick) {
    const text = this.moment(tick);
    return text.endsWith(" 00:00") ? `the end of ${this.moment(tick - 1).slice(0, -6)}` : text;
  }

  /**
   * The last round time at or before a tick. Weeks begin on Monday.
   * @param {number} tick
   * @param {number} unit
   */
  floor(tick, unit) {
    const offset = this.dated ? this.origin + 3 * DAY : 0;
    return Math.floor((tick + offset) / unit) * unit - offset;
  }

  /**
   * The start of the run of so many months that holds a tick, or of a later run.
   * @param {number} tick
   * @param {number} months
   */
  floorMonths(tick, months, later = 0) {
    const date = new Date((this.origin + tick) * 1000);
    const month = (Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / months) + later) * months;
    return Date.UTC(Math.floor(month / 12), month % 12) / 1000 - this.origin;
  }

  /**
   * By ISO 8601.
   * @param {number} monday
   */
  weekNumber(monday) {
    const thursday = monday + 3 * DAY;
    return Math.floor((thursday - this.floorMonths(thursday, 12)) / (7 * DAY)) + 1;
  }
}
