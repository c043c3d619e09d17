"""Kernels of the paper's DBCEA.

A solution's genes are one row: the job sequence vector (JSV), the factory allocation vector (FAV,
by job), and the critical job that its last evaluation found.
"""
