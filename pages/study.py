"""The Study page."""

from dbcea.ui import frame
from dbcea.ui.study.page import render

frame.show("Study", render)
