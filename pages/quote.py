"""The Quote page."""

from dbcea.ui.common import frame
from dbcea.ui.quote.page import render

frame.show("Quote", render)
