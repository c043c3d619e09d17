"""The search on timelines: every operation has a start of its own, so that hours and idle gaps count."""
