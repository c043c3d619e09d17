// The chart from top to bottom: for each factory its title, its machines' lanes and its strips.

import { clamp } from "./calendar.js";

/** @import { Plan } from "./plan.js" */

// In pixels
export const HEADER = 40;
export const OVERVIEW = 24;
export const THINNEST_LANE = 19;
const THICKEST_LANE = 54;
const TITLE = 22;
const STRIP = 46;
const SLIM_STRIP = 24;

/**
 * Lanes are as thick as the room allows.
 * @param {Plan} plan
 * @param {number} shown a factory, or -1 for all
 * @param {number} room
 */
export function bandsOf(plan, shown, room, thinnest = THINNEST_LANE) {
  /** @type {Band[]} */
  const bands = [];
  for (const factory of shown < 0 ? plan.data.factories.keys() : [shown]) {
    bands.push({ kind: "factory", index: factory, factory, top: 0, height: TITLE });
    for (const [index, machine] of plan.machines.entries()) {
      if (machine.factory === factory) bands.push({ kind: "lane", index, factory, top: 0, height: 0 });
    }
    for (const [index, strip] of plan.final.strips.entries()) {
      const height = strip.limits ? SLIM_STRIP : STRIP;
      if (strip.factory === factory) bands.push({ kind: "strip", index, factory, top: 0, height });
    }
  }
  const lanes = bands.filter(({ kind }) => kind === "lane");
  const thickness = clamp(Math.floor((room - heightOf(bands)) / lanes.length), thinnest, THICKEST_LANE);
  for (const lane of lanes) lane.height = thickness;
  let top = 0;
  for (const band of bands) {
    band.top = top;
    top += band.height;
  }
  return bands;
}

/** @param {Band[]} bands */
export const heightOf = (bands) => bands.reduce((sum, { height }) => sum + height, 0);
