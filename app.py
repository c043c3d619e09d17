"""The dashboard's home page: `streamlit run app.py`."""

from dbcea.ui import frame, home

frame.show("Home", home.render)
