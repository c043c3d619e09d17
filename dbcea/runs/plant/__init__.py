"""A plant in the store: its data, its revisions and its facts. Start at `current.py`."""
