"""The Gantt chart: a script that draws on a canvas, and its data. The pages and the HTML report share both."""
