"""The routings: where each job goes, in which order, and for how long."""
