"""The Data page."""

from dbcea.ui import frame
from dbcea.ui.data.page import render

frame.show("Data", render)
