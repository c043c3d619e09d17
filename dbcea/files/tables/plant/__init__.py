"""The plant: its machines, their working times, changeovers and locked operations."""
