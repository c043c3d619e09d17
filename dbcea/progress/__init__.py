"""What the floor reports about its operations, and the problem that follows from that."""
