"""Expectation-maximisation from one start, on plain arrays."""
