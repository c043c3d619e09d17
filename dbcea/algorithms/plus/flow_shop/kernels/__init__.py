"""Kernels of dbcea-plus. Read `anneal` first: it is the loop that calls the others."""
