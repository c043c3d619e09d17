"""Annealing on start times. These kernels are compiled only for a problem that needs them."""
