"""Workbooks and CSV out."""
