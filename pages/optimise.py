"""The Optimise page."""

from dbcea.ui.common import frame
from dbcea.ui.optimise import render

frame.show("Optimise", render)
