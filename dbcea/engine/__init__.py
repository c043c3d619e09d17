"""Compiled kernels. Everything here is private, and trusts a validated Problem."""
