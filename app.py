"""The dashboard's home page: `streamlit run app.py`."""

from dbcea.ui import home
from dbcea.ui.common import frame

frame.show("Home", home.render)
