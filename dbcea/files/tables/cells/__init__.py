"""Numbers, units, dates and names, as people and ERPs write them."""
