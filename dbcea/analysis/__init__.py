"""What is said about a plan: its figures, its lateness, bounds, differences and the recommendation."""
