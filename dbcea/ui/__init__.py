"""The dashboard: pages, shared widgets, and charts as pure functions."""
