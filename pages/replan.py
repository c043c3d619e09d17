"""The Re-plan page."""

from dbcea.ui.common import frame
from dbcea.ui.replan import render

frame.show("Re-plan", render)
