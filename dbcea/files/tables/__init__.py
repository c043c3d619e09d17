"""From sheets to a Problem: find the tables, then read each by its columns."""
