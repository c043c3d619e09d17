"""Kernels of dbcea-plus: an order for each stage, and annealing with partial decoding."""
