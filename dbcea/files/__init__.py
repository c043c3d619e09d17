"""Spreadsheets and text in; Excel, CSV and JSON out."""
