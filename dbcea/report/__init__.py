"""Charts, sentences and HTML reports, as functions of data. Nothing here knows Streamlit."""
