"""Labels for a chart's points, placed clear of each other and of the markers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

# In pixels. The browser decides the plot's size, so this is the smallest that pages give it.
_PLOT = 280, 215
_RIM = 22  # that Plotly adds around the markers
_LETTER, _LINE, _MARKER = 7, 15, 8
_DIRECTIONS = (1, -1), (-1, -1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (0, 1)
_DISTANCES = 16, 34, 56


class Label(NamedTuple):
    text: str  # its lines are joined by <br>
    x: float
    y: float


class _Box(NamedTuple):
    x: float  # its middle
    y: float
    half_width: float
    half_height: float

    def overlap(self, other: _Box) -> float:
        wide = _shared(self.x, self.half_width, other.x, other.half_width)
        return wide * _shared(self.y, self.half_height, other.y, other.half_height)


def _shared(middle: float, half: float, other: float, other_half: float) -> float:
    return max(0, min(middle + half, other + other_half) - max(middle - half, other - other_half))


def placed(labels: Sequence[Label], markers: Sequence[tuple[float, float]]) -> list[dict[str, Any]]:
    """Return the labels as annotations for Plotly's layout. The first labels get the best places."""
    xs, ys = zip(*markers, strict=True)

    def pixels(x: float, y: float) -> tuple[float, float]:
        return _share(x, xs) * _PLOT[0], (1 - _share(y, ys)) * _PLOT[1]

    taken, found = [_Box(*pixels(*marker), _MARKER, _MARKER) for marker in markers], []
    for text, x, y in labels:
        across, down = pixels(x, y)
        taken.append(box := min(_places(text, across, down), key=lambda box: _hidden(box, taken)))
        arrow = {"ax": round(box.x - across), "ay": round(box.y - down), "standoff": 10}
        found.append({"x": x, "y": y, "text": text, "arrowcolor": "grey", "arrowwidth": 1} | arrow)
    return found


def _share(value: float, values: Sequence[float]) -> float:
    low, high = min(values), max(values)
    return (value - low) / (high - low) if high > low else 0.5


def _places(text: str, x: float, y: float) -> list[_Box]:
    """Return the places that a label could take, the nearest first."""
    lines = text.removeprefix("<b>").removesuffix("</b>").split("<br>")
    wide, tall = max(map(len, lines)) * _LETTER / 2, len(lines) * _LINE / 2
    return [
        _Box(x + across * (wide + distance), y + down * (tall + distance), wide, tall)
        for distance in _DISTANCES
        for across, down in _DIRECTIONS
    ]


def _hidden(box: _Box, taken: Sequence[_Box]) -> int:
    """Return the area of a label that covers something, or lies outside the plot."""
    plot = _Box(_PLOT[0] / 2, _PLOT[1] / 2, _PLOT[0] / 2 + _RIM, _PLOT[1] / 2 + _RIM)
    return round(box.overlap(box) - box.overlap(plot) + sum(map(box.overlap, taken)))
