"""The Re-plan page."""

from dbcea.ui.common import frame
from dbcea.ui.replan.page import render

frame.show("Re-plan", render)
