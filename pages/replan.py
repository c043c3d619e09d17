"""The Re-plan page."""

from dbcea.ui import frame
from dbcea.ui.replan import render

frame.show("Re-plan", render)
