// The chart in the HTML report. It opens on the whole plan, which is then what gets printed.

import { Chart } from "./chart.js";

const REPORT_ROOM = 1400;

const reported = JSON.parse(document.getElementById("gantt-data")?.textContent ?? "");
const reportChart = new Chart(document.getElementById("gantt") ?? document.body, { room: () => REPORT_ROOM }, reported);
reportChart.look((axis) => axis.fit());
