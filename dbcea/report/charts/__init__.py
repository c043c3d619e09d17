"""Charts: functions from data to figures. None of them knows Streamlit."""
