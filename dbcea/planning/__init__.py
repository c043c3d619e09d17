"""What is done with a plan: dragging, quoting, repairing, rescheduling, rolling the horizon and what-ifs."""
