"""The search on priority lists: operations are placed on the core in the order of a list, which is annealed."""
