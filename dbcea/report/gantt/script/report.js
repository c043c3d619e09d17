// The chart in the HTML report. It opens on the whole plan, which is then what gets printed.

import { bandsOf, HEADER, heightOf, OVERVIEW } from "./bands.js";
import { Chart, CONTROLS_HEIGHT } from "./chart.js";
import { Plan } from "./plan.js";

// It fits the window, so that its header stays in view, unless that would leave lanes out of a print.
const TALLEST_REPORT = 1400;

const reported = JSON.parse(document.getElementById("gantt-data")?.textContent ?? "");
const allLanes = CONTROLS_HEIGHT + HEADER + heightOf(bandsOf(new Plan(reported), -1, 0)) + OVERVIEW;
const reportHost = { room: () => Math.max(innerHeight - 40, Math.min(allLanes, TALLEST_REPORT)) };
const reportChart = new Chart(document.getElementById("gantt") ?? document.body, reportHost, reported);
reportChart.look((axis) => axis.fit());
