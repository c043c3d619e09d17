// One frame of the chart.

import { HEADER } from "./bands.js";
import { COLOUR } from "./colours.js";
import { drawLane, restsOf } from "./draw_bars.js";
import { drawDowntime, drawGrid, drawHeader, drawLaneName, drawNow, drawScrollbar, drawTitle } from "./draw_frame.js";
import { drawDue, drawRoute } from "./draw_route.js";
import { drawStrip } from "./draw_strip.js";
import { drawOverview } from "./overview.js";
import { block, within } from "./pen.js";
import { tiersOf } from "./tiers.js";

/** @import { Scene } from "./scene.js" */

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {boolean} moving whether bars are on their way
 */
export function drawScene(pen, scene, moving) {
  const { axis, plan, visible, bottom, lanesBottom } = scene;
  const tiers = tiersOf(scene);
  const lanes = visible.filter(({ kind }) => kind === "lane");
  const calendars = new Set(lanes.map(({ index }) => plan.machines[index].calendar));
  const rests = new Map([...calendars].map((calendar) => [calendar, restsOf(scene, calendar)]));
  block(pen, "#fff", 0, 0, axis.x1, scene.height);
  within(pen, [axis.x0, HEADER, axis.x1, bottom], () => drawGrid(pen, scene, tiers));
  within(pen, [axis.x0, HEADER, axis.x1, lanesBottom], () => {
    for (const lane of lanes) drawLane(pen, scene, lane, rests.get(plan.machines[lane.index].calendar) ?? [], moving);
    for (const lane of lanes) drawDowntime(pen, scene, lane);
    drawRoute(pen, scene);
  });
  const painters = { factory: drawTitle, lane: drawLaneName, strip: drawStrip };
  within(pen, [0, HEADER, axis.x1, bottom], () => {
    for (const band of visible) painters[band.kind](pen, scene, band);
    drawScrollbar(pen, scene);
  });
  block(pen, COLOUR.rule, axis.x0 - 1, 0, 1, bottom);
  drawHeader(pen, scene, tiers);
  drawNow(pen, scene);
  drawDue(pen, scene);
  drawOverview(pen, scene);
}
