"""Kernels compiled by Numba, their cache, and vector registers. Read `kernel.py` first."""
