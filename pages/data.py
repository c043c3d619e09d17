"""The Data page."""

from dbcea.ui.common import frame
from dbcea.ui.data.page import render

frame.show("Data", render)
