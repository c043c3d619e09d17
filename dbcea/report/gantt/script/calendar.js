// Working time, as model/calendar.py reckons it.

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * The first index in a sorted range whose value is above `value`, or the range's end.
 * @param {ArrayLike<number>} sorted
 * @param {number} value
 */
export function firstAbove(sorted, value, first = 0, end = sorted.length) {
  let [low, high] = [first, end];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class Calendar {
  /** @param {CalendarData} table */
  constructor(table) {
    this.table = table;
  }

  /**
   * Working ticks from the plan's start to a time. Before the start, all time counts.
   * @param {number} tick
   */
  worked(tick) {
    if (!this.table || tick < 0) return tick;
    const { opens, before, regularFrom, weekWork } = this.table;
    const weeks = Math.max(0, Math.floor((tick - regularFrom) / WEEK));
    const early = tick - weeks * WEEK;
    const span = Math.max(0, firstAbove(opens, early) - 1);
    return weeks * weekWork + before[span] + clamp(early - opens[span], 0, before[span + 1] - before[span]);
  }

  /**
   * The working span in which work goes on once so much is done: from then, to the span's end.
   * @param {number} work
   * @returns {Span}
   */
  spanFrom(work) {
    if (!this.table) return [work, Infinity];
    if (work < 0) return [work, 0];
    const { opens, before, weekWork } = this.table;
    const weeks = Math.max(0, Math.floor((work - before[opens.length]) / weekWork) + 1);
    const early = work - weeks * weekWork;
    const span = firstAbove(before, early) - 1;
    const zero = weeks * WEEK + opens[span] - before[span];
    return [zero + early, zero + before[span + 1]];
  }

  /** @param {number} work */
  begins(work) {
    return this.spanFrom(work)[0];
  }

  /** @param {number} work */
  ends(work) {
    return this.begins(work - 1) + 1;
  }

  /**
   * The working spans between two times.
   * @param {number} from
   * @param {number} to
   */
  working(from, to) {
    /** @type {Span[]} */
    const spans = [];
    let [begin, end] = this.spanFrom(this.worked(Math.floor(from)));
    while (begin < to) {
      const last = spans.at(-1);
      if (last?.[1] === begin) last[1] = Math.min(end, to);
      else spans.push([begin, Math.min(end, to)]);
      if (end >= to) break;
      [begin, end] = this.spanFrom(this.worked(end));
    }
    return spans;
  }

  /**
   * @param {number} from
   * @param {number} to
   * @returns {Span[]}
   */
  resting(from, to) {
    const edges = [Math.floor(from), ...this.working(from, to).flat(), to];
    return edges.flatMap((edge, index) => (index % 2 || edge >= edges[index + 1] ? [] : [[edge, edges[index + 1]]]));
  }
}

export const ALWAYS = new Calendar(null);
