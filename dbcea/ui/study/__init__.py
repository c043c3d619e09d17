"""Studies: their page, their report, and where they are kept."""
