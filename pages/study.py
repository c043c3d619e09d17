"""The Study page."""

from dbcea.ui.common import frame
from dbcea.ui.study.page import render

frame.show("Study", render)
