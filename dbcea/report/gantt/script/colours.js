// Colours that colour-blind readers can tell apart: Okabe and Ito's for marks, and for groups Paul Tol's light scheme
// with violet and tan in place of its olive and its orange, which would look late.
// Lateness is never told by colour alone: late work is hatched as well.

import { DAY } from "./calendar.js";

/** @import { Plan } from "./plan.js" */
/** @typedef {{ fills: string[], legend: [string, string][] }} Colouring A fill for each job, and names with theirs. */

export const COLOUR = {
  ink: "#1d2733",
  muted: "#5f6b7a",
  rule: "#d5dae1",
  grid: "#eceff3",
  panel: "#f4f6f9",
  rest: "#e7eaee",
  accent: "#0072b2",
  late: "#b8380a",
  idle: "#e69f00",
  off: "#8791a0",
  closed: "#009e73",
  changeover: "#4a5562",
  none: "#d3d7dd",
};
const GROUP_FILLS = ["#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33", "#a58cf0", "#ccaa77"];
const [URGENT_FILL, NEAR_FILL, CALM_FILL] = ["#ee8866", "#eedd88", "#8fbbe6"];
const PRIORITY_FILLS = [URGENT_FILL, NEAR_FILL, CALM_FILL, "#bfe6fa", "#e2f1f8"];

/**
 * Those that tell this plan's jobs apart. The first is the default: a grouping with a colour for every group.
 * @param {Plan} plan
 */
export function colourings({ data: { jobs } }) {
  const groups = Object.entries({ Product: jobs.product, Family: jobs.family });
  const offered = [...groups, ...Object.entries({ Priority: jobs.priority })].filter(([, g]) => g.names.length > 1);
  const best = groups.find(([, { names }]) => names.length > 1 && names.length <= GROUP_FILLS.length)?.[0] ?? "Job";
  return [...new Set([best, "Lateness", ...offered.map(([name]) => name), "Job"])];
}

/**
 * @param {Plan} plan
 * @param {Step} step
 * @param {string} by
 * @returns {Colouring}
 */
export function colouring(plan, step, by) {
  const { product, family, priority, name } = plan.data.jobs;
  /** @type {Record<string, () => Colouring>} */
  const ways = {
    Lateness: () => byLateness(plan, step),
    Product: () => byGroup(product, cycled),
    Family: () => byGroup(family, cycled),
    Priority: () => byGroup(priority, (rank) => PRIORITY_FILLS[Math.min(rank, PRIORITY_FILLS.length - 1)]),
    Job: () => ({ fills: name.map((_, job) => cycled(job)), legend: [] }),
  };
  const found = ways[by]();
  for (const job of plan.cancelled) found.fills[job] = COLOUR.none;
  if (plan.cancelled.size) found.legend.push(["Cancelled", COLOUR.none]);
  return found;
}

/** @param {number} index */
const cycled = (index) => GROUP_FILLS[index % GROUP_FILLS.length];

/**
 * @param {Groups} groups
 * @param {(group: number) => string} fill
 * @returns {Colouring}
 */
function byGroup({ names, of }, fill) {
  return {
    fills: of.map((group) => (group < 0 ? COLOUR.none : fill(group))),
    legend: names.map((name, group) => [name, fill(group)]),
  };
}

/**
 * @param {Plan} plan
 * @param {Step} step
 * @returns {Colouring}
 */
function byLateness(plan, step) {
  const fills = step.arrival.map((arrival, job) => {
    const spare = (plan.data.jobs.due[job] ?? Infinity) - arrival;
    if (step.delay[job]) return URGENT_FILL;
    return spare < DAY ? NEAR_FILL : CALM_FILL;
  });
  /** @type {[string, string][]} */
  const legend = [
    ["On time", CALM_FILL],
    ["Under a day to spare", NEAR_FILL],
  ];
  return { fills, legend };
}
