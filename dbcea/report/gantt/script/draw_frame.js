// What surrounds the bars: the header, the grid, the lanes' names and the factories' titles.

import { HEADER } from "./bands.js";
import { COLOUR } from "./colours.js";
import { block, FONT, tag, widthOf, within, write } from "./pen.js";

/** @import { Plan } from "./plan.js" */
/** @import { Scene } from "./scene.js" */
/** @import { Cell } from "./tiers.js" */

const PAD = 8;

/**
 * The widths of the stages' column, and of that and the machines' together.
 * @param {Pen} pen
 * @param {Plan} plan
 * @param {number} width of the chart
 */
export function nameWidths(pen, { data, final, machines }, width) {
  /** @type {(items: { name: string }[], font: string) => number} */
  const widest = (items, font) =>
    Math.ceil(Math.min(width / 7, Math.max(...items.map(({ name }) => widthOf(pen, name, font))))) + PAD;
  const stageWidth = widest(
    machines.map(({ stageNames }) => ({ name: stageNames })),
    FONT.bold,
  );
  const namesWidth = stageWidth + widest(data.machines, FONT.plain) + PAD;
  const slim = final.strips.filter(({ limits }) => limits).map(({ name }) => widest([{ name }], FONT.bold) + 52);
  return { stageWidth, namesWidth: Math.max(namesWidth, final.strips.length ? 124 : 72, ...slim) };
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {[Cell[], Cell[]]} tiers
 */
export function drawGrid(pen, { axis, bottom }, [upper, lower]) {
  for (const { from } of lower) block(pen, COLOUR.grid, axis.x(from), HEADER, 1, bottom - HEADER);
  for (const { from } of upper) block(pen, COLOUR.rule, axis.x(from), HEADER, 1, bottom - HEADER);
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {[Cell[], Cell[]]} tiers
 */
export function drawHeader(pen, scene, [upper, lower]) {
  const { axis, plan } = scene;
  const half = HEADER / 2;
  within(pen, [axis.x0, 0, axis.x1, HEADER], () => {
    drawTier(pen, scene, upper, 0, { font: FONT.bold, colour: COLOUR.ink });
    drawTier(pen, scene, lower, half, { font: FONT.label, colour: COLOUR.muted });
    if (!plan.clock.dated) write(pen, "Hours after the plan's start", axis.x0 + 5, half / 2, { font: FONT.bold });
  });
  block(pen, COLOUR.rule, 0, HEADER - 1, axis.x1, 1);
}

/**
 * All of a tier's cells use the longest form of label that suits the widest. One at the edge may use a shorter.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Cell[]} tier
 * @param {number} top
 * @param {{ font: string, colour: string }} look
 */
function drawTier(pen, { axis }, tier, top, look) {
  const widths = tier.map(({ from, to }) => axis.x(to) - axis.x(from));
  const widest = Math.max(...widths);
  /** @type {(room: number) => (label: string) => boolean} */
  const fits = (room) => (label) => widthOf(pen, label, look.font) + 7 <= room;
  const form = Math.max(0, ...tier.map(({ labels }) => labels.findIndex(fits(widest))));
  for (const { from, to, labels } of tier) {
    const left = Math.max(axis.x0, axis.x(from));
    const label = labels.slice(Math.min(form, labels.length - 1)).find(fits(Math.min(axis.x1, axis.x(to)) - left));
    block(pen, COLOUR.rule, axis.x(from), top ? top + 4 : 3, 1, HEADER);
    if (label && (top === 0 || left === axis.x(from) || widest > 90))
      write(pen, label, left + 5, top + HEADER / 4, look);
  }
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Band} lane
 */
export function drawLaneName(pen, scene, lane) {
  const { plan, size } = scene;
  const [top, { name, factory, stageNames }] = [scene.y(lane), plan.machines[lane.index]];
  const middle = top + lane.height / 2;
  const above = plan.machines[lane.index - 1];
  const opens = above?.factory !== factory || above.stageNames !== stageNames;
  if (opens) block(pen, COLOUR.rule, 0, top, size.width, 1);
  if (opens || top <= HEADER) {
    write(pen, stageNames, PAD, middle, { font: FONT.bold, room: size.stageWidth - PAD });
  }
  const room = size.namesWidth - size.stageWidth - 2 * PAD;
  const isDown = plan.data.machines[lane.index].down.some(([from, to]) => from <= plan.data.now && plan.data.now < to);
  const colour = isDown && plan.data.opensAtNow ? COLOUR.late : COLOUR.muted;
  write(pen, name, size.stageWidth + PAD, middle, { colour, room });
}

/**
 * Marks a machine's downtime, as against the ends of its shifts.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Band} lane
 */
export function drawDowntime(pen, scene, lane) {
  const { axis, plan } = scene;
  for (const [from, to] of plan.data.machines[lane.index].down) {
    const [left, right] = [Math.max(axis.x0, axis.x(Math.max(0, from))), Math.min(axis.x1, axis.x(to))];
    if (right - left < 1) continue;
    block(pen, COLOUR.changeover, left, scene.y(lane) + 1, right - left, lane.height - 2);
    if (right - left > widthOf(pen, "Down", FONT.bold) + PAD)
      write(pen, "Down", left + PAD / 2, scene.y(lane) + lane.height / 2, { font: FONT.bold, colour: "#fff" });
  }
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Band} band
 */
export function drawTitle(pen, scene, band) {
  const { plan, size, step } = scene;
  const { name } = plan.data.factories[band.index];
  const middle = scene.y(band) + band.height / 2;
  const left = Math.max(size.namesWidth + 5, Math.min(size.width / 3, widthOf(pen, name, FONT.bold)) + 3 * PAD);
  block(pen, COLOUR.panel, 0, scene.y(band), size.width, band.height);
  block(pen, COLOUR.rule, 0, scene.y(band), size.width, 1);
  write(pen, name, PAD, middle, { font: FONT.bold, colour: COLOUR.accent, room: left - 2 * PAD });
  const note = step === plan.final ? step.notes[band.index] : `${step.name}: ${step.notes[band.index]}`;
  write(pen, note, left, middle, { colour: COLOUR.muted, room: size.width - left - PAD });
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawNow(pen, { axis, plan, bottom }) {
  const x = axis.x(plan.data.now);
  if (!plan.data.now || x < axis.x0 || x > axis.x1) return;
  block(pen, COLOUR.ink, x - 1, HEADER - 4, 2, bottom - HEADER + 4);
  tag(pen, "Now", COLOUR.ink, [x, HEADER - 19], [axis.x0, axis.x1]);
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function drawScrollbar(pen, { overflow, lanesBottom, view, size }) {
  if (overflow <= 0) return;
  const track = lanesBottom - HEADER;
  const share = track / (track + overflow);
  pen.fillStyle = `${COLOUR.muted}99`;
  pen.beginPath();
  pen.roundRect(size.width - 7, HEADER + view.scroll * share, 5, Math.max(12, track * share), 3);
  pen.fill();
}
