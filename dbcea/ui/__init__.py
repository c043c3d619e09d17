"""The dashboard: a module or folder a page, and what the pages share."""
