"""Read the news for a plan that is under way: progress, hours and orders. Start at `reader.py`."""
