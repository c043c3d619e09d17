"""HTML files that need neither the app nor a network."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

_STYLE = """body { font: 15px sans-serif; margin: 2em auto; max-width: 1250px; color: #222 }
table { border-collapse: collapse; font-size: 13px }
th, td { border-bottom: 1px solid #ddd; padding: 3px 10px; text-align: left }
.number { text-align: right } tr.late { background: #FCE4D1; font-weight: bold }
td.best { background: #DDEEF7; font-weight: bold }
.pair { display: grid; grid-template-columns: 1fr 1fr; gap: 2em }"""


def document_bytes(title: str, parts: Iterable[str]) -> bytes:
    """Return a whole HTML file with this title. `parts` are HTML already."""
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    body = f"<h1>{escape(title)}</h1>{''.join(parts)}"
    script = f"<script>{get_plotlyjs()}</script>"
    return f'<!DOCTYPE html><html lang="en"><head>{head}{script}</head><body>{body}</body></html>'.encode()


def chart_html(figure: go.Figure) -> str:
    return str(figure.to_html(full_html=False, include_plotlyjs=False, config={"displaylogo": False}))
