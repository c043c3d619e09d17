"""The Runs page."""

from dbcea.ui.common import frame
from dbcea.ui.runs import render

frame.show("Runs", render)
