"""One look for all charts. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from __future__ import annotations

from typing import Any

BLUE, SKY, VERMILION, ORANGE, GREEN, YELLOW, PURPLE = (
    "#0072B2",
    "#56B4E9",
    "#D55E00",
    "#E69F00",
    "#009E73",
    "#F0E442",
    "#CC79A7",
)
INK, SHADE, PALE_SKY = "#222222", "#E4E4E4", "#DDF0FB"
ENERGY_AXIS, DELAY_AXIS = "Energy, TEC (kWh)", "Delay, TWD (weighted hours)"


def layout(height: int, top: int = 30, left: int = 10, right: int = 15, bottom: int = 10) -> dict[str, Any]:
    """Return a chart's layout. Give margins that fit the labels, or Plotly widens them and draws the chart twice."""
    return {
        "template": "simple_white",
        "height": height,
        "margin": {"l": left, "r": right, "t": top, "b": bottom},
        "font": {"size": 12, "color": INK},
        "legend": {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "x": 0, "itemdoubleclick": False},
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
    }
