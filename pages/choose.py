"""The Choose page."""

from dbcea.ui import frame
from dbcea.ui.choose.page import render

frame.show("Choose", render)
