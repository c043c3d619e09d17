"""The Compare page."""

from dbcea.ui.common import frame
from dbcea.ui.compare import render

frame.show("Compare", render)
