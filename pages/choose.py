"""The Choose page."""

from dbcea.ui.choose.page import render
from dbcea.ui.common import frame

frame.show("Choose", render)
