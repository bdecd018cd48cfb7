"""All that we ask of Numba: kernels, their cache, vector registers, and calls by address."""
