"""Annealing on a list of operations. These kernels are compiled only for a problem that needs them."""
